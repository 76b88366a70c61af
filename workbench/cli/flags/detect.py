"""Print the detector's decisions on a source, or on many files."""

import argparse

from workbench.cli import options
from workbench.cli.arguments import COUNT, NUMBER, Parser
from workbench.errors import SettingsError
from workbench.sources.devices.registry import is_live


def configure(parser: Parser) -> None:
    options.add_source(parser, nargs="+", also="; or several files and folders")
    options.add_tuning_options(parser)
    options.add_detector_options(parser)
    parser.add_argument("--events", action="store_true", help="print a line for each transmission, not each decision")
    add_false_rate(parser)
    options.add_annotate(parser, "the transmissions")
    parser.add_argument("--min-run", type=COUNT, metavar="N", help="annotate each run of N detections instead")
    options.add_json(parser)
    parser.checks.append(_check)


def add_false_rate(parser: Parser) -> None:
    meaning = "how often noise may switch presence on (default 1)"
    parser.add_argument("--false-per-hour", type=NUMBER, metavar="R", help=meaning)


def _check(args: argparse.Namespace) -> None:
    if len(args.source) > 1 and any(map(is_live, args.source)):
        raise SettingsError("A live source must be the only source.")
