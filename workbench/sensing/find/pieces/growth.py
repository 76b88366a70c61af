"""Grows a seed into the likeliest rectangle around it, and follows its skirts."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.pieces.seeds import LEAST_LEVEL, Rectangle
from workbench.sensing.find.spectrogram.grid import CELLS_PER_LOOK, Cells

_GIVE_UP = 9.0  # an edge stops moving once the log likelihood has fallen this far below its best
_RANGE = 30.0  # a strong signal's edge is where it has fallen towards this share of its level, not to the floor
_ROUNDS = 12
_BESIDE = 32  # frames


class Field:
    """A spectrogram over its floor, from which signals are taken one at a time."""

    def __init__(self, cells: Cells, free: Cells) -> None:
        self.cells = cells  # 0 where not free
        self.free = free  # 1, or 0 where taken or silent; such cells speak neither for a signal nor against it

    def level(self, area: Rectangle) -> tuple[float, float]:
        """Return the mean and the number of the free cells."""
        count = float(self.free[area.slices].sum())
        return float(self.cells[area.slices].sum()) / max(count, 1), count

    def spectrum(self, area: Rectangle) -> tuple[Values, Values]:
        """Return the sum and the number of the free cells in each bin."""
        return self.cells[area.slices].sum(axis=0).astype(float), self.free[area.slices].sum(axis=0).astype(float)

    def envelope(self, area: Rectangle) -> tuple[Values, Values]:
        """Return the sum and the number of the free cells in each frame."""
        sums, counts = (np.einsum("fk->f", each[area.slices]).astype(float) for each in (self.cells, self.free))
        return sums, counts

    def take(self, area: Rectangle) -> None:
        self.cells[area.slices] = self.free[area.slices] = 0

    def grow(self, area: Rectangle) -> Rectangle:
        """Move the times and the edges in turn to the likeliest change points."""
        frames, bins = self.cells.shape
        for _ in range(_ROUNDS):
            before, level = area, self.level(area)[0]
            reach = max(64, 4 * (area.stop - area.start))
            first, last = max(0, area.start - reach), min(frames, area.stop + reach)
            evidence = _evidence(*self.envelope(area._replace(start=first, stop=last)), level)
            start, stop = _likeliest_run(evidence, area.start - first, area.stop - first)
            area = Rectangle(first + start, first + stop, area.low, area.high)

            reach = max(24, area.high - area.low)
            first, last = max(0, area.low - reach), min(bins, area.high + reach)
            sums, counts = self.spectrum(Rectangle(area.start, area.stop, first, last))
            inside = slice(area.low - first, area.high - first)
            evidence = _evidence(sums, counts, sums[inside].sum() / max(1, counts[inside].sum()))
            low, high = _likeliest_run(evidence, inside.start, inside.stop)
            area = Rectangle(area.start, area.stop, first + low, first + high)
            if area == before:
                break
        return area

    def skirts(self, area: Rectangle, level: float) -> Values:
        """Return the level over the floor in each bin beside a signal, for as far as it keeps falling."""
        bins, width = self.cells.shape[1], area.high - area.low
        reach = int(min(bins, width * (math.sqrt(level) - 1) + 1))
        first, last = max(0, area.low - reach), min(bins, area.high + reach)
        sums, counts = self.spectrum(Rectangle(area.start, area.stop, first, last))
        excess = np.maximum(sums / np.maximum(counts, 1) - self._neighbours(area, level, first, last), 0)
        result = np.zeros(bins)
        frames = area.stop - area.start
        result[first : area.low] = _falling(excess[: area.low - first][::-1], level, width, frames)[::-1]
        result[area.high : last] = _falling(excess[area.high - first :], level, width, frames)
        return result

    def _neighbours(self, area: Rectangle, level: float, low: int, high: int) -> Values:
        """Return the level in each bin that is there both before and after a signal, and so is not its skirt."""
        sides = []
        for start, stop in (area.start - _BESIDE, area.start), (area.stop, area.stop + _BESIDE):
            if start < 0 or stop > len(self.cells) or self.level(area._replace(start=start, stop=stop))[0] > level / 3:
                return np.ones(high - low)  # it may be keyed, and on there too
            sums, counts = self.spectrum(Rectangle(start, stop, low, high))
            sides.append(sums / np.maximum(counts, 1))
        both = np.minimum(*sides)
        return np.where(both > 1.5, np.maximum(*sides), 1.0)


def _evidence(sums: Values, counts: Values, level: float) -> Values:
    level = max(level, LEAST_LEVEL)
    ground = max(1.0, level / _RANGE)
    return (sums * (1 / ground - 1 / level) - counts * math.log(level / ground)) / CELLS_PER_LOOK


def _likeliest_run(evidence: Values, start: int, stop: int) -> tuple[int, int]:
    """Return the run that holds the best part of `start` to `stop`, and crosses no convincing gap."""
    smoothed = ndimage.uniform_filter1d(evidence[start:stop], max(1, (stop - start) // 4), mode="constant")
    anchor = start + int(smoothed.argmax())
    start, stop = anchor - _best_reach(evidence[:anchor][::-1]), anchor + _best_reach(evidence[anchor:])
    return start, max(stop, start + 1)


def _best_reach(evidence: NDArray[np.float64]) -> int:
    totals = np.concatenate([[0], evidence.cumsum()])
    lost = np.maximum.accumulate(totals) - totals > _GIVE_UP
    return int(totals[: lost.argmax() if lost.any() else None].argmax())


def _falling(excess: Values, level: float, width: int, frames: int) -> Values:
    if not len(excess):
        return excess
    pooled = max(3, width // 8, 16 // frames) | 1
    lowest = np.minimum.accumulate(ndimage.uniform_filter1d(excess, pooled, mode="nearest"))
    widest = level * (width / (width + np.arange(len(excess)))) ** 2  # even hard keying falls this fast
    audible = lowest > max(0.1, 1.5 * math.sqrt(CELLS_PER_LOOK / (frames * pooled)))
    return np.where(audible, np.minimum(excess, np.minimum(4 * lowest, widest)), 0)
