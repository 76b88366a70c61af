"""Check what the window and a dongle need."""

from workbench.cli import options
from workbench.cli.arguments import Parser


def configure(parser: Parser) -> None:
    options.add_json(parser)
