"""Gives a box what the other tools say of it: the paper's T at its peak, and the name of its standard."""

from dataclasses import replace

import numpy as np

from workbench.counting import in_batches
from workbench.jobs.find.edges import NARROWEST_BROADCAST_HZ
from workbench.jobs.identify.window import identify_box
from workbench.sensing.find.feature import Feature
from workbench.sensing.frontend.dwells import Dwells
from workbench.sensing.steps import FrontEnd, window_statistics
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_MOST_WINDOWS, _BATCH_SAMPLES = 3, 1 << 22  # so that a long box takes no longer, nor a long window more memory
_NAME_PFA = 1e-3  # for each box, of which there may be many
_SHORTEST_NAMED_S, _ENOUGH_TO_NAME_S = 0.02, 0.1


def described(feature: Feature, timeline: Timeline, plan: Plan, first_sample: int) -> Feature:
    """`first_sample` is the one that the feature counts from. The result counts from the timeline's own start."""
    feature = replace(feature, sample_start=first_sample + feature.sample_start)
    return replace(feature, statistic=_statistic(feature, timeline, plan), standard=_standard(feature, timeline))


def _statistic(feature: Feature, timeline: Timeline, plan: Plan) -> float:
    """Return the highest T of a few of the detector's windows that it touches, in a band on its peak."""
    segment, (low, high) = timeline.segment_at(feature.sample_start), timeline.span
    start = feature.sample_start - segment.start
    first = max(0, (start - plan.window_samples) // plan.hop_samples + 1)
    stop = min(plan.decisions_in(segment.length), (start + feature.sample_count - 1) // plan.hop_samples + 1)
    if first >= stop or high - low < 2 * plan.settings.bf or segment.start < timeline.start:
        return 0.0
    offset_hz = min(max(feature.peak_offset_hz, low + plan.settings.bf), high - plan.settings.bf)
    front_end, read = FrontEnd(plan, offset_hz, keep_samples=False), timeline.reader(segment)
    numbers = np.unique(first + (np.arange(_MOST_WINDOWS) + 0.5) * (stop - first) // _MOST_WINDOWS).astype(int)
    dwells = Dwells.join(
        [
            front_end.dwells(read, batch.start, len(batch))
            for first in (numbers * plan.hop).tolist()
            for batch in in_batches(range(first, first + plan.dwells), _BATCH_SAMPLES // plan.dwell_samples)
        ]
    )
    return float(np.nan_to_num(window_statistics(dwells.power, dwells.fault, plan.dwells, plan.dwells).statistic).max())


def _standard(feature: Feature, timeline: Timeline) -> str | None:
    """A broadcast that was on only briefly was found by its power. Naming is slow, so only wide boxes are tried."""
    lower, upper, rate = feature.lower_offset_hz, feature.upper_offset_hz, timeline.sample_rate
    if feature.standard or upper - lower < NARROWEST_BROADCAST_HZ or feature.sample_count < _SHORTEST_NAMED_S * rate:
        return feature.standard
    samples = range(feature.sample_start, feature.sample_start + feature.sample_count)
    return identify_box(timeline, samples[: round(_ENOUGH_TO_NAME_S * rate)], lower, upper, pfa=_NAME_PFA).standard
