"""Chooses the command and parses its arguments. Only that command's work is imported, and only to run it."""

import argparse
import re
import sys
from importlib import import_module
from types import ModuleType

from workbench.cli import options, output, wildcards
from workbench.cli.arguments import Doubted, Parser
from workbench.errors import WorkbenchError

# Each names a pair of modules. The one in `flags` has `configure(parser)`, and its docstring is the help.
# The one in `commands` has `run(args)`, and may have `check(args)` to refuse bad usage.
COMMANDS = (
    "info",
    "detect",
    "record",
    "calibrate",
    "find",
    "extract",
    "dataset",
    "identify",
    "scan",
    "report",
    "gaps",
    "coordinate",
    "evaluate",
    "predict",
    "doctor",
)


def parse(program: str, argv: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    name = argv.pop(0) if argv and argv[0] in COMMANDS else "window"
    parser = parser_for(program, name)
    args = parser.parse_intermixed_args(_with_negative_values_joined(argv))
    for flag, value in list(vars(args).items()):
        if isinstance(value, Doubted):
            output.warn(f"--{flag.replace('_', '-')} {value.doubt}")
            setattr(args, flag, value.value)
    command = import_module(f"workbench.cli.commands.{name}")
    if name != "window" and (doubt := options.doubt_of_the_default_plan(args)):
        output.warn(doubt)
    try:
        if sys.platform == "win32":
            wildcards.expand(args, parser.positionals)
        for check in parser.checks:
            check(args)
        if hasattr(command, "check"):
            command.check(args)
    except WorkbenchError as error:
        parser.error(str(error))
    return command, args


def parser_for(program: str, name: str) -> Parser:
    flags = _flags_of(name)
    if name == "window":
        listing = "\n".join(f"  {command:<11} {_flags_of(command).__doc__}" for command in COMMANDS)
        parser = Parser(
            prog=program,
            usage=f"{program} [SOURCE] [options]\n       {program} COMMAND ...",
            description=f"{flags.__doc__}\n\ncommands, each with its own --help:\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    else:
        parser = Parser(prog=f"{program} {name}", description=flags.__doc__)
    flags.configure(parser)
    return parser


def _flags_of(name: str) -> ModuleType:
    return import_module(f"workbench.cli.flags.{name}")


def _with_negative_values_joined(argv: list[str]) -> list[str]:
    """Write "--offset -250k" as "--offset=-250k", since argparse would take the value for a flag."""
    joined: list[str] = []
    for argument in argv:
        follows_a_flag = bool(joined) and re.fullmatch(r"--[a-z][a-z-]*", joined[-1])
        if follows_a_flag and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
