"""Keeps two of our processes from saving in one place at once."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.errors import RecordingError

if TYPE_CHECKING:
    from filelock import BaseFileLock

_WAIT_S = 30.0


def try_to_lock(descriptor: int) -> bool:
    """Lock an open file or folder until it is closed or the process ends. Raises OSError where that cannot be done."""
    if sys.platform == "win32":
        raise OSError("Windows has no flock")
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Lock the file's folder, since a save replaces the file itself. That leaves nothing on disk, as `filelock` may."""
    folder = path.resolve().parent
    with ExitStack() as stack:
        try:
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            _wait_until(lambda: try_to_lock(descriptor), path)
        except OSError:  # Windows and some network file systems
            import filelock  # only where it is needed, to keep start-up quick

            lock = filelock.FileLock(folder / ".scs-lock")
            # Where nothing can be written, the save itself will say so.
            with suppress(OSError, NotImplementedError):
                _wait_until(lambda: _try_to_acquire(lock), path)
                stack.callback(lock.release)
        yield


def _try_to_acquire(lock: "BaseFileLock") -> bool:
    try:
        return bool(lock.acquire(blocking=False))
    except TimeoutError:
        return False


def _wait_until(acquired: Callable[[], bool], path: Path) -> None:
    deadline = time.monotonic() + _WAIT_S
    while not acquired():
        if time.monotonic() > deadline:
            raise RecordingError(f"Cannot save {path}: another program has held its folder for {_WAIT_S:g} s.")
        time.sleep(0.002)
