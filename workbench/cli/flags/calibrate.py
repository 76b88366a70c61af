"""Learn a receiver's noise from a quiet source, for --noise-ref."""

from workbench.cli import options


def configure(parser: options.Parser) -> None:
    options.add_source(parser)
    parser.add_argument("--output", required=True, metavar="REF", type=options.FILE_NAME, help="the file to write")
    options.add_overwrite(parser)
    options.add_tuning_options(parser)
    options.add_json(parser)
