"""Opens a path with the reader for its format."""

import errno
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from workbench.errors import RecordingError, SettingsError, WrongTypeError, os_reason
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.tuning.settings import require_finite, require_sample_rate
from workbench.storage.disk.names import ARCHIVES, COLLECTION, beside
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.doubts import with_doubts
from workbench.storage.opening.foreign import recording_from
from workbench.storage.opening.not_samples import HEAD_BYTES
from workbench.storage.opening.overrides import Overrides
from workbench.storage.opening.parts import joined, layout_across
from workbench.storage.opening.reader import Candidate
from workbench.storage.opening.readers.sigmf_pair import metadata_of
from workbench.storage.opening.registry import READERS, reader_for
from workbench.storage.recording import Recording
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.datatypes import datatype_meant_by


def open_recording(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    center: float | None = None,
    datatype: str | None = None,
    recording: str | int | None = None,
    input_channel: int | None = None,
    swap_iq: bool | None = None,
    join: bool = False,
    follow_links: bool = False,
    force_samples: bool = False,
) -> Recording:
    """Open SigMF in any form, or another program's file, without reading its samples.

    `rate`, `center` and `datatype` supply or override what the file says. `recording` is a name or
    number within an archive or a collection. Recordings and input channels count from 0.
    `join` reads on into the files that continue this one. `follow_links` allows data linked from another folder.
    `force_samples` reads the bytes as bare samples, whatever they seem to be.

    Example:
        >>> import workbench
        >>> recording = workbench.open_recording("recordings/weak_pilot.sigmf-meta")
        >>> recording.sample_rate, recording.read(0, 1000).shape
        (2048000.0, (1000,))
    """
    if not isinstance(path, str | os.PathLike):
        raise WrongTypeError(
            f"A path must be a str or a Path, not {type(path).__name__}. For samples, use from_samples."
        )
    member = None if recording is None else str(recording)
    datatype = datatype_meant_by(datatype) if datatype else None
    fixed_path = Path(os.path.expanduser(path)).absolute()  # noqa: PTH111 (it never raises)
    overrides = Overrides(rate, center, datatype, member, input_channel, swap_iq, join, follow_links, force_samples)
    return open_with(fixed_path, overrides)


def open_with(path: Path, overrides: Overrides, checkpoint: Checkpoint = unwatched) -> Recording:
    if overrides.rate is not None:
        require_sample_rate(overrides.rate)
    if overrides.center is not None:
        require_finite("The centre frequency", overrides.center)
    try:
        recording = _open(path, overrides, checkpoint)
        if overrides.join:
            recording = joined(recording, overrides, partial(_open, overrides=overrides, checkpoint=checkpoint))
        recording = with_doubts(recording)
    except OSError as error:
        raise RecordingError(f"Cannot read {error.filename or path}: {os_reason(error)}.") from error
    except RecordingError as error:
        if path.name not in str(error):
            error.args = (f"{path.name}: {error}",)
        raise
    if overrides.member is not None and not recording.members:
        raise SettingsError(f"{path.name} is a single recording, so there is none to choose with --recording.")
    return recording


def _open(path: Path, overrides: Overrides, checkpoint: Checkpoint, is_part: bool = False) -> Recording:
    if not path.is_file() and metadata_of(path) is None:
        path = _file_meant_by(path)
    for reader in READERS:
        path = reader.main_file(path) or path

    def candidate_at(file: Path, given: Overrides) -> Candidate:
        return Candidate(file, _head_of(file), given, checkpoint, contents_of, layout_of_parts)

    def contents_of(file: Path, datatype: str) -> Contents:
        candidate = candidate_at(file, replace(overrides, datatype=datatype))
        contents = reader_for(candidate, with_sigmf=False).read(candidate)
        assert isinstance(contents, Contents)
        return contents

    def layout_of_parts(files: list[Path], datatype: str) -> Layout:
        if is_part:
            raise RecordingError("A part of a joined recording cannot have parts of its own.")
        given = replace(overrides, datatype=overrides.datatype or datatype)
        return layout_across([_open(file, given, checkpoint, is_part=True) for file in files])

    candidate = candidate_at(path, overrides)
    found = reader_for(candidate).read(candidate)
    return recording_from(candidate, found) if isinstance(found, Contents) else found


def _file_meant_by(path: Path) -> Path:
    """An archive or a collection may be named without its suffix."""
    for suffix in (*ARCHIVES, COLLECTION):
        if found := beside(path, suffix):
            return found
    if path.is_dir():
        raise RecordingError(f"{path} is a folder. Choose a recording in it.")
    if path.exists():
        raise RecordingError(f"{path.name} is not an ordinary file.")
    raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))


def _head_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)
