"""Errors and warnings whose text is meant for the user."""

import sys
from pathlib import Path

_WINDOWS_LONGEST_PATH = 259  # unless long paths are switched on


class WorkbenchError(Exception):
    """A failure with a one-line message that names the cause and, where known, the remedy.

    Example:
        >>> import workbench
        >>> try:
        ...     workbench.detect("absent.cu8")
        ... except workbench.WorkbenchError as error:
        ...     print(type(error).__name__)
        RecordingError
    """


class SettingsError(WorkbenchError):
    """The settings cannot work, by themselves or on this source.

    Example:
        >>> import workbench
        >>> workbench.Settings(pfa=2)
        Traceback (most recent call last):
        workbench.errors.SettingsError: P_FA must be from 1e-6 to 0.5; got 2.
    """


class RecordingError(WorkbenchError):
    """A recording cannot be read or written.

    Example:
        >>> import workbench
        >>> workbench.from_samples([], 1e6)
        Traceback (most recent call last):
        workbench.errors.RecordingError: The array has no samples.
    """


class WrongTypeError(RecordingError, TypeError):
    """A program passed something that cannot be what was wanted."""


class WrongSettingsTypeError(SettingsError, TypeError):
    pass


class SourceError(WorkbenchError):
    """A live source cannot be opened, or was lost."""


class MissingDetailError(RecordingError):
    """A file does not settle its rate or format, so the user must. `detail` is "rate" or "datatype"."""

    def __init__(self, message: str, detail: str) -> None:
        super().__init__(message)
        self.detail = detail


class WorkbenchWarning(UserWarning):
    """The job goes on, but something may make its results misleading.

    Example:
        >>> import warnings, workbench
        >>> with warnings.catch_warnings(record=True, action="always", category=workbench.WorkbenchWarning) as doubts:
        ...     detector = workbench.Detector(2.048e6, offset=0)
        >>> "DC" in str(doubts[0].message)
        True
    """


def os_reason(error: OSError) -> str:
    """Return the system's own words for a failure, fit to end a sentence."""
    if sys.platform == "win32" and isinstance(error, FileNotFoundError) and _is_past_windows_limit(error.filename):
        return f"it is not there, or its path is past Windows' limit of {_WINDOWS_LONGEST_PATH} characters"
    return (error.strerror or str(error) or type(error).__name__).rstrip(".").lower()


def _is_past_windows_limit(name: object) -> bool:
    return len(str(Path(str(name)).absolute())) > _WINDOWS_LONGEST_PATH
