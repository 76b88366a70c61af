"""Boxes the one signal at a given place, without reading the whole of a long recording."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from workbench.sensing.find.feature import Feature
from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.pausing import finish
from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.segment import BLOCK_SAMPLES, SegmentSearch
from workbench.sensing.find.transmissions.tracker import Tracker
from workbench.sensing.spectral.levels import occupied

_NEAR = 0.01  # of the span, and of the frames searched: how far a click may miss by
_PROBE_SAMPLES = 1 << 17  # at most
_STRIDE = 1.6  # each probe goes this many times further than the last


def fit(search: SegmentSearch, sample: int, offset_hz: float) -> Generator[None, None, Feature | None]:
    """Search one block around the sample in full. A signal that runs out of it is followed by probes."""
    grid = search.grid
    frame, count = grid.frame_at(sample), min(grid.frames, BLOCK_SAMPLES // grid.hop)
    first = min(max(0, frame - count // 2), grid.frames - count)
    result = yield from search.search(range(first, first + count))
    patches = yield from Tracker(search.joiner).add(result.patches, math.inf)

    def miss(patch: Patch) -> tuple[float, float]:
        """How far off it is, and then its area: a click on a line that crosses a burst means the line."""
        (low, high), place = occupied(patch.energy), grid.place_of(offset_hz)
        across = max(0, low - place, place - high) / max(2, _NEAR * grid.bins)
        along = max(0, patch.start - frame, frame - patch.stop) / max(2, _NEAR * count)
        return max(across, along), patch.width * patch.length

    patch = min(patches, key=miss, default=None)
    if patch is None or miss(patch)[0] > 1:
        return None
    start, stop, bridge = patch.start, patch.stop, search.joiner.bridge(patch)
    if first > 0 and start - first <= bridge:
        start = _follow(search, patch, -1)
    if first + count < grid.frames and first + count - stop <= bridge:
        stop = _follow(search, patch, +1)
    longer = (stop - start) / patch.length
    frames_on = round(patch.frames_on * longer)
    return search.feature(replace(patch, start=start, stop=stop, energy=patch.energy * longer, frames_on=frames_on))


def _follow(search: SegmentSearch, patch: Patch, direction: int) -> int:
    """Return the frame where it starts (-1) or stops (+1). A long stride can pass over a pause."""
    edge = patch.stop if direction > 0 else patch.start
    room = search.grid.frames - edge if direction > 0 else edge
    size = int(max(16, min(2 * search.joiner.bridge(patch), _PROBE_SAMPLES / search.grid.hop)))
    half_level = patch.energy[patch.low : patch.high].sum() / patch.length / 2

    def evidence(distance: int, count: int) -> Values:
        """Each frame's power over half the signal's, going outwards from this far beyond the edge."""
        near, far = edge + direction * distance, edge + direction * min(room, distance + count)
        if near == far or not (block := finish(search.block(range(min(near, far), max(near, far))))):
            return np.zeros(0)
        power = (block.cells[:, patch.low : patch.high] - block.slow_gain[:, None]).sum(axis=1, dtype=np.float64)
        return np.asarray(power - half_level)[::direction]

    on, off = 0, 0  # distances at which it is known to be on, and first found to be off
    while off < room - size and evidence(off, size).sum() > 0:
        on, off = off, min(room - size, int(off * _STRIDE) + size)
    while off - on > size:
        middle = (on + off) // 2
        on, off = (middle, off) if evidence(middle, size).sum() > 0 else (on, middle)
    totals = np.concatenate([[0], evidence(on, 3 * size).cumsum()])
    return edge + direction * (on + int(totals.argmax()))
