"""Record a source as SigMF, until --duration or Ctrl+C."""

from workbench.cli import options
from workbench.cli.flags.detect import add_false_rate


def configure(parser: options.Parser) -> None:
    options.add_source(parser)
    parser.add_argument(
        "--output", required=True, metavar="NAME", type=options.FILE_NAME, help="write NAME.sigmf-meta and -data"
    )
    options.add_overwrite(parser)
    group = parser.add_argument_group("record on detection")
    group.add_argument("--on-detection", action="store_true", help="keep only the time around transmissions")
    group.add_argument("--pre-roll", type=options.SECONDS, default=1.0, metavar="TIME", help="before (default 1)")
    group.add_argument("--post-roll", type=options.SECONDS, default=1.0, metavar="TIME", help="after (default 1)")
    group.add_argument(
        "--trigger-after",
        type=options.COUNT,
        metavar="N",
        help="trigger on N detections in a row, instead of on presence",
    )
    options.add_tuning_options(parser)
    options.add_detector_options(parser)
    add_false_rate(parser)
    options.add_json(parser)
