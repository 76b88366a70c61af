"""Keeps a bug in an overridden Qt method from ending the process."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

_Arguments = ParamSpec("_Arguments")


def guarded(method: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """Report what `method` raises as uncaught. PySide 6.12 segfaults if an error from C code escapes an override."""

    @wraps(method)
    def run(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> None:
        try:
            method(*arguments, **named)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return run
