"""Open the window. With no SOURCE it plays a demo."""

from workbench.bundled import VERSION
from workbench.cli import options
from workbench.cli.arguments import FILE_NAME, Parser


def configure(parser: Parser) -> None:
    parser.add_argument("--screenshot", metavar="PNG", type=FILE_NAME, help="process the source, save the window, exit")
    parser.add_argument("--version", action="version", version=f"scs-workbench {VERSION}")
    options.add_source(parser, nargs="?", also="; or a folder of recordings")
    options.add_tuning_options(parser)
    options.add_detector_options(parser)
