"""Takes a recording's self-calibration along with an export of it, which would otherwise decide differently."""

from pathlib import Path

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.record.noise_sidecar import sidecar_of, stored_sidecar
from workbench.storage.recording import Recording


def sidecar_for(recording: Recording, export: Path) -> bytes | None:
    """Return the contents of the one to put beside `export`."""
    try:
        source = stored_sidecar(recording)
    except RecordingError:  # opening the recording has warned of it
        return None
    if source is None or not source.is_file():
        return None
    return require_room_for(_contents(source), export)


def require_room_for(sidecar: bytes, export: Path) -> bytes:
    target = sidecar_of(export)
    if target.exists() and not export.exists() and _contents(target) != sidecar:
        raise RecordingError(f"{target} exists, and belongs to another recording. Choose another name.")
    return sidecar


def _contents(path: Path) -> bytes:
    whole = ByteRange.whole(path)
    return whole.read(0, whole.size).tobytes()
