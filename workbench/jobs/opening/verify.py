"""Checks a recording against its own checksum and against the SigMF schema."""

import hashlib
import warnings

from workbench.errors import RecordingError
from workbench.progress import Checkpoint
from workbench.storage.recording import Recording

_BLOCK = 1 << 22


def verify_checksum(recording: Recording, checkpoint: Checkpoint) -> None:
    """Raises RecordingError unless the data matches core:sha512."""
    stated, data = recording.global_text("core:sha512").strip().lower(), recording.require_dataset().layout.files[0]
    if not stated:
        raise RecordingError(f"{recording.path.name} has no core:sha512 to check against.")
    digest = hashlib.sha512()
    for start in range(0, data.size, _BLOCK):
        digest.update(data.read(start, _BLOCK).data)
        checkpoint(start, data.size)
    if digest.hexdigest() != stated:
        raise RecordingError(f"The samples of {recording.path.name} do not match core:sha512: one of them has changed.")


def schema_complaint(recording: Recording) -> str | None:
    """Return why other SigMF tools might refuse the metadata, though we read it."""
    from sigmf.validate import validate  # slow to import, and seldom needed

    try:
        with warnings.catch_warnings(action="ignore"):
            validate(recording.document)
    except Exception as error:  # it raises several kinds, some of them by accident
        return f"The metadata does not meet the SigMF schema: {getattr(error, 'message', error)}"[:300]
    return None
