"""Write a survey's log as a page, or as a table for another program."""

import argparse
from pathlib import Path

from workbench import units
from workbench.cli import options
from workbench.errors import SettingsError
from workbench.jobs.report.choices import FORMATS


def configure(parser: options.Parser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a file that `scan --log` wrote, or is writing")
    parser.add_argument("--output", required=True, type=options.FILE_NAME, metavar="FILE", help="the file to write")
    kinds = "; ".join(f"{name}: {description}" for name, (_, description) in FORMATS.items())
    parser.add_argument("--as", dest="kind", choices=FORMATS, help=f"{kinds} (default csv for a .csv, or else html)")
    parser.add_argument(
        "--dbm-offset",
        type=options.typed(units.parse_decibels),
        metavar="DB",
        help="add this to every level to make it dBm; without it, levels in every format are dBFS",
    )
    options.add_overwrite(parser)
    parser.checks.append(_check)


def _check(args: argparse.Namespace) -> None:
    if args.dbm_offset is not None and abs(args.dbm_offset) > 300:
        raise SettingsError("The offset to dBm must be from -300 to 300 dB.")
