"""Write annotated recordings as a data set: YOLO or COCO tiles, or I/Q examples."""

from pathlib import Path

from workbench.cli import options
from workbench.cli.arguments import COUNT, PROBABILITY, RATE, SECONDS, Parser
from workbench.jobs.dataset.choices import KINDS, Choices


def configure(parser: Parser) -> None:
    parser.add_argument("source", metavar="PATH", nargs="+", help="annotated recordings, and folders of them")
    parser.add_argument("--output", required=True, metavar="FOLDER", type=Path, help="a new or empty folder")
    parser.add_argument("--as", dest="kind", required=True, choices=KINDS, help="tiles with boxes, or I/Q examples")
    options.add_overwrite(parser)
    parser.add_argument(
        "--validation",
        type=PROBABILITY,
        metavar="SHARE",
        help=f"hold out this share of the recordings (default {Choices.validation})",
    )
    parser.add_argument("--seed", type=COUNT, metavar="N", help="which ones (default 0)")
    parser.add_argument(
        "--label", dest="labels", action="append", metavar="TEXT", help="take only this label; it can be repeated"
    )
    parser.add_argument(
        "--accepted-only", action="store_true", help="leave out boxes that the finder made and nobody has accepted"
    )
    parser.add_argument(
        "--per-box",
        type=COUNT,
        metavar="N",
        help=f"the most tiles or examples that one long box gives (default {Choices.per_box})",
    )
    tiles = parser.add_argument_group("tiles, for yolo and coco")
    tiles.add_argument("--size", type=COUNT, metavar="PIXELS", help=f"each side (default {Choices.size})")
    tiles.add_argument(
        "--tile-time", type=SECONDS, metavar="TIME", help="the least that one covers (default one FFT a row)"
    )
    tiles.add_argument(
        "--empty-tiles", type=COUNT, metavar="N", help="add up to this many with no box, from each recording"
    )
    examples = parser.add_argument_group("I/Q examples, for npz")
    examples.add_argument("--length", type=COUNT, metavar="N", help=f"samples in each (default {Choices.length})")
    examples.add_argument("--min-rate", type=RATE, metavar="HZ", help="decimate no further than this")
    options.add_source_options(parser)
    options.add_json(parser)
