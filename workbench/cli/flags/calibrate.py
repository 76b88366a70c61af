"""Learn a receiver's noise from a quiet source, for --noise-ref."""

from workbench.cli import options
from workbench.cli.arguments import FILE_NAME, Parser


def configure(parser: Parser) -> None:
    options.add_source(parser)
    parser.add_argument("--output", required=True, metavar="REF", type=FILE_NAME, help="the file to write")
    options.add_overwrite(parser)
    options.add_tuning_options(parser)
    options.add_json(parser)
