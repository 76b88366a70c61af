"""Predict SCS's sensitivity, or the settings that reach an SNR soonest."""

from workbench.cli import options
from workbench.cli.arguments import RATE, SECONDS, Parser, typed
from workbench.errors import SettingsError
from workbench.sensing.tuning.settings import STEADY_FOR_S, require_valid
from workbench.sources.live.receiver import DEFAULT_RATE
from workbench.units import parse_decibels


def configure(parser: Parser) -> None:
    decibels = typed(_parse_snr)
    parser.add_argument("--rate", type=RATE, default=DEFAULT_RATE, help="the sample rate (default 2.048M)")
    parser.add_argument("--snr", type=decibels, metavar="DB", help="also give P_D and the effective SNR here")
    parser.add_argument("--reach", type=decibels, metavar="DB", help="choose the t_s and N_d that reach this soonest")
    parser.add_argument(
        "--max-ts", type=SECONDS, default=STEADY_FOR_S, metavar="TIME", help="for --reach (default 16ms)"
    )
    options.add_tuning_options(parser)
    options.add_json(parser)
    parser.checks.append(lambda args: require_valid(ts=args.max_ts))


def _parse_snr(text: str) -> float:
    if not -80 <= (snr_db := parse_decibels(text)) <= 40:
        raise SettingsError("An SNR must be from -80 to 40 dB.")
    return snr_db
