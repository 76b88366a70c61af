"""Measure detectors by Monte Carlo simulation."""

from workbench.cli import options
from workbench.cli.arguments import COUNT, FILE_NAME, HERTZ, Parser, typed
from workbench.jobs.lab.choices import PRESET_NAMES, SYNTHETIC, USUAL_SNRS, parse_snrs
from workbench.sensing.registry import DETECTORS
from workbench.units import parse_count, parse_decibels


def configure(parser: Parser) -> None:
    add, decibels = parser.add_argument, typed(parse_decibels)
    add("--preset", choices=PRESET_NAMES, help="the paper's table, one of its figures, or our own comparison")
    add("--detector", dest="detectors", metavar="NAMES", help=f"with commas, or all: {', '.join(DETECTORS)}")
    add("--signal", metavar="NAME", help=f"{', '.join(SYNTHETIC)}, or a recording (default atsc)")
    add(
        "--snr",
        type=typed(parse_snrs),
        metavar="DB",
        help=f"FROM:TO:STEP or a list (default {USUAL_SNRS}; higher for OFDM)",
    )
    add("--roc", type=decibels, metavar="DB", help="P_D against P_FA at this SNR")
    add("--trials", type=COUNT, metavar="N", help="at each point (default 2000; 200 for OFDM)")
    add("--seed", type=COUNT, default=0, metavar="N")
    add("--full", action="store_true", help="put every sample through the whole pipeline; a hundred times slower")
    add(
        "--output",
        type=FILE_NAME,
        action="append",
        default=[],
        metavar="FILE",
        help=".csv, .json, .png or .svg; repeatable",
    )
    options.add_overwrite(parser)
    options.add_json(parser)
    add = parser.add_argument_group("channel").add_argument
    add("--multipath", metavar="N", type=typed(_parse_path), help="a stand-in channel, 1 to 12, or all")
    add("--signal-offset", type=HERTZ, metavar="HZ", help="from the band's centre (default 0)")
    add("--spread", type=HERTZ, metavar="HZ", help="of that offset, at random (default 10k; 0 for a recording)")
    add("--linewidth", type=HERTZ, metavar="HZ", help="of the phase noise (default 0)")
    add("--rho", type=decibels, metavar="DB", help="noise uncertainty (default 0)")
    options.add_tuning_options(parser)
    options.add_source_options(parser)


def _parse_path(text: str) -> int:
    """Return 0 for all. A typed 0 becomes -1, which the channel then refuses."""
    return 0 if text == "all" else parse_count(text) or -1
