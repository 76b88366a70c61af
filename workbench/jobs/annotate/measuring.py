"""Reads a box with what lies round it, and measures the signal in it."""

import numpy as np

from workbench.sensing.dsp.channel import Channeliser
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.measure.band import RAMP, SURROUNDINGS, Band, occupied_edges
from workbench.sensing.measure.figures import Figures, figures_of
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box

_LOOK, _GLANCE = 1 << 16, 1 << 14  # samples that are kept, so that a long box takes no longer than a short one
_READ_FOR_EACH = 64  # of the source's samples at most, for each of those
_MOST_LOOKS, _FEWEST_SAMPLES = 3, 16
_NARROWEST = 1e-4  # of the rate. A narrower filter would read far more samples than the box has
_LOOSE, _SNUG = 3.0, 1.2  # a box's width over its signal's


def measure_box(timeline: Timeline, box: Box, at_a_glance: bool = False) -> Figures:
    """A glance takes only the box's beginning. That is enough to group it by."""
    looks = looks_at(timeline, box, at_a_glance)
    return figures_of(looks) if looks else Figures()


def looks_at(timeline: Timeline, box: Box, at_a_glance: bool = False) -> list[Band]:
    """Return the box, or a few parts of a long one, up to any gap or retune. One that is far too wide is narrowed."""
    lower, upper = box.edges_in(timeline.span)
    looks = _looks(timeline, range(box.start, box.stop), lower, upper, at_a_glance)
    if looks and (edges := occupied_edges(looks)) and _LOOSE * (width := edges[1] - edges[0]) < upper - lower:
        middle = lower - looks[0].box_hz[0] + sum(edges) / 2
        lower, upper = max(lower, middle - _SNUG * width / 2), min(upper, middle + _SNUG * width / 2)
        return _looks(timeline, range(box.start, box.stop), lower, upper, at_a_glance) or looks
    return looks


def _looks(timeline: Timeline, samples: range, lower: float, upper: float, at_a_glance: bool) -> list[Band]:
    rate, (lowest, highest) = timeline.sample_rate, timeline.span
    segment = timeline.segment_at(max(samples.start, timeline.start))
    first = max(segment.start, timeline.start)
    start, stop = max(samples.start, first), min(samples.stop, segment.stop)
    if start >= stop or lower >= upper:
        return []
    middle, reach = (lower + upper) / 2, max(SURROUNDINGS * (upper - lower), _NARROWEST * rate) / 2
    heard = max(middle - reach, lowest), min(middle + reach, highest)
    read = timeline.reader(segment)

    def read_finite(offset: int, count: int) -> Samples:
        return np.nan_to_num(read(offset, count), posinf=0, neginf=0)

    channel = Channeliser(read_finite, rate, *heard)
    step, centre = channel.decimation, channel.offset_hz
    most = round((_GLANCE if at_a_glance else _LOOK) * min(1, _READ_FOR_EACH / step))
    spare = round(RAMP * min(stop - start, most * step))  # for the window's ramps
    start, stop = (max(first, start - spare) - segment.start) // step, min(segment.stop, stop + spare) - segment.start
    length = stop // step - start
    if at_a_glance or length <= 2 * most:
        count, starts = min(length, most if at_a_glance else length), [start]
    else:
        count, starts = most, np.linspace(start, start + length - most, _MOST_LOOKS).astype(int).tolist()
    if count < _FEWEST_SAMPLES:
        return []
    edges = (lower - centre, upper - centre), (heard[0] - centre, heard[1] - centre)
    return [Band(np.nan_to_num(channel.read(each, count), posinf=0, neginf=0), channel.rate, *edges) for each in starts]
