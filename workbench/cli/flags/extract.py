"""Write a box as a recording of its own: tuned, filtered and decimated."""

import argparse

from workbench.cli import options
from workbench.cli.arguments import DIAL, FILE_NAME, HERTZ, RATE, SECONDS, Parser
from workbench.errors import WorkbenchError
from workbench.jobs.export.defaults import DECODER_MARGIN_S, DECODER_RATE


def configure(parser: Parser) -> None:
    parser.add_argument("source", metavar="FILE", help="a recording")
    parser.add_argument("--output", required=True, metavar="NAME", type=FILE_NAME, help="the SigMF pair to write")
    options.add_overwrite(parser)
    group = parser.add_argument_group("the box, whose time is given by --start and --duration")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--frequency", type=DIAL, metavar="HZ", help="its middle, such as 433.84M")
    where.add_argument("--offset", type=HERTZ, metavar="HZ", help="its middle, from the centre (default 0)")
    where.add_argument(
        "--annotations",
        nargs="?",
        const=True,
        metavar="LABEL",
        help="write every annotation, or those with this label, as NAME-1, NAME-2...",
    )
    group.add_argument("--bandwidth", type=HERTZ, metavar="HZ", help="its width (default the whole span)")
    group.add_argument("--margin", type=SECONDS, metavar="TIME", help="add this to each end")
    group.add_argument("--min-rate", type=RATE, metavar="HZ", help="decimate no further than this")
    meaning = f"the same as --margin {DECODER_MARGIN_S * 1e3:g}ms --min-rate {DECODER_RATE / 1e3:g}k"
    group.add_argument("--for-decoder", action="store_true", help=meaning)
    options.add_source_options(parser)
    options.add_json(parser)
    parser.checks.append(_check)


def _check(args: argparse.Namespace) -> None:
    if args.bandwidth is None and (args.frequency is not None or args.offset is not None):
        raise WorkbenchError("Give the box's --bandwidth too.")
    if args.bandwidth is not None and args.bandwidth <= 0:
        raise WorkbenchError("--bandwidth must be more than 0.")
    if (args.margin or 0) < 0 or (args.min_rate or 0) < 0:
        raise WorkbenchError("--margin and --min-rate cannot be negative.")
