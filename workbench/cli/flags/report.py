"""Write a survey's log, or any scan, as a page, or as a table for another program."""

import argparse

from workbench import units
from workbench.cli import options
from workbench.cli.arguments import FILE_NAME, Parser, typed
from workbench.cli.flags.gaps import add_limits, add_scans
from workbench.errors import SettingsError
from workbench.jobs.report.choices import FORMATS


def configure(parser: Parser) -> None:
    add_scans(parser)
    parser.add_argument("--output", required=True, type=FILE_NAME, metavar="FILE", help="the file to write")
    kinds = "; ".join(f"{name}: {description}" for name, (_, description) in FORMATS.items())
    parser.add_argument("--as", dest="kind", choices=FORMATS, help=f"{kinds} (default csv for a .csv, or else html)")
    parser.add_argument(
        "--dbm-offset",
        type=typed(units.parse_decibels),
        metavar="DB",
        help="add this to every level to make it dBm; without it, a log's are dBFS unless a known level was measured",
    )
    add_limits(parser, "where the page seeks gaps")
    options.add_overwrite(parser)
    parser.checks.append(_check)


def _check(args: argparse.Namespace) -> None:
    if args.dbm_offset is not None and abs(args.dbm_offset) > 300:
        raise SettingsError("The offset to dBm must be from -300 to 300 dB.")
