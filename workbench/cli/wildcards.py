"""Expands * and ? in the names of files, which Windows' shells leave to the program."""

import argparse
import glob
import re
from collections.abc import Sequence
from typing import Any

from workbench.errors import WorkbenchError


def expand(args: argparse.Namespace, names: Sequence[str]) -> None:
    for name in names:
        given = getattr(args, name)
        if isinstance(given, list):
            setattr(args, name, [match for each in given for match in _matches(each)])
        elif len(matches := _matches(given)) > 1:
            raise WorkbenchError(f"{given} matches {len(matches)} files, and this command takes one")
        else:
            setattr(args, name, matches[0])


def _matches(given: Any) -> list[Any]:
    """What matches nothing is kept, so that the error names it. Brackets are ordinary in Windows' names."""
    if not re.search(r"[*?]", pattern := str(given)):
        return [given]
    return [type(given)(match) for match in sorted(glob.glob(pattern.replace("[", "[[]")))] or [given]  # noqa: PTH207
