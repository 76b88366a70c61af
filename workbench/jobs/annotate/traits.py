"""What a box is grouped by."""

from workbench.sensing.measure.grouping import BoxTraits
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box

_AT_AN_END = 0.01  # of its length
_CRYSTALS, _UNKNOWN_DRIFT = 30e-6, 0.01  # of the centre frequency; or where that is unknown, of the rate


def traits_of(timeline: Timeline, box: Box, sort: str = "") -> BoxTraits:
    segment, (lower, upper) = timeline.segment_at(box.start), box.edges_in(timeline.span)
    length = box.stop - box.start
    is_cut_short = min(box.start - segment.start, segment.stop - box.stop) <= _AT_AN_END * length
    frequency_hz = (segment.center_hz or 0.0) + (lower + upper) / 2
    drift_hz = _CRYSTALS * abs(segment.center_hz) if segment.center_hz else _UNKNOWN_DRIFT * timeline.sample_rate
    return BoxTraits(frequency_hz, drift_hz, max(0.0, upper - lower), length / timeline.sample_rate, is_cut_short, sort)
