"""What only Windows needs, from its own libraries."""

import ctypes
import locale
import sys

_ERROR_ICON = 0x10


def user_locale() -> str | None:
    if sys.platform == "win32":
        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultLCID())
    return None


def show_error_box(title: str, message: str) -> None:
    """For a program with no console. Qt may be what failed."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, title, _ERROR_ICON)
