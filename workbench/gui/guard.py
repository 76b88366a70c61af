"""Keeps a bug in an overridden Qt method from ending the process."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def guarded_or(fallback: _Result) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Report what the method raises as uncaught, and return `fallback`.

    PySide 6.12 segfaults if an error from C code escapes an override.
    """

    def guard(method: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(method)
        def run(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
            try:
                return method(*arguments, **named)
            except Exception as error:
                sys.excepthook(type(error), error, error.__traceback__)
                return fallback

        return run

    return guard


def guarded(method: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    return guarded_or(None)(method)
