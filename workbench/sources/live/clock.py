"""Compares the samples received with the time gone by.

No receiver marks a retune in its samples, and few mark a loss. But a receiver samples at a steady rate, so whatever
has not arrived is either queued or lost. A queue drains or grows. A shortfall that stays level is a loss.

Times come from `time.perf_counter`, since `time.monotonic` ticks only every 16 ms on Windows.
"""

import math
from typing import NamedTuple

from workbench.sources.timeline import Doubt

_DRIFT = 600e-6  # how much slower than the computer's clock a crystal may run
_SPELL_S = 1.0  # jitter only ever delays samples, so the least shortfall in a spell is the true one
_LEVEL_S = 0.008  # two spells' shortfalls are level if they differ by less
_SMALLEST_LOSS_S = 0.025
_SURELY_QUEUED_S = 0.25  # every receiver can queue this much
_SLOW_SHARE = 0.985


class SampleClock:
    """How many samples a receiver has taken that have not arrived. It starts at the first arrival."""

    def __init__(self, rate: float, taken_by_then: int = 0) -> None:
        self.rate = rate
        self._shortfall = float(taken_by_then)
        self._as_of: float | None = None

    def shortfall(self, now: float) -> float:
        if self._as_of is None:
            return self._shortfall
        return self._shortfall + (now - self._as_of) * self.rate * (1 - _DRIFT)

    def count(self, samples: float, now: float) -> float:
        """Note samples that arrived or were lost, and return the shortfall. No sample comes before it is taken."""
        self._shortfall, self._as_of = max(0.0, self.shortfall(now) - samples), now
        return self._shortfall

    def set_rate(self, rate: float, now: float) -> None:
        if self._as_of is not None:
            self.count(0, now)
        self.rate = rate


class Loss(NamedTuple):
    samples: int  # the best estimate
    where: Doubt


class _Least(NamedTuple):
    shortfall: float
    position: int
    time: float


_NO_LEAST = _Least(math.inf, 0, 0.0)


class Arrivals:
    """Tells a backlog from a loss, and fresh samples from stale ones. A `position` is a sample's number."""

    def __init__(self, rate: float, burst_samples: int) -> None:
        self.carried_rate: float | None = None  # what the link delivers, while that is too little
        self._clock, self._burst = SampleClock(rate, burst_samples), burst_samples
        self._stale = 0.0
        self._explained = 0.0  # the part of the shortfall that is already accounted for
        self._is_starting = True
        self._unexplained = self._deepest = 0.0
        self._whole_until = 0  # nothing unexplained is missing before this position
        self._whole_at = self._last_arrival = 0.0  # when that was so, and when samples last came
        self._spells: list[_Least] = []
        self._least, self._spell_end = _NO_LEAST, -math.inf

    def backlog_s(self, now: float) -> float:
        """Return how long ago the newest sample received was taken."""
        return max(0.0, self._clock.shortfall(now) - self._explained) / self._clock.rate

    def retuned(self, rate: float, stale_samples: int, now: float) -> None:
        """Everything taken up to now is stale, however long it takes to come, and so are `stale_samples` more."""
        self._stale = (self._clock.shortfall(now) if self._last_arrival else 0) + stale_samples + self._drift
        if rate != self._clock.rate:
            self._clock.set_rate(rate, now)
            self._is_starting, self._whole_until, self._spells, self.carried_rate = True, 0, [], None

    def take_stale(self, count: int) -> int:
        """Return how many of the next `count` samples are stale."""
        stale = min(count, math.ceil(self._stale))
        self._stale = max(0.0, self._stale - stale)
        return stale

    def lost_here(self, lost: int | None, count: int, now: float) -> int:
        """Note a loss that the receiver reported ahead of `count` samples. Return it, by the clock if need be."""
        if lost is None:
            lost = max(1, round(self._clock.shortfall(now) - count - self._explained))
        self._explained += lost
        return lost

    def arrived(self, count: int, position: int, now: float) -> Loss | None:
        """Note `count` samples that end at `position`. Return a loss, once it is certain."""
        shortfall, self._last_arrival = self._clock.count(count, now), now
        if self._is_starting:  # just when the receiver took up this rate is not known
            self._explained, self._is_starting = shortfall, self._stale > 0
        self._explained = min(self._explained, shortfall)
        self._unexplained = shortfall - self._explained
        self._deepest = max(self._deepest, self._unexplained)
        if self._unexplained < self._smallest_loss:
            self._whole_until, self._whole_at, self._deepest = position, now, 0.0
        self._least = min(self._least, _Least(shortfall, position, now))
        if now < self._spell_end:
            return None
        if self._spell_end > -math.inf:
            self._spells = [*self._spells[-2:], self._least]
        self._least, self._spell_end = _NO_LEAST, now + _SPELL_S
        return self._judge(position, now) if len(self._spells) > 1 else None

    def doubt(self, position: int) -> Doubt | None:
        """Return the samples up to `position` that came so late that some may have been dropped."""
        if self._deepest < max(_SURELY_QUEUED_S * self._clock.rate, 2 * self._burst):
            return None
        most_lost = round(self._unexplained + self._drift + self._smallest_loss)
        return Doubt(range(self._whole_until, position), most_lost, final=False)

    @property
    def _smallest_loss(self) -> float:
        return max(_SMALLEST_LOSS_S * self._clock.rate, self._burst / 2)

    @property
    def _drift(self) -> float:
        """How far the two clocks may have parted, since they can be compared only when no samples are late."""
        return 2 * _DRIFT * (self._last_arrival - self._whole_at) * self._clock.rate

    def _judge(self, position: int, now: float) -> Loss | None:
        first, (before, last), rate = self._spells[0], self._spells[-2:], self._clock.rate
        rises = [b.shortfall - a.shortfall for a, b in zip(self._spells, self._spells[1:], strict=False)]
        is_slow = len(rises) > 1 and min(rises) > (1 - _SLOW_SHARE) * _SPELL_S * rate
        is_behind = last.shortfall - self._explained > 2 * self._smallest_loss
        share = 1 - (last.shortfall - first.shortfall) / ((last.time - first.time) * rate)
        self.carried_rate = share * rate if is_slow and is_behind else None
        if abs(rises[-1]) > _LEVEL_S * rate or last.time - before.time < _SPELL_S / 2:
            return None
        level = min(before.shortfall, last.shortfall)
        lost, whole_until = level - self._explained, self._whole_until
        is_loss = lost >= self._smallest_loss
        written_off = level if is_loss else min(level, self._explained)
        self._clock.count(written_off, now)
        self._stale, self._explained = max(0.0, self._stale - written_off), max(0.0, self._explained - written_off)
        self._spells = [spell._replace(shortfall=spell.shortfall - written_off) for spell in (before, last)]
        if not is_loss:
            return None
        most_lost = round(lost + self._drift + self._smallest_loss)
        self._whole_until, self._whole_at, self._deepest, self._unexplained = position, now, 0.0, 0.0
        return Loss(round(lost), Doubt(range(whole_until, max(whole_until + 1, before.position)), most_lost))
