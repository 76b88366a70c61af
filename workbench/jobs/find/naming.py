"""Gives a wide box the name of its broadcast standard."""

from dataclasses import replace

from workbench.jobs.identify.window import identify_box
from workbench.sensing.find.feature import Feature
from workbench.sources.timeline import Timeline

_PFA = 1e-3  # for each box, of which there may be many
_NARROWEST_BROADCAST_HZ = 1e6
_EDGE_SHARE, _ROLL_OFF_SHARE = 0.03, 0.15  # of the span, at each end
_SHORTEST_S, _LASTING_S = 0.02, 1.0
_STRONG_DB, _ENOUGH_WHEN_STRONG_S = 3.0, 0.05  # a busy band has many boxes near its edges, and naming is slow


def with_standard(feature: Feature, timeline: Timeline) -> Feature:
    """A box narrower than any broadcast is tried only if it meets the span's edge, or lasts and lies near it."""
    (low, high), lower, upper = timeline.span, feature.lower_offset_hz, feature.upper_offset_hz
    lasts = feature.sample_count >= min(_LASTING_S * timeline.sample_rate, (timeline.stop - timeline.start) / 4)
    may_be_cut_off = min(lower - low, high - upper) < (_ROLL_OFF_SHARE if lasts else _EDGE_SHARE) * (high - low)
    is_wide = upper - lower >= _NARROWEST_BROADCAST_HZ or may_be_cut_off
    if not is_wide or feature.sample_count < _SHORTEST_S * timeline.sample_rate:
        return feature
    samples = range(feature.sample_start, feature.sample_start + feature.sample_count)
    if feature.snr_db >= _STRONG_DB and upper - lower < _NARROWEST_BROADCAST_HZ:
        samples = samples[: round(_ENOUGH_WHEN_STRONG_S * timeline.sample_rate)]
    return replace(feature, standard=identify_box(timeline, samples, lower, upper, pfa=_PFA).standard)
