"""Runs `predict`."""

import argparse
import math
from typing import Any

from workbench.cli import inputs, output
from workbench.errors import SettingsError
from workbench.jobs.tuning.starting_point import ANY_LENGTH, describe_fit, fit_settings
from workbench.sensing.detect import theory
from workbench.sensing.tuning.plan import make_plan
from workbench.sensing.tuning.settings import Settings, require_sample_rate
from workbench.units import format_seconds

_LABELS = {
    "nd": "N_d",
    "sensitivity_db": "Sensitivity (dB)",
    "meets_802_22": "Meets IEEE 802.22",
    "theorem_3_sensitivity_db": "By Theorem 3 (dB)",
    "effective_snr_db": "Effective SNR (dB)",
    "pd": "P_D",
    "theorem_3_pd": "P_D by Theorem 3",
}


def run(args: argparse.Namespace) -> None:
    require_sample_rate(args.rate)
    given = inputs.given_settings(args)
    wanted = settings = Settings(**given)
    if Settings().bf >= args.rate / 2:  # so the defaults cannot work
        settings = fit_settings(wanted, args.rate, ANY_LENGTH, keep=given)
    for note in describe_fit(wanted, settings):
        output.warn(note)
    plan = make_plan(settings, args.rate)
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
            shown[label] = _shown(facts[key])
    output.print_facts(shown)


def _shown(value: float | bool | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else f"{value:.3g}"
