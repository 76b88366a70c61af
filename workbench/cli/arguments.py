"""The parser, and the kinds of value that flags take."""

import argparse
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from workbench import units
from workbench.errors import WorkbenchError
from workbench.sources.channels import channel_plan
from workbench.storage.disk.windows import require_possible_name


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        self.positionals: list[str] = []
        # An abbreviation that works today would break when a later flag shares its prefix.
        super().__init__(allow_abbrev=False, **keywords)
        #: Each raises WorkbenchError for values that no source could make work.
        self.checks: list[Callable[[argparse.Namespace], object]] = []

    def add_argument(self, *names: Any, **keywords: Any) -> argparse.Action:
        action = super().add_argument(*names, **keywords)
        self.positionals += [] if action.option_strings else [action.dest]
        return action

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message.rstrip('.')}. See {self.prog} --help.\n")


def typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make a parser's own message reach the user as a usage error."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except WorkbenchError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


HERTZ, SECONDS, COUNT = typed(units.parse_hertz), typed(units.parse_seconds), typed(units.parse_count)
PROBABILITY, NUMBER = typed(units.parse_probability), typed(units.parse_number)


class Doubted(NamedTuple):
    """A value that is taken as it was typed, with a warning."""

    value: object
    doubt: str


def _minding_the_unit(text: str, is_rate: bool = False) -> float | Doubted:
    value, doubt = units.parse_hertz(text), units.forgotten_unit(text, is_rate)
    return Doubted(value, doubt) if doubt else value


def _plan(text: str) -> object:
    plan = channel_plan(text)
    return Doubted(plan, f"{text}: {plan.doubt}") if plan.doubt else plan


def _file_name(text: str) -> Path:
    if re.split(r"[/\\]" if os.name == "nt" else "/", text)[-1] in ("", ".", ".."):
        raise WorkbenchError(f"{text!r} is a folder, and a file's name is needed.")
    require_possible_name(Path(text))
    return Path(text)


DIAL, RATE = typed(_minding_the_unit), typed(partial(_minding_the_unit, is_rate=True))
FILE_NAME, PLAN = typed(_file_name), typed(_plan)
