"""Record a source as SigMF, until --duration or Ctrl+C."""

from workbench.cli import options
from workbench.cli.arguments import COUNT, FILE_NAME, NUMBER, SECONDS, Parser, typed
from workbench.jobs.record.defaults import SIGNAL_FALSE_PER_HOUR
from workbench.units import parse_bytes


def configure(parser: Parser) -> None:
    options.add_source(parser)
    parser.add_argument(
        "--output", required=True, metavar="NAME", type=FILE_NAME, help="write NAME.sigmf-meta and -data"
    )
    options.add_overwrite(parser)
    parser.add_argument(
        "--disk-limit",
        type=typed(parse_bytes),
        metavar="SIZE",
        help="stop before its files take more than this, such as 20GB",
    )
    group = parser.add_argument_group("keep only the time around signals")
    when = group.add_mutually_exclusive_group()
    when.add_argument("--on-detection", action="store_true", help="those in the watched band")
    when.add_argument("--on-signal", action="store_true", help="whatever appears anywhere in the span, boxed")
    group.add_argument("--pre-roll", type=SECONDS, default=1.0, metavar="TIME", help="before (default 1)")
    group.add_argument("--post-roll", type=SECONDS, default=1.0, metavar="TIME", help="after (default 1)")
    group.add_argument(
        "--trigger-after",
        type=COUNT,
        metavar="N",
        help="trigger on N detections in a row, instead of on presence",
    )
    group.add_argument(
        "--false-per-hour",
        type=NUMBER,
        metavar="R",
        help=f"how often noise may trigger it (default 1, or {SIGNAL_FALSE_PER_HOUR} with --on-signal)",
    )
    options.add_tuning_options(parser)
    options.add_detector_options(parser)
    options.add_json(parser)
