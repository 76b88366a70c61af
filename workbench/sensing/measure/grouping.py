"""Puts boxes that look like one kind of transmitter together, by average linkage (Sokal and Michener, 1958).

The distance between two boxes is their largest difference in any trait, in units of what one kind may vary by.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.spatial import distance

from workbench.counting import in_batches
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.measure.figures import Figures
from workbench.sensing.measure.symbol_rate import Keying

LINE = "line"  # a sort
_OFF_CENTRE = 0.6  # of the width
_WIDTHS = math.log(3.0)  # a box grows with its SNR, as more of the skirts show
_CORES, _KURTOSES, _RATES = math.log(1.6), math.log(1.4), math.log(1.05)  # an RC clock follows its battery
_LENGTHS = math.log(1.8)
_WITH_ONE_CLOCK = 2.0  # times as much in frequency, length and shape: a shared clock is strong evidence
_OTHER_KEYING = 1.5
_FAR = 3.0  # so that a few odd boxes cannot hold two halves of one kind apart
_UNKEYED_SHARE, _FEWEST_UNKEYED = 0.25, 3  # more boxes without a symbol rate than the measurement misses
_MOST_LINKED = 1500  # at a time, since linking takes the square of this

Table = NDArray[np.float64]


class BoxTraits(NamedTuple):
    frequency_hz: float  # of its middle: an offset, where the centre is unknown
    drift_hz: float  # how far the crystals may have moved that
    width_hz: float
    length_s: float
    is_cut_short: bool = False  # by an end of its recording
    sort: str = ""  # boxes of different sorts never share a group
    figures: Figures = Figures()


def groups_of(boxes: Sequence[BoxTraits], checkpoint: Checkpoint = unwatched) -> list[int]:
    """Return each one's group. They count from 1, in the order of their first boxes.

    The steady lines share the last one, since most are spurs.
    """
    groups = _groups_of_signals([each for each in boxes if each.sort != LINE], checkpoint)
    of_signals, of_lines = iter(groups), max(groups, default=0) + 1
    return [of_lines if each.sort == LINE else next(of_signals) for each in boxes]


def _groups_of_signals(boxes: Sequence[BoxTraits], checkpoint: Checkpoint) -> list[int]:
    table, groups = _table(boxes), np.zeros(len(boxes), int)
    waiting = np.argsort(table[:, 0], kind="stable")
    while len(waiting):
        linked, waiting = waiting[:_MOST_LINKED], waiting[_MOST_LINKED:]
        groups[linked] = groups.max() + _linked(table[linked])
        for batch in in_batches(range(len(waiting)), 200):
            checkpoint(int(np.count_nonzero(groups)), len(groups))
            rows = waiting[batch.start : batch.stop]
            groups[rows] = _nearest_groups(table[rows], table[linked], groups[linked])
            if not groups[rows].any():  # they are in order of frequency, so the rest are further still
                break
        waiting = waiting[groups[waiting] == 0]
    numbers: dict[tuple[int, bool], int] = {}
    keys = zip(groups.tolist(), _unkeyed_among(groups, boxes), strict=True)
    return [numbers.setdefault(key, len(numbers) + 1) for key in keys]


def in_company(boxes: Sequence[BoxTraits]) -> list[bool]:
    """Return which could share a group with another. The rest need not be measured."""
    table, found = _table(boxes), list[bool]()
    if len(boxes) > _MOST_LINKED:
        return [True] * len(boxes)
    for batch in in_batches(range(len(boxes)), 200):
        apart = _distances(table[batch.start : batch.stop], table, leeway=_WITH_ONE_CLOCK)
        found += ((apart < 1).sum(axis=1) > 1).tolist()
    return found


def _table(boxes: Sequence[BoxTraits]) -> Table:
    sorts = {sort: number for number, sort in enumerate({each.sort for each in boxes})}
    rows = [
        [
            each.frequency_hz,
            max(_OFF_CENTRE * each.width_hz, each.drift_hz, 1e-9),
            sorts[each.sort],
            each.is_cut_short,
            get_args(Keying).index(each.figures.clock.keying) if each.figures.clock else math.nan,
            *(math.log(value) if value else math.nan for value in (each.width_hz, each.length_s, *_measured(each))),
        ]
        for each in boxes
    ]
    return np.array(rows, float).reshape(-1, 10)


def _measured(box: BoxTraits) -> tuple[float | None, ...]:
    return box.figures.symbol_rate_hz, box.figures.core_hz, box.figures.kurtosis


def _distances(some: Table, others: Table, leeway: float = 1.0) -> Table:
    """A trait that either lacks does not count."""
    ours, theirs = some.T[:, :, None], others.T[:, None, :]
    hertz, _, sort, _, keying, width, length, rate, core, kurtosis = ours - theirs
    may_be_longer = np.where(length < 0, ours[3], theirs[3]) > 0
    leeways = np.where(np.abs(rate) < _RATES, _WITH_ONE_CLOCK, leeway)
    terms = [
        hertz / np.maximum(ours[1], theirs[1]) / leeways,
        np.sign(keying) * _OTHER_KEYING,
        sort * _FAR,
        width / _WIDTHS,
        np.where(may_be_longer, 0, length) / _LENGTHS / leeways,
        rate / _RATES,
        core / _CORES / leeways,
        kurtosis / _KURTOSES,
    ]
    return np.asarray(np.minimum(np.fmax.reduce(np.abs(terms)), _FAR))


def _linked(table: Table) -> NDArray[np.intp]:
    if len(table) == 1:
        return np.ones(1, np.intp)
    parts = [_distances(table[batch.start : batch.stop], table) for batch in in_batches(range(len(table)), 200)]
    tree = hierarchy.linkage(distance.squareform(np.concatenate(parts), checks=False), "average")
    return np.asarray(hierarchy.fcluster(tree, 1.0, "distance"), np.intp)


def _nearest_groups(some: Table, linked: Table, groups: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return 0 for one that is near no group."""
    order = np.argsort(groups)
    numbers, starts, sizes = np.unique(groups[order], return_index=True, return_counts=True)
    means = np.add.reduceat(_distances(some, linked[order]), starts, axis=1) / sizes
    return np.where(means.min(axis=1) < 1, numbers[means.argmin(axis=1)], 0)


def _unkeyed_among(groups: NDArray[np.intp], boxes: Sequence[BoxTraits]) -> list[bool]:
    """Return which are many, clear and without symbols, in a group that has them: FM beside FSK, for example."""
    is_keyed = np.array([each.figures.clock is not None for each in boxes], bool)
    is_unkeyed = ~is_keyed & np.array([each.figures.kurtosis is not None for each in boxes], bool)
    keyed, unkeyed = np.bincount(groups, is_keyed), np.bincount(groups, is_unkeyed)
    parts = np.minimum(keyed, unkeyed) >= np.maximum(_FEWEST_UNKEYED, _UNKEYED_SHARE * (keyed + unkeyed))
    return list(map(bool, is_unkeyed & parts[groups]))
