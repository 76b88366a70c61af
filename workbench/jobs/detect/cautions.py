"""What presence cannot know."""

from workbench.jobs.detect.strength import Spread
from workbench.sensing.detect.evidence import evidence_for
from workbench.sensing.detect.pipeline import Pipeline
from workbench.units import format_hertz

MAY_BE_THE_RECEIVER = (
    "A steady line was never seen to come on. With no noise reference it cannot be told from a spur, "
    "so it may be the receiver's own and not a signal on the air."
)


def snr_text(snr_db: float, bandwidth_hz: float, at_least: bool = False) -> str:
    """An SNR means nothing without the bandwidth of its noise."""
    level = f"{snr_db:z.0f}".replace("-", "−")
    return f"SNR {'≥ ' if at_least else ''}{level} dB in {format_hertz(float(f'{bandwidth_hz:.2g}'))}"


def wide_signal_caution(spread: Spread | None) -> str | None:
    if spread is None or not spread.is_plain or spread.may_be_filtered_noise:
        return None
    snr = snr_text(spread.snr_db, spread.width_hz)
    return f"The band is not empty: it lies in a wide signal ({snr}), which has no line there and so gives no event."


def presence_caution(pipeline: Pipeline) -> str | None:
    asked, given = pipeline.plan.settings.false_per_hour, evidence_for(pipeline).false_per_hour
    if 0.5 < given / asked < 2:
        return None
    return f"These decisions can give about {given:.2g} false switch-ons an hour, where {asked:g} was asked for."
