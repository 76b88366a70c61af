"""Box every signal in recordings, and group those that look alike."""

from workbench.cli import options
from workbench.cli.arguments import Parser
from workbench.jobs.find.defaults import SEARCH_PFA


def configure(parser: Parser) -> None:
    parser.add_argument("source", metavar="PATH", nargs="+", help="a recording, or several files and folders")
    options.add_source_options(parser)
    options.add_tuning_options(parser, pfa_help=f"the chance of finding anything in noise (default {SEARCH_PFA})")
    options.add_noise_ref(parser)
    parser.add_argument("--measure", action="store_true", help="also give each one's symbol rate and occupied width")
    options.add_annotate(parser, "the features")
    options.add_json(parser)
