"""Writes files so that a failure or a crash leaves the old contents or the new, whole."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from workbench.errors import RecordingError, os_reason
from workbench.storage.disk.leftovers import create_temporary
from workbench.storage.disk.windows import patiently, require_possible_name


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` only if the block finishes."""
    require_possible_name(path)
    target = path.resolve()  # through a link, so that the link survives
    try:
        if target.exists() and not target.is_file():  # renaming would put a plain file in place of a pipe or a device
            raise RecordingError(f"Cannot write {path}: it is not an ordinary file.")
        temporary, file = create_temporary(target)
        try:
            with file:
                yield file
                file.flush()
                os.fsync(file.fileno())
                with suppress(OSError):  # no old file, or a file system without modes
                    shutil.copymode(target, temporary)
                if sys.platform == "win32":  # which cannot rename an open file; elsewhere the lock must last
                    file.close()
                patiently(lambda: temporary.replace(target))
        finally:
            with suppress(OSError):
                temporary.unlink()
        sync_folder(target.parent)
    except OSError as error:
        raise RecordingError(f"Cannot write {path}: {os_reason(error)}.") from error


def write_atomically(path: Path, contents: bytes) -> None:
    with replacing(path) as file:
        file.write(contents)


def remove(path: Path) -> None:
    try:
        patiently(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise RecordingError(f"Cannot replace {path}: {os_reason(error)}.") from error


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need this
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
