"""Warnings that the window and the command line both give."""

from workbench.sensing.filters import Samples
from workbench.sensing.plan import Plan
from workbench.sensing.spectrum import CLIPPING_SHARE, clipped_share
from workbench.sensing.thresholds import SMALLEST_KNOWN_RATE, white_noise_alarm_rate
from workbench.storage.formats import SampleFormat
from workbench.units import format_probability

CLIPPING = "The input clips, which makes false lines. Lower the receiver's gain."


def clips(samples: Samples, stored_as: SampleFormat) -> bool:
    return clipped_share(samples, stored_as.rail) > CLIPPING_SHARE


def paper_rule_caution(plan: Plan) -> str | None:
    """Say what the paper's threshold will really do, if it is in force."""
    if plan.settings.threshold != "paper":
        return None
    rate = white_noise_alarm_rate(plan.threshold, plan.half_bins, plan.dwells)
    shown = format_probability(rate) if rate else f"under {format_probability(SMALLEST_KNOWN_RATE)}"
    return (
        f"On white noise the paper's γ gives a false-alarm rate of {shown}, "
        f"where {format_probability(plan.settings.pfa)} was asked for."
    )
