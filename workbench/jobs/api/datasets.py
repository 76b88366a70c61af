"""`dataset`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from workbench.errors import WrongTypeError
from workbench.jobs.api.inputs import Source, recording_of, warn_in_python
from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.job import export_dataset
from workbench.jobs.system.process import one_blas_thread
from workbench.storage.opening.overrides import Overrides


def dataset(
    paths: Source | Iterable[Source],
    output: str | os.PathLike[str],
    kind: str = "npz",
    *,
    validation: float = Choices.validation,
    seed: int = Choices.seed,
    labels: str | Iterable[str] = (),
    accepted_only: bool = False,
    per_box: int = Choices.per_box,
    size: int = Choices.size,
    tile_time: float | None = None,
    empty_tiles: int = Choices.empty_tiles,
    length: int = Choices.length,
    min_rate: float = Choices.min_rate,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write the annotations of recordings and folders into the folder `output`, and return its manifest.

    `kind` is "yolo" or "coco" for spectrogram tiles, `size` pixels square, or "npz" for I/Q examples of `length`
    samples. A share of the recordings, chosen by `seed`, is held out for `validation`. A file that cannot be read gives
    a warning and is listed under "skipped". The other arguments are the command's flags.

    Example:
        >>> import tempfile, workbench
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     manifest = workbench.dataset("recordings/weak_pilot.sigmf-meta", folder, "npz", validation=0)
        >>> manifest["counts"]
        {'ATSC on': {'train': 16, 'val': 0}}
    """
    if not isinstance(output, str | os.PathLike):
        raise WrongTypeError(f"The output must be a folder's path, not {type(output).__name__}.")
    choices = Choices(
        kind=kind,
        validation=validation,
        seed=seed,
        labels=tuple(_each_of(labels)),
        accepted_only=accepted_only,
        per_box=per_box,
        size=size,
        tile_time=tile_time,
        empty_tiles=empty_tiles,
        length=length,
        min_rate=min_rate,
    )
    sources = [_path(each) if isinstance(each, str | os.PathLike) else recording_of(each) for each in _each_of(paths)]
    with one_blas_thread():
        return export_dataset(sources, _path(output), choices, Overrides(), overwrite, warn_in_python)


def _each_of(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]


def _path(given: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(given))  # noqa: PTH111 (it never raises)
