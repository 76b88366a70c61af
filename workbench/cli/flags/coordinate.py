"""Choose frequencies for wireless microphones in a scan's gaps, or check a list."""

import argparse
import os

from workbench.cli.arguments import COUNT, Parser, typed
from workbench.cli.flags.gaps import add_limits, add_output, add_scans
from workbench.errors import SettingsError
from workbench.jobs.whitespace import choices


def configure(parser: Parser) -> None:
    add_scans(parser)
    what, listing = parser.add_mutually_exclusive_group(), "F,...|FILE"
    what.add_argument("--count", type=COUNT, default=0, metavar="N", help="how many to choose")
    what.add_argument("--check", action="append", default=[], metavar=listing, help="name the clashes in this list")
    parser.add_argument("--keep", action="append", default=[], metavar=listing, help="frequencies already in use")
    parser.add_argument("--spares", type=COUNT, default=choices.SPARES, metavar="N", help="(default 2)")
    meaning = (
        f"{', '.join(choices.PRESETS)} (default analogue), or the least distance from a carrier to another, "
        "to a product of two transmitters and to one of three, such as 350k,100k,50k"
    )
    parser.add_argument("--spacing", type=typed(choices.parse_spacing), default="analogue", help=meaning)
    step, meaning = typed(choices.parse_distance), "the equipment's tuning step (default 25k)"
    parser.add_argument("--step", type=step, default=choices.TUNING_STEP_HZ, metavar="HZ", help=meaning)
    add_limits(parser, "the equipment's tuning range")
    add_output(parser)
    parser.checks.append(_gather_needs)


def _gather_needs(args: argparse.Namespace) -> None:
    lists = [*args.check, *args.keep]
    if args.output and os.path.realpath(args.output) in map(os.path.realpath, lists):
        raise SettingsError(f"{args.output} is the list itself. Choose another name.")
    kept_hz = tuple(hertz for text in lists for hertz in choices.parse_frequencies(text))
    args.needs = choices.Needs(
        count=args.count, spares=args.spares, spacing=args.spacing, step_hz=args.step, kept_hz=kept_hz
    )
