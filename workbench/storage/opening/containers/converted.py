"""Samples that cannot be read where they lie, written out to a temporary file."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from workbench.errors import RecordingError, os_reason
from workbench.storage.disk.byte_range import ByteRange, NamelessFile
from workbench.storage.disk.space import free_bytes
from workbench.units import format_bytes


def unpacked(origin: Path, blocks: Iterable[bytes], expected_size: int = 0) -> ByteRange:
    if expected_size > (free := free_bytes(Path(tempfile.gettempdir())) or expected_size):
        raise RecordingError(f"Unpacking needs {format_bytes(expected_size)}, and {format_bytes(free)} is free for it.")
    try:
        copy = NamelessFile(tempfile.TemporaryFile(prefix="scs-"))  # noqa: SIM115 (it closes itself)
        for block in blocks:
            copy.file.write(block)
        copy.file.flush()
    except OSError as error:
        raise RecordingError(f"Cannot unpack {origin.name}: {os_reason(error)}.") from error
    return ByteRange(origin, 0, copy.file.tell(), copy)
