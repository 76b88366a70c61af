"""Turns an experiment's statistics into rates with 95% confidence intervals, sensitivities and files."""

import json
import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from workbench.bundled import RESOURCES
from workbench.errors import SettingsError
from workbench.jobs.lab.experiment import Runner
from workbench.jobs.lab.signals import Propagation
from workbench.jobs.lab.synthetic import SyntheticSignal
from workbench.jobs.lab.trials import Curve
from workbench.sensing.algorithms.thresholds import paper_threshold
from workbench.sensing.detect import theory
from workbench.storage.disk.atomic import write_atomically
from workbench.storage.export.tables import write_csv

VERSION = 1
ROC_RATES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5)
PAPERS_ALPHA_W = 0.32
# The paper's table, analytical and simulated, by N_d and then t_s in ms.
PUBLISHED_THRESHOLDS = {
    6: {0.1: (3.39, 3.59), 0.5: (2.83, 3.07), 1: (2.73, 2.92), 2: (2.70, 2.75)},
    12: {0.1: (5.92, 6.51), 0.5: (4.89, 5.27), 1: (4.70, 4.29), 2: (4.64, 4.79)},
    30: {0.1: (13.16, 14.17), 0.5: (10.96, 11.27), 1: (10.60, 10.95), 2: (10.36, 10.62)},
}
_DEVIATES = 1.96
Row = dict[str, Any]


@dataclass(frozen=True)
class Results:
    points: list[Row]
    curves: list[Row]  # a summary of each


def first_results() -> Results:
    """Return a stored run of the preset that the Lab opens on."""
    stored = json.loads((RESOURCES / "lab_figure.json").read_bytes())
    return Results(stored["points"], stored["curves"])


def wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    middle, squared = hits + _DEVIATES**2 / 2, _DEVIATES**2
    reach = _DEVIATES * math.sqrt(hits * (trials - hits) / trials + squared / 4)
    return max(0.0, (middle - reach) / (trials + squared)), min(1.0, (middle + reach) / (trials + squared))


def results_of(runner: Runner) -> Results:
    """Return the results so far."""
    experiment, points, curves = runner.experiment, [], []
    for number, curve in enumerate(experiment.curves):
        noise = runner.statistics((number, None))
        if not len(noise):
            continue
        if experiment.kind == "thresholds":
            curves.append(_threshold_row(curve, float(np.quantile(noise, 1 - curve.settings.pfa))))
            continue
        own: list[Row] = []
        for snr_db in experiment.snrs_db:
            statistics = runner.statistics((number, snr_db))
            for pfa in (ROC_RATES if experiment.kind == "roc" else [curve.settings.pfa]) if len(statistics) else ():
                threshold, real_pfa = _threshold_at(curve, pfa)
                hits = int(np.count_nonzero(statistics > threshold))
                low, high = wilson_interval(hits, len(statistics))
                own.append(
                    {"curve": curve.label, "snr_db": snr_db, "pfa": real_pfa, "trials": len(statistics)}
                    | {"pd": hits / len(statistics), "pd_low": low, "pd_high": high}
                    | _predictions(curve, snr_db, pfa)
                )
        points += own
        curves.append(_summary(curve, noise, own if experiment.kind == "snr" else []))
    return Results(points, curves)


@lru_cache(maxsize=1024)
def _threshold_at(curve: Curve, pfa: float) -> tuple[float, float]:
    """Return the threshold, and the false-alarm rate that it really stands for."""
    threshold = (algorithm := curve.algorithm_at(pfa)).threshold()
    return threshold, float(f"{algorithm.alarm_rate(threshold):.4g}")


def _is_predictable(curve: Curve) -> bool:
    ideal = (
        curve.channel == Propagation(spread_hz=curve.channel.spread_hz)
        and curve.channel.spread_hz >= curve.plan.bin_width / 2
    )
    is_atsc = isinstance(curve.signal, SyntheticSignal) and curve.signal.name == "atsc"
    return ideal and is_atsc and (curve.settings.detector, curve.settings.threshold) == ("scs", "analytical")


@lru_cache(maxsize=4096)
def _predictions(curve: Curve, snr_db: float, pfa: float) -> Row:
    predicted = theorem = None
    if _is_predictable(curve):
        predicted = theory.predicted_pd(curve.plan, snr_db, pfa)
        try:
            theorem = theory.theorem_3_pd(curve.algorithm_at(pfa).plan, snr_db)
        except SettingsError:
            theorem = None
    return {"predicted_pd": predicted, "theorem_3_pd": theorem}


def _crossing(points: list[Row], key: str) -> float | None:
    """Return the SNR from which a rate stays at 0.9 or above, if the points straddle it."""
    below = [index for index, point in enumerate(points) if point[key] < theory.WANTED_PD]
    if not below or below[-1] == len(points) - 1:
        return None
    before, after = points[below[-1] : below[-1] + 2]
    # Misses fall about exponentially, so interpolate their logarithm.
    misses = [math.log(max(1 - rate, 0.5 / before["trials"])) for rate in (before[key], theory.WANTED_PD, after[key])]
    share = (misses[0] - misses[1]) / (misses[0] - misses[2]) if misses[0] > misses[2] else 1.0
    return round(float(before["snr_db"] + min(1.0, share) * (after["snr_db"] - before["snr_db"])), 2)


def _summary(curve: Curve, noise: np.ndarray, points: list[Row]) -> Row:
    threshold, pfa = _threshold_at(curve, curve.settings.pfa)
    alarms = int(np.count_nonzero(noise > threshold))
    low, high = wilson_interval(alarms, len(noise))
    predicted = theory.predicted_sensitivity(curve.plan) if _is_predictable(curve) else None
    return {
        "curve": curve.label,
        "detector": curve.settings.detector,
        "sensitivity_db": _crossing(points, "pd"),
        "sensitivity_low_db": _crossing(points, "pd_high"),
        "sensitivity_high_db": _crossing(points, "pd_low"),
        "predicted_sensitivity_db": predicted and round(predicted, 2),
        "pfa": pfa,
        "measured_pfa": alarms / len(noise),
        "measured_pfa_low": low,
        "measured_pfa_high": high,
    }


def _threshold_row(curve: Curve, simulated: float) -> Row:
    plan = curve.plan
    published = PUBLISHED_THRESHOLDS[plan.dwells][round(1e3 * plan.settings.ts, 1)]
    return {
        "curve": curve.label,
        "paper_analytical": published[0],
        "paper_simulated": published[1],
        "theorem_2": round(paper_threshold(plan.settings.pfa, plan.half_bins, plan.dwells, PAPERS_ALPHA_W), 3),
        "analytical": round(curve.algorithm.threshold(), 3),
        "simulated": round(simulated, 3),
    }


def summary_table(results: Results) -> list[list[str]]:
    """Return the curves' summaries as text, with a row of headings first."""
    if results.curves and "theorem_2" in results.curves[0]:
        headings = [
            "t_s × N_d",
            "Paper, analytical",
            "Paper, simulated",
            "Theorem 2, α_w 0.32",
            "Ours, analytical",
            "Ours, simulated",
        ]
        return [headings, *([str(value) for value in row.values()] for row in results.curves)]

    def decibels(value: float | None) -> str:
        return "–" if value is None else f"{value:.1f}"

    rows = [["Curve", "Sensitivity (dB)", "95% interval", "Predicted", "P_FA set", "P_FA measured"]]
    for row in results.curves:
        interval = f"{decibels(row['sensitivity_low_db'])} to {decibels(row['sensitivity_high_db'])}"
        measured = f"{row['measured_pfa']:.3f} ({row['measured_pfa_low']:.3f} to {row['measured_pfa_high']:.3f})"
        sensitivity = [decibels(row["sensitivity_db"]), interval if row["sensitivity_db"] is not None else "–"]
        rows.append(
            [row["curve"], *sensitivity, decibels(row["predicted_sensitivity_db"]), f"{row['pfa']:.3g}", measured]
        )
    return rows


def save_results(runner: Runner, path: Path) -> None:
    results, experiment = results_of(runner), runner.experiment
    if path.suffix.lower() == ".csv":
        rows = results.points or results.curves
        write_csv(path, rows, list(rows[0]) if rows else [])
        return
    facts = {"version": VERSION, "title": experiment.title, "seed": experiment.seed, "full_pipeline": experiment.full}
    setups = [{"curve": c.label, "settings": vars(c.settings), "channel": vars(c.channel)} for c in experiment.curves]
    write_atomically(path, json.dumps(facts | {"setups": setups} | vars(results), indent=1).encode())
