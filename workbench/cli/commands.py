"""Chooses the command and parses its arguments. Only that command's module is imported."""

import argparse
from importlib import import_module
from types import ModuleType

from workbench.cli import options
from workbench.errors import WorkbenchError

# Each is a module here with `configure(parser)` and `run(args)`, whose docstring is its help.
COMMANDS = ("info", "detect", "record", "calibrate", "find", "scan", "evaluate", "predict", "doctor")


def parse(program: str, argv: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    if argv and argv[0] in COMMANDS:
        command = _load(name := argv.pop(0))
        parser = options.Parser(prog=f"{program} {name}", description=command.__doc__)
    else:
        command = _load("window")
        listed = COMMANDS if {"-h", "--help"} & set(argv) else ()
        listing = "\n".join(f"  {name:<11} {_load(name).__doc__}" for name in listed)
        parser = options.Parser(
            prog=program,
            usage=f"{program} [SOURCE] [options]\n       {program} COMMAND ...",
            description=f"{command.__doc__}\n\ncommands, each with its own --help:\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    command.configure(parser)
    args = parser.parse_intermixed_args(argv)
    try:
        for check in parser.checks:
            check(args)
    except WorkbenchError as error:
        parser.error(str(error))
    return command, args


def _load(name: str) -> ModuleType:
    return import_module(f"workbench.cli.{name}")
