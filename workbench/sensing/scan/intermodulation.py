"""Third-order products of transmitters, and the clashes that they make. Frequencies are whole hertz.

With carriers a, b and c, the products that land among them are 2a − b and a + b − c.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Hertz = NDArray[np.int64]


class Spacing(NamedTuple):
    """The least distance from a carrier to each of these."""

    carrier_hz: int
    two_transmitter_hz: int
    three_transmitter_hz: int


class Clash(NamedTuple):
    victim_hz: int
    makers_hz: tuple[int, ...]  # a carrier; or a and b of 2a − b; or a, b and c of a + b − c
    distance_hz: int
    needed_hz: int


def clashes_in(carriers_hz: Sequence[int], spacing: Spacing) -> Iterator[Clash]:
    """A product counts against the carriers that do not make it."""
    hertz, count = np.array(carriers_hz, np.int64), len(carriers_hz)
    places = np.arange(count)
    pairs = np.array(list(combinations(range(count), 2)), np.intp).reshape(-1, 2)
    ordered = np.concatenate([pairs, pairs[:, ::-1]])
    triples = np.column_stack([np.repeat(pairs, count, axis=0), np.tile(places, len(pairs))])
    triples = triples[(triples[:, :2] != triples[:, 2:]).all(axis=1)]
    for makers, weights, needed_hz in zip(
        (places[:, None], ordered, triples), ([1], [2, -1], [1, 1, -1]), spacing, strict=True
    ):
        products = hertz[makers] @ np.array(weights)
        order = np.argsort(products, kind="stable")
        ranked = products[order]
        for victim, victim_hz in enumerate(carriers_hz):
            first, stop = np.searchsorted(ranked, [victim_hz - needed_hz + 1, victim_hz + needed_hz])
            for near in order[first:stop].tolist():
                if victim not in makers[near]:
                    distance_hz = abs(int(products[near]) - victim_hz)
                    yield Clash(victim_hz, tuple(hertz[makers[near]].tolist()), distance_hz, needed_hz)


class Placing:
    """Carriers that come and go, and the candidates that one more could take without any clash."""

    def __init__(self, candidates_hz: Hertz, spacing: Spacing, kept_hz: Sequence[int]) -> None:
        """The candidates rise."""
        self.candidates_hz, self.carriers_hz = candidates_hz, list[int]()
        self.work = 0  # in values handled: a clock that is the same on every machine
        # A product's distance from one of its own makers is a distance of the kind before, so it holds there too.
        self.reaches_hz = max(spacing), max(spacing[1:]), spacing[2]
        self._objections = np.zeros(len(candidates_hz), np.int64)
        for hertz in kept_hz:
            self.add(hertz)

    @property
    def is_free(self) -> NDArray[np.bool_]:
        return np.asarray(self._objections == 0)

    def add(self, hertz: int) -> None:
        self._objections += self._objections_from(hertz)
        self.carriers_hz.append(hertz)

    def remove(self, hertz: int) -> None:
        self.carriers_hz.remove(hertz)
        self._objections -= self._objections_from(hertz)

    def _objections_from(self, new: int) -> NDArray[np.int64]:
        """Count the ways in which each candidate x would clash with this carrier and the others.

        x + a − b is as near to c as x is to b + c − a, so only 2x − a needs a rule of its own: x near (a + b) / 2.
        """
        others, (carrier, two, three) = np.array(self.carriers_hz, np.int64), self.reaches_hz
        zones = [(np.array([2 * new]), 2 * carrier)]  # all doubled, so that halves stay whole
        if two:
            zones += [(2 * np.concatenate([2 * new - others, 2 * others - new]), 2 * two), (new + others, two)]
        if three:
            is_before = np.tri(len(others), k=-1, dtype=bool)
            apart, together = (others[:, None] - others)[is_before], (others[:, None] + others)[is_before]
            zones.append((2 * np.concatenate([new + apart, new - apart, together - new]), 2 * three))
        lowest = np.concatenate([(middles - reach) // 2 + 1 for middles, reach in zones])
        beyond = np.concatenate([(middles + reach + 1) // 2 for middles, reach in zones])
        size = len(self.candidates_hz) + 1
        starts, stops = (
            np.bincount(np.searchsorted(self.candidates_hz, np.sort(ends)), minlength=size) for ends in (lowest, beyond)
        )
        self.work += 6000 + size + 10 * len(lowest)
        return np.asarray(np.cumsum(starts - stops)[:-1], np.int64)
