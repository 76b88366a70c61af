"""A scan statistic (Glaz, Naus and Wallenstein, 2001): which rectangles of a spectrogram are too strong for noise.

L looks with a mean of r times the floor have the log likelihood ratio L (r − 1 − ln r). By Chernoff's bound noise
passes a score s with a chance under exp(−s), so ln(cells / P_FA) keeps a whole search to its P_FA.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.sensing.spectral.stft import Mask, Powers

# Frames overlap by half and lose nothing, so a sum of n cells of noise is no wilder than n / 2 independent ones.
CELLS_PER_LOOK = 2
#: By share of the span, how closely a real receiver holds to its floor. Impulses and the gain change it broadly.
_FLATNESS = (0.004, 0.01, 0.15, 0.5), (1.2, 1.33, 1.33, 2.0)
_BROAD, _MOST_RISEN = 0.15, 3.0  # the further the floor has risen, the narrower the humps on it, up to 6 dB tall
_MOST_SEEDS, _GROUPS = 1000, 8  # of one shape, and the parts of the span that keep their best when there are more

Rectangles = NDArray[np.int64]  # a row of a Rectangle's four numbers for each


class Rectangle(NamedTuple):
    start: int  # frames
    stop: int
    low: int  # bins
    high: int

    @property
    def rows(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def band(self) -> slice:
        return slice(self.low, self.high)

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def width(self) -> int:
        return self.high - self.low

    def frames_shared_with(self, other: "Rectangle") -> int:
        """It is negative by the length of any pause between them."""
        return min(self.stop, other.stop) - max(self.start, other.start)

    def bins_shared_with(self, other: "Rectangle") -> int:
        return min(self.high, other.high) - max(self.low, other.low)

    def holds(self, rectangles: Rectangles, share: float) -> Mask:
        """Return which rectangles have more than a share of their cells in this one."""
        start, stop, low, high = rectangles.T
        frames = np.maximum(0, np.minimum(stop, self.stop) - np.maximum(start, self.start))
        bins = np.maximum(0, np.minimum(high, self.high) - np.maximum(low, self.low))
        return np.asarray(frames * bins > share * (stop - start) * (high - low))


def score(level: float, cells: float) -> float:
    return cells / CELLS_PER_LOOK * (level - 1 - math.log(level)) if level > 1 else 0.0


def score_threshold(pfa: float, cells: int) -> float:
    return math.log(max(cells, 1000) / pfa)


def overdispersion(roughness: float, share_of_span: float) -> float:
    """Return how many times too high impulses make a score. They lift neighbouring bins together."""
    return 1 + roughness * 16 * min(share_of_span, 0.5)


def least_level(share_of_span: float, gain: float = 1.0) -> float:
    """Return the level over the floor under which nothing of this width is believed, however long it lasts."""
    # What lifts the floor seldom has the floor's shape, so it has humps of its own.
    risen = min(max(0.0, 2 * (gain - 1)), _MOST_RISEN) * min(1.0, gain * share_of_span / _BROAD)
    return risen + float(np.interp(share_of_span, *_FLATNESS))


@lru_cache(maxsize=1024)
def _level_for(wanted_score: float, cells: int) -> float:
    """Invert `score`."""
    return -float(special.lambertw(-math.exp(-1 - min(wanted_score * CELLS_PER_LOOK / cells, 500)), -1).real)


def seeds(cells: Powers, least_score: float, roughness: float = 0.0, pooled: int = 1) -> tuple[Rectangles, bool]:
    """Return rectangles that reach a score, those surest to be strong first, and whether that is all of them.

    Their sides double from two cells, and each overlaps the next of its shape by half. Of too many of one shape,
    only the best few at each time are kept. With frames `pooled`, it is that much quicker and leaves out the shortest.
    """
    if pooled > 1:
        cells = np.einsum("rfk->rk", cells[: len(cells) // pooled * pooled].reshape(-1, pooled, cells.shape[1]))
    found, heights, is_complete = [np.zeros((0, 4), np.int64)], [np.zeros(0)], True
    for width, columns in _doubled_across(cells):
        for length, sums in _doubled_down(columns, 2 * pooled):
            share = width / cells.shape[1]
            level = max(least_level(share), _level_for(least_score * overdispersion(roughness, share), length * width))
            if sums.max() <= (least_sum := level * length * width):
                continue
            is_seed = sums > least_sum
            if np.count_nonzero(is_seed) <= _MOST_SEEDS:
                rows, places = np.divmod(np.flatnonzero(is_seed), sums.shape[1])
            else:
                size, is_complete = max(1, sums.shape[1] // _GROUPS), False
                best = sums.reshape(-1, size).argmax(axis=1) + np.arange(0, sums.size, size)
                rows, places = np.divmod(best[is_seed.ravel()[best]], sums.shape[1])
            starts, lows = rows * (length // 2), places * (width // 2)
            found.append(np.array([starts, starts + length, lows, lows + width]).T)
            heights.append(sums[rows, places].astype(float) / least_sum)
    return np.concatenate(found)[np.argsort(-np.concatenate(heights), kind="stable")], is_complete


def _doubled_down(rows: Powers, length: int) -> Iterator[tuple[int, Powers]]:
    """Yield the sums of 2, 4, 8... rows, starting every 1, 2, 4... rows. The first are `length` frames long."""
    while len(rows) > 1:
        sums = rows[:-1] + rows[1:]
        yield length, sums
        rows, length = sums[::2], 2 * length


def _doubled_across(cells: Powers) -> Iterator[tuple[int, Powers]]:
    """The same for columns, whose number is a power of two. Adding them as one long row is twice as quick."""
    flat, (rows, columns), width = cells.ravel(), cells.shape, 2
    while columns > 1:
        sums = np.empty((rows, columns), np.float32)
        np.add(flat[:-1], flat[1:], out=sums.ravel()[:-1])
        sums[:, -1] = 0  # these ran on into the next row
        yield width, sums
        flat, columns, width = sums.ravel()[::2], columns // 2, 2 * width
