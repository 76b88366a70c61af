"""The verdicts, in words."""

import math

from workbench.sensing.decision import Decision
from workbench.sensing.detect.line import BandLine
from workbench.sensing.registry import algorithm_named
from workbench.sensing.tuning.plan import Plan
from workbench.units import format_frequency, format_offset


def comparison_text(statistic: float, threshold: float) -> str:
    decimals = 4 if abs(threshold - 1) < 0.1 else 2  # the energy detector's and CAV's stay very near 1
    return f"T {statistic:.{decimals}f}  {'>' if statistic > threshold else '≤'}  γ {threshold:.{decimals}f}"


def decision_text(decision: Decision) -> str:
    if decision.statistic is None:
        return f"not judged: {str(decision.problem).replace('_', ' ')}"
    mark = "● detected" if decision.detected else "○ not detected"
    return f"{comparison_text(decision.statistic, decision.threshold)}   {mark}"


def rule_name(plan: Plan) -> str:
    """Say which threshold is in force."""
    settings, algorithm = plan.settings, algorithm_named(plan.settings.detector)
    name = f"{settings.threshold} rule" if settings.detector == "scs" else algorithm.title
    if settings.detector == "energy":
        return name
    return f"{name}, {'noise reference' if plan.reference and algorithm.takes_floor else 'white noise'}"


def duration_text(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s" if seconds < 10 else f"{int(seconds)} s"
    minutes = int(seconds // 60)
    return f"{minutes} min {int(seconds % 60)} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def strength_text(line: BandLine, as_tv: bool) -> str:
    if not as_tv:
        return f"{line.height_db:z.0f} dB over the floor"
    # A strong station's own data raises the floor around its pilot.
    return f"SNR {'≥ ' if line.snr_db > -5 else ''}{line.snr_db:z.0f} dB".replace("-", "−")


def line_frequency_text(offset_hz: float, center_hz: float | None, bin_width: float) -> str:
    """Give no more digits than the bins can resolve."""
    digits = -math.ceil(math.log10(bin_width / 4))
    return (
        format_frequency(round(center_hz + offset_hz, digits)) if center_hz else format_offset(round(offset_hz, digits))
    )
