"""Chooses carriers that clash with nothing, in the quietest places that will hold them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from workbench.progress import Checkpoint, part_of, unwatched
from workbench.sensing.scan.beam import packings_within, work_of
from workbench.sensing.scan.intermodulation import Hertz, Placing, Spacing
from workbench.sensing.scan.rulers import rulers_within, without_even_threes

_CEILINGS_DB = 1.0, 3.0, 6.0, 12.0, math.inf  # over the quietest place. Louder ones are used only if they must be
_WORK_UNDER_A_CEILING, _LAST_WORK = 2e7, 1.5e8  # about 0.2 s and 1.5 s
_WORTH_A_SPARE_DB = 2.0  # the others are not moved to places louder by more than this, to make room for a spare
#: Of the work, by the end of each. Beams do best in a narrow band, rulers in a wide one, and trial and error among
#: kept carriers.
_BEAMS_SHARE, _RULERS_SHARE = 0.3, 0.7
_BEAMS = (30, 1.0), (30, 0.3), (300, 1.0), (300, 0.3), (2000, 1.0)  # ways kept, and the grid over the least spacing
_RULERS_COMPARED = 24  # for each that is tried
_MOST_MOVED = 3  # carriers in one trial


def choose_carriers(
    candidates_hz: Hertz,
    levels_db: NDArray[np.floating],
    count: int,
    spares: int,
    spacing: Spacing,
    kept_hz: Sequence[int] = (),
    checkpoint: Checkpoint = unwatched,
) -> list[int]:
    """Return `count` and `spares` of the rising candidates, or as many as were found room for, the quietest first.

    The search is seeded, and is bounded by its work and not by time, so the same input gives the same result.
    """
    best: list[int] = []
    if not count or not len(candidates_hz):
        return best
    over_db = levels_db - levels_db.min()
    ceilings = sorted({over_db[over_db <= ceiling].max() for ceiling in _CEILINGS_DB})

    def over_at(hertz: int) -> float:
        return float(over_db[np.searchsorted(candidates_hz, hertz)])

    def searched(number: int, work: float) -> list[int]:
        is_under = over_db <= ceilings[number]
        search = _Search(candidates_hz[is_under], over_db[is_under], count + spares, spacing, kept_hz)
        search.run(best, work, part_of(checkpoint, number / len(ceilings), (number + 1) / len(ceilings)))
        return sorted(search.best, key=lambda hertz: (over_at(hertz), hertz))

    for number, ceiling in enumerate(ceilings):
        found = searched(number, _LAST_WORK if ceiling == ceilings[-1] else _WORK_UNDER_A_CEILING)
        if len(best) >= count and over_at(found[count - 1]) > over_at(best[count - 1]) + _WORTH_A_SPARE_DB:
            found = searched(number, 0)  # which only adds to them
        if len(best := found) == count + spares:
            break
    return best


class _Search:
    def __init__(
        self,
        candidates_hz: Hertz,
        levels_db: NDArray[np.floating],
        count: int,
        spacing: Spacing,
        kept_hz: Sequence[int],
    ) -> None:
        self._placing, self._rng = Placing(candidates_hz, spacing, kept_hz), np.random.default_rng(0)
        self._hertz, self._levels_db, self._count, self._spacing = candidates_hz, levels_db, count, spacing
        self._kept = len(kept_hz)
        self._is_open = self._placing.is_free  # of the kept carriers
        self.best: list[int] = []

    @property
    def _chosen(self) -> list[int]:
        return self._placing.carriers_hz[self._kept :]

    def run(self, so_far: Sequence[int], work: float, checkpoint: Checkpoint) -> None:
        began = self._placing.work

        def goes_on(share: float) -> bool:
            checkpoint(min(work, self._placing.work - began), work)
            return len(self.best) < self._count and self._placing.work - began < share * work

        self._start_from(so_far, self._levels_db)
        if not self.best or not goes_on(1):
            return
        self._start_from([], self._hertz)  # which packs best where products do not count
        if not any(self._spacing[1:]):
            return
        for (width, stride), direction in product(_BEAMS, (1, -1)):
            if goes_on(_BEAMS_SHARE):
                self._start_from(self._packed(width, stride, direction, lambda: goes_on(1)), self._hertz)
        if self._spacing.three_transmitter_hz:
            rulers = self._rulers()
            while goes_on(_RULERS_SHARE):
                self._start_from(next(rulers), self._hertz)
        self._start_from(self.best, self._hertz)
        while goes_on(1):
            self._move_a_few()

    def _start_from(self, seeds_hz: Iterable[int], costs: NDArray[np.number]) -> None:
        for hertz in self._chosen:
            self._placing.remove(hertz)
        for hertz in seeds_hz:
            if self._placing.is_free[np.searchsorted(self._hertz, hertz)] and len(self._chosen) < self._count:
                self._placing.add(hertz)
        self._fill(costs)

    def _fill(self, costs: NDArray[np.number]) -> None:
        """Take the cheapest free candidate, again and again."""
        while len(self._chosen) < self._count and len(free := np.flatnonzero(self._placing.is_free)):
            self._placing.add(int(self._hertz[free[costs[free].argmin()]]))
        if len(self._chosen) > len(self.best):
            self.best = self._chosen

    def _move_a_few(self) -> None:
        """Take some out and fill at random, with their own places last. Undo it if fewer fit."""
        before, costs = self._chosen, self._rng.random(len(self._hertz))
        moved = self._rng.permutation(before)[: self._rng.integers(1, _MOST_MOVED + 1)].tolist()
        for hertz in moved:
            self._placing.remove(hertz)
        costs[np.searchsorted(self._hertz, moved)] = 1
        self._fill(costs)
        if len(self._chosen) < len(before):
            for hertz in self._chosen[len(before) - len(moved) :]:
                self._placing.remove(hertz)
            for hertz in moved:
                self._placing.add(hertz)

    def _room(self, least_unit_hz: int) -> tuple[NDArray[np.bool_], int, int]:
        """Return the open places on a grid of whole tuning steps, the first of them, and the grid's own step."""
        open_hz = self._hertz[self._is_open]
        step_hz = int(np.diff(self._hertz).min()) if len(self._hertz) > 1 else 1
        unit_hz = step_hz * max(1, math.ceil(least_unit_hz / step_hz))
        places, beside = np.divmod(open_hz - open_hz[0], unit_hz)
        room = np.zeros(places[-1] + 1, bool)
        room[places[beside == 0]] = True
        return room, int(open_hz[0]), unit_hz

    def _packed(self, width: int, stride: float, direction: int, goes_on: Callable[[], bool]) -> list[int]:
        """It goes up or down the band. It is blind to products with kept carriers, so some places may be refused."""
        room, first_hz, unit_hz = self._room(round(stride * min(each for each in self._spacing if each)))
        carrier, two, three = (math.ceil(each / unit_hz) for each in self._placing.reaches_hz)
        places: tuple[int, ...] = ()
        for places in packings_within(room[::direction], (carrier, two, three), width):
            self._placing.work += work_of(room, width)
            if not goes_on() or (len(places) == self._count and not self._kept):
                break
        return [first_hz + unit_hz * range(len(room))[::direction][place] for place in places]

    def _rulers(self) -> Iterator[list[int]]:
        """Their marks are no closer than a product may come."""
        room, first_hz, unit_hz = self._room(self._spacing.three_transmitter_hz)
        rulers = rulers_within(room, math.ceil(self._spacing.carrier_hz / unit_hz), self._rng)
        rulers = (without_even_threes(each, math.ceil(self._spacing.two_transmitter_hz / unit_hz)) for each in rulers)
        while True:
            self._placing.work += _RULERS_COMPARED * (25_000 + 8 * min(len(room), 20_000))
            yield (first_hz + unit_hz * max(islice(rulers, _RULERS_COMPARED), key=len)).tolist()
