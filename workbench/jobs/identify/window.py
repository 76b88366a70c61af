"""Names the signal in one window: of an array, of a timeline, or inside a box."""

from dataclasses import replace

from workbench.jobs.identify.bank import bank_for
from workbench.jobs.identify.defaults import IDENTIFY_PFA, WINDOW_S
from workbench.jobs.identify.identifier import NARROWEST_HZ, Identification, name_signal
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.settings import require_sample_rate, require_valid
from workbench.sources.channels import ChannelPlan
from workbench.sources.timeline import Timeline

MOST_SAMPLES = 1 << 23  # so above 33 MS/s, only the start of a window is looked at
NARROWEST_BOX_HZ = NARROWEST_HZ


def window_samples(rate: float) -> int:
    return max(1, round(WINDOW_S * rate))


def identify_samples(
    samples: Samples,
    rate: float,
    *,
    center_hz: float | None = None,
    plan: ChannelPlan | None = None,
    channel_center_hz: float | None = None,
    band: tuple[float, float] | None = None,
    pfa: float = IDENTIFY_PFA,
    checkpoint: Checkpoint = unwatched,
) -> Identification:
    """Name the signal in the first 250 ms of these samples, which may be real or complex.

    `center_hz` is where the receiver was tuned. With it, the plan's channels in view are searched for weak
    DVB-T and for a weak ATSC 1.0 pilot; `channel_center_hz` narrows that to one channel, in the plan or not.
    `band` limits the search to these offsets from the centre.
    """
    require_sample_rate(rate)
    require_valid(pfa=pfa)
    lower, upper = band or (-rate / 2, rate / 2)
    tuned_hz = center_hz if center_hz and center_hz > 0 else None
    view = (tuned_hz + max(lower, -rate / 2), tuned_hz + min(upper, rate / 2)) if tuned_hz else None
    bank = bank_for(plan, view, channel_center_hz)
    return name_signal(samples[: min(window_samples(rate), MOST_SAMPLES)], rate, bank, pfa, tuned_hz, band, checkpoint)


def identify_stretch(
    timeline: Timeline,
    stretch: range,
    *,
    plan: ChannelPlan | None = None,
    channel_center_hz: float | None = None,
    band: tuple[float, float] | None = None,
    pfa: float = IDENTIFY_PFA,
    checkpoint: Checkpoint = unwatched,
) -> Identification:
    """The same for samples of a timeline, which must lie in one segment."""
    named = identify_samples(
        timeline.read(stretch.start, min(len(stretch), MOST_SAMPLES)),
        timeline.sample_rate,
        center_hz=timeline.segment_at(stretch.start).center_hz,
        plan=plan,
        channel_center_hz=channel_center_hz,
        band=band,
        pfa=pfa,
        checkpoint=checkpoint,
    )
    return replace(named, sample_start=stretch.start, sample_count=len(stretch), time_s=timeline.time_of(stretch.start))


def window_at(timeline: Timeline, sample: int) -> range:
    """Return the window that holds `sample`, or else the nearest whole one. It suits a cache's key."""
    segment, length = timeline.segment_at(sample), window_samples(timeline.sample_rate)
    last = max(0, segment.length // length - 1)
    start = segment.start + length * min(last, max(0, sample - segment.start) // length)
    start = min(max(start, timeline.start), segment.stop)
    return range(start, min(start + length, segment.stop))


def identify_box(
    timeline: Timeline,
    samples: range,
    lower_offset_hz: float,
    upper_offset_hz: float,
    *,
    plan: ChannelPlan | None = None,
    pfa: float = IDENTIFY_PFA,
    checkpoint: Checkpoint = unwatched,
) -> Identification:
    """Name the signal in a box, from a window at its middle. A narrow box gets no name, at no cost."""
    if upper_offset_hz - lower_offset_hz < NARROWEST_BOX_HZ:
        return Identification(sample_start=samples.start, sample_count=len(samples))
    middle, length = (samples.start + samples.stop) // 2, window_samples(timeline.sample_rate)
    segment = timeline.segment_at(middle)
    start = min(max(samples.start, segment.start, timeline.start, middle - length // 2), segment.stop)
    stretch = range(start, min(samples.stop, segment.stop, start + length))
    return identify_stretch(
        timeline, stretch, plan=plan, band=(lower_offset_hz, upper_offset_hz), pfa=pfa, checkpoint=checkpoint
    )
