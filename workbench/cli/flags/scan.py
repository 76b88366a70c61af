"""Survey TV channels, or any range of frequencies, with a live receiver."""

from pathlib import Path

from workbench.cli import options
from workbench.cli.arguments import COUNT, FILE_NAME, PROBABILITY, SECONDS, Parser
from workbench.jobs.scan.defaults import SCAN_PFA


def configure(parser: Parser) -> None:
    options.add_source(parser)
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--channels", help="such as 7-13,20 (default: the plan's usual ones, 14-36 in the US)")
    what.add_argument("--range", metavar="LOW-HIGH", help="survey these frequencies instead, such as 430M-440M")
    what.add_argument(
        "--known-level",
        metavar="HZ=DBM",
        help="measure this signal instead, such as 500M=-60, so that levels at this gain read in dBm from now on",
    )
    options.add_plan(parser)
    parser.set_defaults(plan="us")
    parser.add_argument("--quick", action="store_true", help="look only at one place in each channel: its pilot")
    parser.add_argument("--pfa", type=PROBABILITY, default=SCAN_PFA, metavar="P", help="for a whole sweep")
    parser.add_argument("--repeat", type=COUNT, default=1, metavar="N", help="sweeps; 0 for until Ctrl+C")
    parser.add_argument("--interval", type=SECONDS, default=0.0, metavar="TIME", help="the wait between sweeps")
    parser.add_argument("--output", type=FILE_NAME, metavar="CSV", help="also write every sweep to this file")
    parser.add_argument("--log", type=FILE_NAME, metavar="FILE", help="append every sweep to this SQLite file")
    earlier = "mark what this survey log or sweep table lacks as new; may be given again"
    parser.add_argument("--baseline", type=Path, action="append", default=[], metavar="SCAN", help=earlier)
    options.add_overwrite(parser)
    options.add_json(parser)
