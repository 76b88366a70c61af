"""The scs-workbench command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from workbench.cli import (
    calibrate,
    detect,
    doctor,
    evaluate,
    find,
    info,
    options,
    output,
    predict,
    record,
    scan,
    window,
)
from workbench.errors import WorkbenchError, os_reason
from workbench.jobs.process import tuned_for_blocks

PROGRAM = "scs-workbench"
# Each has `configure(parser)` and `run(args)`, and its docstring is its help.
COMMANDS: dict[str, ModuleType] = {
    "info": info,
    "detect": detect,
    "record": record,
    "calibrate": calibrate,
    "find": find,
    "scan": scan,
    "evaluate": evaluate,
    "predict": predict,
    "doctor": doctor,
}


def main(argv: Sequence[str]) -> int:
    """Run one command and return its exit status. Bad usage exits with 2."""
    command, args = _parse(list(argv))
    try:
        with tuned_for_blocks():
            command.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain at its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        output.tell(f"{PROGRAM}: {_explain(error)}")
        return 1
    return 0


def run() -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # legacy code pages have no γ
    sys.exit(main(sys.argv[1:]))


def _parse(argv: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    if argv and argv[0] in COMMANDS:
        name = argv.pop(0)
        command = COMMANDS[name]
        parser = options.Parser(prog=f"{PROGRAM} {name}", description=command.__doc__)
    else:
        command = window
        listing = "\n".join(f"  {name:<11} {module.__doc__}" for name, module in COMMANDS.items())
        parser = options.Parser(
            prog=PROGRAM,
            usage=f"{PROGRAM} [SOURCE] [options]\n       {PROGRAM} COMMAND ...",
            description=f"{window.__doc__}\n\ncommands, each with its own --help:\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    command.configure(parser)
    args = parser.parse_args(argv)
    try:
        for check in parser.checks:
            check(args)
    except WorkbenchError as error:
        parser.error(str(error))
    return command, args


def _explain(error: Exception) -> str:
    if isinstance(error, WorkbenchError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'The system reports'}: {os_reason(error)}."
    return f"Unexpected {type(error).__name__}: {error}"
