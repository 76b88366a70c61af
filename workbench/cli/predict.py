"""Predict SCS's sensitivity, or the settings that reach an SNR soonest."""

import argparse
import math
from typing import Any

from workbench.cli import options, output
from workbench.errors import SettingsError
from workbench.sensing import theory
from workbench.sensing.plan import make_plan
from workbench.sensing.settings import Settings
from workbench.sources.receiver import DEFAULT_RATE
from workbench.units import format_seconds, parse_decibels

_LABELS = {
    "nd": "N_d",
    "sensitivity_db": "Sensitivity (dB)",
    "meets_802_22": "Meets IEEE 802.22",
    "theorem_3_sensitivity_db": "By Theorem 3 (dB)",
    "effective_snr_db": "Effective SNR (dB)",
    "pd": "P_D",
    "theorem_3_pd": "P_D by Theorem 3",
}


def configure(parser: options.Parser) -> None:
    decibels = options.typed(_parse_snr)
    parser.add_argument("--rate", type=options.HERTZ, default=DEFAULT_RATE, help="the sample rate (default 2.048M)")
    parser.add_argument("--snr", type=decibels, metavar="DB", help="also give P_D and the effective SNR here")
    parser.add_argument("--reach", type=decibels, metavar="DB", help="choose the t_s and N_d that reach this soonest")
    parser.add_argument(
        "--max-ts", type=options.SECONDS, default=theory.STEADY_FOR_S, metavar="TIME", help="for --reach (default 16ms)"
    )
    options.add_tuning_options(parser)
    options.add_json(parser)
    parser.checks.append(lambda args: Settings(ts=args.max_ts))


def _parse_snr(text: str) -> float:
    if not -80 <= (snr_db := parse_decibels(text)) <= 40:
        raise SettingsError("An SNR must be from -80 to 40 dB.")
    return snr_db


def run(args: argparse.Namespace) -> None:
    plan = make_plan(Settings(**options.given_settings(args)), args.rate)
    if args.reach is not None:
        plan = theory.quickest_plan(plan, args.reach, args.max_ts)
    facts: dict[str, Any] = {
        "ts": plan.settings.ts,
        "nd": plan.dwells,
        "sensing_time_s": plan.sensing_time,
        "sensitivity_db": theory.predicted_sensitivity(plan),
        "meets_802_22": theory.meets_802_22(plan),
    }
    try:
        facts["theorem_3_sensitivity_db"] = theory.snr_for(lambda snr_db: theory.theorem_3_pd(plan, snr_db))
        theorem_pd = None if args.snr is None else theory.theorem_3_pd(plan, args.snr)
    except SettingsError:  # Theorem 2 has no threshold here
        facts["theorem_3_sensitivity_db"] = theorem_pd = None
    if args.snr is not None:
        effective_db = 10 * math.log10(theory.effective_snr(plan, args.snr))
        facts |= {
            "effective_snr_db": effective_db,
            "pd": theory.predicted_pd(plan, args.snr),
            "theorem_3_pd": theorem_pd,
        }
    if args.json:
        output.print_json(facts)
        return
    shown = {"t_s": format_seconds(plan.settings.ts), "Sensing time": format_seconds(plan.sensing_time)}
    for key, label in _LABELS.items():
        if key in facts:
            value = facts[key]
            shown[label] = "–" if value is None else ("no", "yes")[value] if isinstance(value, bool) else f"{value:.3g}"
    output.print_facts(shown)
