"""Describe a recording."""

from pathlib import Path

from workbench.cli import options
from workbench.cli.arguments import Parser


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a recording")
    parser.add_argument("--verify", action="store_true", help="check core:sha512 and the SigMF schema")
    options.add_source_options(parser)
    options.add_json(parser)
