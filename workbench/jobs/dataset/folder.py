"""The folder that a data set goes into. Its files arrive together at the end, and the manifest last."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workbench.errors import RecordingError, os_reason

MANIFEST, FORMAT = "manifest.json", "scs-workbench dataset"
_STAGING = ".unfinished-"
#: Every file that an export makes, but for the manifest. No name comes from a label or from a recording.
_OURS = re.compile(
    r"images/(train|val)/\d+\.png|labels/(train|val)/\d+\.txt|data\.yaml"
    r"|annotations/instances_(train|val)\.json|(train|val)\.npz"
)


def require_usable(output: Path, overwrite: bool) -> None:
    if output.exists() and not output.is_dir():
        raise RecordingError(f"{output} is a file, and a data set needs a folder.")
    if output.is_dir() and not overwrite and any(not path.name.startswith(".") for path in output.iterdir()):
        raise RecordingError(f"{output} is not empty. Choose another folder, or give --overwrite.")


@contextmanager
def filling(output: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a folder to write in. Unless the block finishes, `output` is left as it was."""
    is_new = not output.exists()
    try:
        require_usable(output, overwrite)
        output.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=output, ignore_cleanup_errors=True) as staging:
            yield Path(staging)
            _remove_earlier_export(output)
            _move_in(Path(staging), output)
    except OSError as error:
        raise RecordingError(f"Cannot write the data set in {output}: {os_reason(error)}.") from error
    finally:
        if is_new:
            with suppress(OSError):  # it is not empty, so all went well
                output.rmdir()


def _remove_earlier_export(output: Path) -> None:
    """Its examples would otherwise mix with the new ones, across the split. Other files stay."""
    try:
        if json.loads((output / MANIFEST).read_bytes())["format"] != FORMAT:
            return
    except (OSError, ValueError, LookupError, TypeError):
        return
    paths = [path for pattern in ("*", "annotations/*", "images/*/*", "labels/*/*") for path in output.glob(pattern)]
    for path in paths:
        if _OURS.fullmatch(path.relative_to(output).as_posix()):
            path.unlink()
    (output / MANIFEST).unlink()
    for name in "images/train", "images/val", "labels/train", "labels/val", "images", "labels", "annotations":
        with suppress(OSError):
            (output / name).rmdir()


def _move_in(staging: Path, output: Path) -> None:
    for path in sorted(staging.iterdir(), key=lambda each: each.name == MANIFEST):
        target = output / path.name
        if path.is_dir() and target.is_dir():
            _move_in(path, target)
        else:
            path.replace(target)
