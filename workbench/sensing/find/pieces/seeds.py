"""A scan statistic: which rectangles of a spectrogram hold more power than noise would."""

import math
from collections.abc import Generator, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.spectrogram.grid import CELLS_PER_LOOK, Cells

LEAST_LEVEL = 1.2  # over the floor, which no real receiver holds flatter than this
# Chances that noise has of passing a score s, for each cell searched, in units of exp(-s). From simulation.
_CHANCES_PER_CELL = 1.0
_MOST_SEEDS = 1000  # of one shape
_SMALL, _SMALL_SIDES, _LARGE_SIDES = 8, (2, 4, 8), tuple(16 << doublings for doublings in range(24))
_STRIPE_CELLS = 1 << 17

Rectangles = NDArray[np.int64]  # a row of a Rectangle's four numbers for each
_Seeds = tuple[Rectangles, Values]  # and each one's sum over the least that makes a seed


class Rectangle(NamedTuple):
    start: int  # frames
    stop: int
    low: int  # bins
    high: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.start, self.stop), slice(self.low, self.high)


def score(level: float, cells: float) -> float:
    """Return the log likelihood ratio of cells whose mean is `level` times the floor."""
    return cells / CELLS_PER_LOOK * (level - 1 - math.log(level)) if level > 1 else 0.0


def score_threshold(pfa: float, cells: int) -> float:
    """Return the score that the best rectangle among this many cells of noise passes with probability `pfa`."""
    return math.log(_CHANCES_PER_CELL * max(cells, 1000) / pfa)


@lru_cache(maxsize=256)
def level_for(wanted_score: float, cells: int) -> float:
    """Invert `score`."""
    rate = min(wanted_score * CELLS_PER_LOOK / cells, 500)
    return max(LEAST_LEVEL, -float(special.lambertw(-math.exp(-1 - rate), -1).real))


def discount(roughness: float, width: int, bins: int) -> float:
    """Return how many times too high impulses make a score. They lift neighbouring bins together."""
    return 1 + roughness * 16 * min(width / bins, 0.5)


def seeds(cells: Cells, least_score: float, roughness: float) -> Generator[None, None, tuple[Rectangles, bool]]:
    """Return rectangles that reach a score, those surest to be strong first, and whether that is all of them.

    Their sides double from two cells, and each overlaps the next of its shape by half.
    """
    shapes: dict[tuple[int, int], _Shape] = {}
    for first, length, width, sums in _rectangle_sums(cells):
        if (length, width) not in shapes:
            level = level_for(least_score * discount(roughness, width, cells.shape[1]), length * width)
            shapes[length, width] = _Shape(length, width, level * length * width)
        shapes[length, width].add(first, sums)
        if length == width == 2:
            yield None
    found = [part for shape in shapes.values() for part in shape.seeds]
    rectangles = np.concatenate([np.zeros((0, 4), np.int64), *(rectangles for rectangles, _ in found)])
    heights = np.concatenate([np.zeros(0), *(heights for _, heights in found)])
    return rectangles[np.argsort(-heights, kind="stable")], all(shape.is_complete for shape in shapes.values())


class _Shape:
    """The seeds of one length and width. Of too many, only the best at each time is kept."""

    def __init__(self, length: int, width: int, least_sum: float) -> None:
        self._length, self._width, self._least_sum = length, width, least_sum
        self._count = 0
        self._all: list[_Seeds] = []
        self._best: list[_Seeds] = []

    @property
    def is_complete(self) -> bool:
        return self._count <= _MOST_SEEDS

    @property
    def seeds(self) -> list[_Seeds]:
        return self._all if self.is_complete else self._best

    def add(self, first: int, sums: Cells) -> None:
        if sums.max(initial=0) <= self._least_sum:
            return
        if self.is_complete:
            above = sums > self._least_sum
            self._count += int(np.count_nonzero(above))
            if self.is_complete:
                self._all.append(self._at(first, sums, *np.divmod(np.flatnonzero(above), sums.shape[1])))
        places = sums.argmax(axis=1)
        rows = np.flatnonzero(sums[np.arange(len(sums)), places] > self._least_sum)
        self._best.append(self._at(first, sums, rows, places[rows]))

    def _at(self, first: int, sums: Cells, rows: NDArray[np.int64], places: NDArray[np.int64]) -> _Seeds:
        starts, lows = first + rows * (self._length // 2), places * (self._width // 2)
        rectangles = np.array([starts, starts + self._length, lows, lows + self._width]).T
        return rectangles, sums[rows, places].astype(float) / self._least_sum


def _rectangle_sums(cells: Cells) -> Iterator[tuple[int, int, int, Cells]]:
    """Yield a first frame, a length, a width, and the sums of such rectangles from that frame on.

    Small rectangles are most of the work. They are taken in stripes that fit the processor's cache,
    and the large ones from copies that are pooled along the way.
    """
    frames, bins = cells.shape
    stripe_frames = max(1, _STRIPE_CELLS // bins // _SMALL) * _SMALL
    by_bins, by_frames = [], []
    for first in range(0, frames, stripe_frames):
        stripe = cells[first : first + stripe_frames + _SMALL // 2]
        for length, width, sums in _doubled_both_ways(stripe, _SMALL_SIDES, _SMALL_SIDES):
            yield first, length, width, sums[: stripe_frames // (length // 2)]
        by_bins.append(_pool_bins(stripe[:stripe_frames]))
        by_frames.append(_pool_frames(stripe[:stripe_frames]))
    wide, long = np.concatenate(by_bins), np.concatenate(by_frames)
    for pooled, lengths, widths in (
        (wide, _SMALL_SIDES, _LARGE_SIDES),
        (long, _LARGE_SIDES, _SMALL_SIDES),
        (_pool_bins(long), _LARGE_SIDES, _LARGE_SIDES),
    ):
        for length, width, sums in _doubled_both_ways(pooled, lengths, widths):
            yield 0, length, width, sums


def _pool_bins(cells: Cells) -> Cells:
    return (cells.reshape(-1, _SMALL) @ np.ones(_SMALL, np.float32)).reshape(len(cells), cells.shape[1] // _SMALL)


def _pool_frames(cells: Cells) -> Cells:
    whole = cells[: len(cells) // _SMALL * _SMALL]
    return np.ones(_SMALL, np.float32) @ whole.reshape(-1, _SMALL, cells.shape[1])


def _doubled_both_ways(cells: Cells, lengths: Sequence[int], widths: Sequence[int]) -> Iterator[tuple[int, int, Cells]]:
    for width, columns in zip(widths, _doubled_across(cells), strict=False):
        for length, sums in zip(lengths, _doubled_down(columns), strict=False):
            yield length, width, sums


def _doubled_down(rows: Cells) -> Iterator[Cells]:
    """Yield the sums of 2, 4, 8... rows, starting every 1, 2, 4... rows."""
    while len(rows) > 1:
        sums = rows[:-1] + rows[1:]
        yield sums
        rows = sums[::2]


def _doubled_across(cells: Cells) -> Iterator[Cells]:
    """The same for columns, whose number is a power of two. Adding them as one long row is twice as quick."""
    flat, (rows, columns) = cells.ravel(), cells.shape
    while columns > 1:
        sums = np.empty((rows, columns), np.float32)
        np.add(flat[:-1], flat[1:], out=sums.ravel()[:-1])
        sums[:, -1] = 0  # these ran on into the next row
        yield sums
        flat, columns = sums.ravel()[::2], columns // 2
