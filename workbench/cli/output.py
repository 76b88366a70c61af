"""Results go to standard output; warnings and progress to standard error."""

import json
import re
import sys
from collections.abc import Mapping
from typing import Any


def printable(text: str) -> str:
    """Keep a file's text from acting as terminal commands, or from breaking a line."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(message: str) -> None:
    tell(f"warning: {message}")


def print_json(record: Mapping[str, Any]) -> None:
    print(json.dumps(record, allow_nan=False))


def print_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        print(f"{name:<{width}}  {printable(str(value))}")
