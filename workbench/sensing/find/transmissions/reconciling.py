"""Brings the line search's results together with the box search's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.lines.search import Hit, Search
from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.spectrogram.block import Block
from workbench.sensing.find.spectrogram.grid import Grid

_DEAFENING = 3e4  # times one bin's noise; its skirts then ripple across the span in SCS's unwindowed dwells


@dataclass(frozen=True)
class Verdict:
    """What SCS made of one window."""

    start: int  # samples from the segment's start
    stop: int
    hits: list[Hit]
    statistics: Values  # T in each band


def with_lines(
    signals: Sequence[Patch],
    pieces: Sequence[Patch],
    verdicts: Sequence[Verdict],
    search: Search,
    grid: Grid,
    block: Block,
) -> list[Patch]:
    """Give each signal its T, and add a patch for each hit that no signal or piece of one explains."""
    if not verdicts:
        return list(signals)
    starts, stops = np.array([(grid.frame_at(each.start), grid.frame_at(each.stop) + 1) for each in verdicts]).T
    statistics = np.array([verdict.statistics for verdict in verdicts])
    unexplained = [{hit: grid.place_of(hit.peak_hz) for hit in verdict.hits} for verdict in verdicts]

    def windows_of(patch: Patch) -> slice:
        return slice(int(np.searchsorted(stops, patch.start, "right")), int(np.searchsorted(starts, patch.stop)))

    def explain(patch: Patch) -> list[Hit]:
        """Return the hits in its core, and strike out those on its skirts too."""
        covered, margin, hits = np.flatnonzero(patch.energy), patch.width / 2 if patch.snr > 1 else 0, []
        lowest, highest = covered.min(initial=patch.low) - 1 - margin, covered.max(initial=patch.high) + 2 + margin
        if patch.strength > _DEAFENING:
            lowest, highest = -1, grid.bins + 1
        for places in unexplained[windows_of(patch)]:
            for hit in [hit for hit, place in places.items() if lowest <= place <= highest]:
                if patch.low <= places.pop(hit) <= patch.high:
                    hits.append(hit)
        return hits

    result = []
    for patch in sorted(signals, key=lambda patch: -patch.strength):
        bands = search.bands_over(grid.offset_hz(patch.low), grid.offset_hz(patch.high))
        best = max(explain(patch), key=lambda hit: hit.excess, default=None)
        result.append(replace(patch, statistic=float(statistics[windows_of(patch), bands].max(initial=0)), hit=best))
    for piece in pieces:
        explain(piece)
    for verdict, places, start, stop in zip(verdicts, unexplained, starts, stops, strict=True):
        if not block.overloaded[block.rows(start, stop)].any():
            result += [_line(hit, verdict, search.plan.bin_width, grid, block) for hit in places]
    return result


def _line(hit: Hit, verdict: Verdict, bin_width: float, grid: Grid, block: Block) -> Patch:
    start = min(grid.frame_at(verdict.start), grid.frames - 1)
    stop = max(grid.frame_at(verdict.stop), start + 1)
    peak = min(max(0, math.floor(grid.place_of(hit.peak_hz))), grid.bins - 1)
    gain = float(block.slow_gain[min(max(0, (start + stop) // 2 - block.first), len(block.valid) - 1)])
    energy = np.zeros(grid.bins)
    energy[peak] = hit.excess * bin_width / grid.bin_width * gain * (stop - start)
    return Patch(
        start=start,
        stop=stop,
        low=peak,
        high=peak + 1,
        energy=energy,
        frames_on=stop - start,
        gain=gain,
        cut_start=True,  # whole windows are too coarse to show that two lines began together
        cut_stop=True,
        statistic=hit.statistic,
        hit=hit,
        by_energy=False,
    )
