"""A part of a file. It is read and never mapped, since a mapped file that shrinks ends the process."""

import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError, os_reason


class NamelessFile:
    """An open temporary file that threads take turns to read. The system removes it however the process ends."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.lock = file, threading.Lock()
        weakref.finalize(self, file.close)


@dataclass(frozen=True, slots=True)
class ByteRange:
    path: Path
    offset: int
    size: int
    unpacked: NamelessFile | None = None  # if set, the bytes are here, and `path` is where they came from

    @staticmethod
    def whole(path: Path) -> "ByteRange":
        try:
            if path.exists() and not path.is_file():
                raise RecordingError(f"{path.name} is not an ordinary file.")
            with path.open("rb") as file:
                return ByteRange(path, 0, file.seek(0, 2))
        except OSError as error:
            raise RecordingError(f"Cannot read {path}: {os_reason(error)}.") from error

    def part(self, start: int, size: int | None = None) -> "ByteRange":
        """Return up to `size` bytes from `start`: as many as there are."""
        start = min(start, self.size)
        left = self.size - start
        return replace(self, offset=self.offset + start, size=left if size is None else min(size, left))

    def read(self, start: int, size: int) -> NDArray[np.uint8]:
        """Return up to `size` bytes from `start`."""
        part = self.part(start, size)
        result = np.empty(part.size, np.uint8)
        part.read_into(0, result)
        return result

    def read_into(self, start: int, target: NDArray[np.uint8]) -> None:
        try:
            with self._opened() as file:
                filled = 0
                while filled < len(target):
                    count = _read_at(file, self.offset + start + filled, target[filled:].data)
                    if not count:
                        raise RecordingError(f"{self.path.name} has become shorter since it was opened.")
                    filled += count
        except OSError as error:
            raise RecordingError(f"Cannot read {self.path}: {os_reason(error)}.") from error

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        if self.unpacked:
            with self.unpacked.lock:
                yield self.unpacked.file
        else:
            with self.path.open("rb", buffering=0) as file:
                yield file


def _read_at(file: Any, position: int, target: memoryview) -> int:
    if hasattr(os, "preadv"):  # forked workers share an open file's position, so leave it alone
        return os.preadv(file.fileno(), [target], position)
    file.seek(position)
    return int(file.readinto(target))
