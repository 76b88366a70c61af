"""What the band did earlier: whether its floor is flat, and whether anything has risen over all that it held.

Both are tests of a window against the reference cells before it, as in cell-averaging CFAR (Finn and Johnson, RCA
Review 29, 1968), with time in place of range.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from workbench.sensing.detect.shape import ShapedWindows, level_of, uneven_floor, without_lines
from workbench.sensing.spectral.stft import Mask, Values

MEMORY = 32  # windows
_FLOOR_LAG = 8  # windows: by then a signal has switched presence on, and so is not taken for the floor
_RISE_LAG = 2  # the window just before may hold a signal's first dwells
_UNEVEN_CHANCE = 0.2  # a bound, and a loose one: white noise is called uneven far less often
_STILL_RISEN_CHANCE, _STILL_RISEN_WINDOWS = 1e-3, 4  # so that a signal near the limit does not flicker
_LINE, _FADE = 2.5, 10.0  # a line this far over its floor may have been in a fade this deep


@dataclass(frozen=True)
class _Ceiling:
    """The most that each column held before a rise, over the band's median at the time."""

    shape: Values
    level: float  # the lowest of those medians
    power: float  # the whole band's, at its highest
    looks: float


class BandHistory:
    """Give it the counted windows of one unbroken stretch, in order. Noise makes one rise in 1 / `chance` at most."""

    def __init__(self, bins: int, chance: float) -> None:
        self._bins, self._chance = bins, chance
        self._kept: list[ShapedWindows] = []
        self._ceiling: _Ceiling | None = None  # held while the memory has a rise in it
        self._since_rise = MEMORY

    def add(self, windows: ShapedWindows) -> tuple[Mask, Mask]:
        """Return for each window whether the floor before it was uneven, and whether it has risen."""
        seen = ShapedWindows.join([*self._kept, windows])
        self._kept, first = [seen[-MEMORY - _FLOOR_LAG :]], len(seen) - len(windows)
        levels = level_of(seen.means)
        return self._is_uneven(seen, levels, first), self._has_risen(seen, levels, first)

    def _is_uneven(self, seen: ShapedWindows, levels: Values, first: int) -> Mask:
        """A χ² test of the mean shape, in which dips count and lines do not."""
        counts = np.arange(first, len(seen)) + 1
        stops = np.maximum(np.minimum(counts, _FLOOR_LAG), counts - _FLOOR_LAG)
        starts, columns = np.maximum(0, stops - MEMORY), seen.means.shape[1]
        variances = 1 / (seen.looks * (self._bins // columns) - 0.5)  # of the log of a gamma variable
        totals = np.cumsum(np.pad(np.column_stack([np.log(seen.means / levels), variances]), ((1, 0), (0, 0))), axis=0)
        sums = totals[stops] - totals[starts]
        shapes = np.minimum(sums[:, :-1], without_lines(sums[:, :-1], 5))
        return np.asarray(columns * shapes.var(axis=1) / sums[:, -1] > special.chdtri(columns - 1, _UNEVEN_CHANCE))

    def _has_risen(self, seen: ShapedWindows, levels: Values, first: int) -> Mask:
        shapes = seen.peaks / levels
        # A spur wanders, so it is allowed the column on each side too.
        highest = ndimage.maximum_filter(shapes, (MEMORY, 3), origin=((MEMORY - 1) // 2, 0), mode="nearest")
        looks = 2 * seen.looks.max()
        least = special.fdtri(looks, looks * MEMORY, 1 - self._chance / self._bins)
        may_rise = [False] * _RISE_LAG + (shapes[_RISE_LAG:] > least * highest[:-_RISE_LAG]).any(axis=1).tolist()
        risen = np.zeros(len(seen), bool)
        for row in range(first, len(seen)):
            self._since_rise += 1
            ceiling = self._ceiling if self._since_rise <= MEMORY else None
            if ceiling is None and may_rise[row]:
                earlier = slice(max(0, row - _RISE_LAG + 1 - MEMORY), row - _RISE_LAG + 1)
                ceiling = _ceiling_of(seen[earlier], levels[earlier], highest[row - _RISE_LAG])
                if _has_only_moved(seen.means[row], seen.means[row - _RISE_LAG], ceiling):
                    continue
            if ceiling is None:
                continue
            # A change of gain or an impulse lifts all columns alike. A shape that a falling median bares is no rise.
            height = (shapes[row] / ceiling.shape).max() * min(1.0, levels[row, 0] / ceiling.level)
            chance = _STILL_RISEN_CHANCE if self._since_rise <= _STILL_RISEN_WINDOWS else self._chance
            if self._bins * special.fdtrc(2 * seen.looks[row], 2 * ceiling.looks, height) < chance:
                risen[row], self._ceiling, self._since_rise = True, ceiling, 0
        return risen[first:]


def _ceiling_of(earlier: ShapedWindows, levels: Values, highest: Values) -> _Ceiling:
    floor = uneven_floor(np.mean(earlier.means / levels, axis=0, keepdims=True), earlier.looks[:1])[0]
    shape = np.where(highest > _LINE * floor, _FADE * highest, highest)
    return _Ceiling(shape, float(levels.min()), float(earlier.means.sum(axis=1).max()), float(earlier.looks.sum()))


def _has_only_moved(now: Values, before: Values, ceiling: _Ceiling) -> bool:
    """A carrier that drifts, or that begins to be frequency-modulated, leaves its column and adds no power."""
    line = before.argmax()
    has_left = before[line] - now[line] > max(0.1 * before[line], (now - before).max() / 2)
    return bool(has_left and before[line] > _LINE * np.median(before) and now.sum() < 1.5 * ceiling.power)
