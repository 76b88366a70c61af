"""Where Windows' files differ: it has names that are not files, and it cannot replace a file that is open."""

import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

from workbench.errors import RecordingError

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_PATIENCE_S = 2.0  # a virus scanner or an indexer holds a new file for a moment, and so do our own readers


def fault_in_name(name: str) -> str | None:
    if _DEVICE.fullmatch(name):
        return "Windows keeps that name for a device"
    if re.search(r'[<>:"|?*\x00-\x1f]', name):  # after a colon, the bytes would go into a hidden stream
        return 'Windows allows none of < > : " | ? * in a name'
    if name.endswith((".", " ")):
        return "Windows drops a dot or a space from the end of a name"
    return None


def require_possible_name(path: Path) -> None:
    if sys.platform == "win32" and (fault := fault_in_name(path.name)):
        raise RecordingError(f"Cannot write {path}: {fault}. Choose another name.")


def patiently(change: Callable[[], object]) -> None:
    """Replace or remove a file, which Windows refuses to do while it is open."""
    deadline = time.monotonic() + _PATIENCE_S
    while True:
        try:
            change()
        except PermissionError as error:
            if sys.platform != "win32":
                raise
            if time.monotonic() > deadline:
                raise OSError(error.errno, "it is read-only, or another program has it open") from error
            time.sleep(0.02)
        else:
            return
