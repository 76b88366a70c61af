"""Name the broadcast standard in a source, even below the noise."""

from workbench.cli import options
from workbench.cli.arguments import PROBABILITY, Parser
from workbench.jobs.identify.defaults import IDENTIFY_PFA


def configure(parser: Parser) -> None:
    options.add_source(parser)
    options.add_plan(parser, "try only this channel plan's standards (default: all standards)")
    parser.add_argument("--channel", metavar="NAME", help="look only at this channel of the plan, or of the US")
    parser.add_argument(
        "--pfa",
        type=PROBABILITY,
        default=IDENTIFY_PFA,
        metavar="P",
        help=f"the chance that a window of noise gets any name (default {IDENTIFY_PFA})",
    )
    options.add_json(parser)
