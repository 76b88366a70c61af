"""List the clear ranges in one or more scans of a place."""

import argparse
from pathlib import Path

from workbench.cli import options
from workbench.cli.arguments import FILE_NAME, Parser, typed
from workbench.jobs.whitespace import choices


def configure(parser: Parser) -> None:
    add_scans(parser)
    add_limits(parser, "look only here")
    add_output(parser)


def add_scans(parser: Parser) -> None:
    forms = "rtl_power, hackrf_sweep, soapy_power, Wireless Workbench or Wireless Systems Manager"
    meaning = f"a file that `scan --log` wrote, or a table from {forms}; several combine by their peak"
    parser.add_argument("scans", nargs="+", type=Path, metavar="SCAN", help=meaning)


def add_limits(parser: Parser, range_means: str) -> None:
    bands = {"--range": f"{range_means}, such as 470M-608M", "--exclude": "leave this out; may be given again"}
    for flag, meaning in bands.items():
        kind = typed(choices.parse_bands)
        parser.add_argument(flag, type=kind, action="extend", default=[], metavar="LOW-HIGH", help=meaning)
    guard, meaning = typed(choices.parse_distance), "keep this far from every signal (default 250k)"
    parser.add_argument("--guard", type=guard, default=choices.GUARD_HZ, metavar="HZ", help=meaning)
    options.add_plan(parser, "the channels, for a scan that has none of its own (default us)")
    parser.set_defaults(plan="us")
    parser.checks.append(_gather_limits)


def add_output(parser: Parser) -> None:
    meaning = "also write them as CSV, or to a .html file as a whole report"
    parser.add_argument("--output", type=FILE_NAME, metavar="FILE", help=meaning)
    options.add_overwrite(parser)
    options.add_json(parser)


def _gather_limits(args: argparse.Namespace) -> None:
    ranges, excluded = tuple(args.range), tuple(args.exclude)
    args.limits = choices.Limits(ranges=ranges, excluded=excluded, guard_hz=args.guard, plan=args.plan)
