"""The verdicts, in words."""

import math

from workbench.jobs.detect.cautions import snr_text
from workbench.jobs.detect.outlook import Outlook
from workbench.jobs.detect.strength import Spread
from workbench.sensing.decision import Decision
from workbench.sensing.detect.line import BandLine
from workbench.sensing.detect.theory import SNR_BANDWIDTH
from workbench.sensing.registry import algorithm_named
from workbench.sensing.tuning.plan import Plan
from workbench.units import format_frequency, format_offset

_NARROWEST_BROADCAST_HZ = 150e3  # in view. A faint rise that is wider is a broadcast's or the gain's, and no line's own
_MORE_THAN_A_LINE_DB = 1.5


def comparison_text(statistic: float, threshold: float) -> str:
    decimals = 4 if abs(threshold - 1) < 0.1 else 2  # the energy detector's and CAV's stay very near 1
    return f"T {statistic:.{decimals}f}  {'>' if statistic > threshold else '≤'}  γ {threshold:.{decimals}f}"


def decision_text(decision: Decision) -> str:
    if decision.statistic is None:
        return f"not judged: {str(decision.problem).replace('_', ' ')}"
    return f"This moment: {comparison_text(decision.statistic, decision.threshold)}"


def rule_name(plan: Plan) -> str:
    """Say which threshold is in force."""
    settings, algorithm = plan.settings, algorithm_named(plan.settings.detector)
    name = f"{settings.threshold} rule" if settings.detector == "scs" else algorithm.title
    if settings.detector == "energy":
        return name
    return f"{name}, {'noise reference' if plan.reference and algorithm.takes_floor else 'white noise'}"


def duration_text(seconds: float) -> str:
    if seconds < 0.1:
        return f"{1e3 * seconds:.0f} ms"
    if seconds < 60:
        return f"{seconds:.1f} s" if seconds < 10 else f"{int(seconds)} s"
    minutes = int(seconds // 60)
    return f"{minutes} min {int(seconds % 60)} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def strength_text(outlook: Outlook, as_tv: bool, is_broadcast: bool) -> str | None:
    """Give the SNR of what is present with its bandwidth: a TV channel's, the signal's own, or a line's one bin."""
    line, spread = outlook.line, outlook.spread
    if line and as_tv:
        return snr_text(line.snr_db, SNR_BANDWIDTH, line.floor_holds_signal)
    if spread and _is_the_signal(spread, line, is_broadcast):
        return snr_text(spread.snr_db, spread.width_hz)
    return snr_text(line.height_db, line.bin_width) if line else None


def _is_the_signal(spread: Spread, line: BandLine | None, is_broadcast: bool) -> bool:
    is_wide = spread.width_hz > _NARROWEST_BROADCAST_HZ
    if line is None or (is_broadcast and is_wide):
        return spread.is_plain or (is_broadcast and is_wide)
    over_the_line_db = spread.snr_db + 10 * math.log10(spread.width_hz / line.bin_width) - line.height_db
    return (
        over_the_line_db > _MORE_THAN_A_LINE_DB
        and not spread.may_be_filtered_noise
        and (spread.is_plain or not is_wide)
    )


def line_frequency_text(offset_hz: float, center_hz: float | None, bin_width: float) -> str:
    """Give no more digits than the bins can resolve."""
    digits = -math.ceil(math.log10(bin_width / 4))
    return (
        format_frequency(round(center_hz + offset_hz, digits)) if center_hz else format_offset(round(offset_hz, digits))
    )
