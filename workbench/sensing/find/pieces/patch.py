"""What the search knows of one signal, or of a piece of one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.lines.search import Hit
from workbench.sensing.find.pieces.seeds import score

_LINE_BINS = 5  # a steady tone fills up to this many
_CORE_RANGE = 10.0  # a piece this many times fainter than the main one is a skirt or a click
_SURE = 8.0  # the score of a stretch that would not be overlooked at a signal's start or end


@dataclass(frozen=True, eq=False, kw_only=True)
class Patch:
    start: int  # frames from the segment's start
    stop: int
    low: int  # bins of its core, which leaves out its skirts
    high: int
    energy: Values  # in each bin of the span, over the floor's shape, summed over its frames
    frames_on: int  # fewer than its length if it is keyed
    gain: float  # of the floor under it
    cut_start: bool = False  # it may have begun earlier, where the search could not see
    cut_stop: bool = False
    statistic: float = 0.0  # the highest T
    hit: Hit | None = None  # the line search's best view of it
    by_energy: bool = True  # False if only the line search saw it

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def width(self) -> int:
        return self.high - self.low

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def is_line(self) -> bool:
        return self.width <= _LINE_BINS

    @cached_property
    def peak(self) -> int:
        return int(self.energy.argmax())

    @cached_property
    def centre(self) -> float:
        """The place of its core's centre of power."""
        weights = self.energy[self.low : self.high] + 1e-30
        return float(np.average(np.arange(self.low, self.high) + 0.5, weights=weights))

    @cached_property
    def strength(self) -> float:
        """Its power while it is on, in units of one bin's noise."""
        return max(float(self.energy.sum()) / self.frames_on / self.gain, 1e-6)

    @property
    def snr(self) -> float:
        return self.strength / self.width

    @cached_property
    def blur(self) -> float:
        """How many frames its start and stop may be off by."""
        return 2 + _SURE / max(score(1 + self.snr, self.width), 1e-3)


def united(patches: Sequence[Patch]) -> Patch:
    if len(patches) == 1:
        return patches[0]
    first, last = min(patches, key=lambda patch: patch.start), max(patches, key=lambda patch: patch.stop)
    # Where energy saw a signal, it has the better view of its size.
    seen = [patch for patch in patches if patch.by_energy] or patches
    main = max(seen, key=lambda patch: patch.strength * patch.frames_on)
    core = [patch for patch in seen if patch.snr * _CORE_RANGE >= main.snr]
    weights = [patch.frames_on for patch in patches]
    covered, reached = 0, first.start  # frames in which any of them may be on
    for patch in sorted(patches, key=lambda patch: patch.start):
        covered, reached = covered + max(0, patch.stop - max(reached, patch.start)), max(reached, patch.stop)
    return replace(
        first,
        stop=last.stop,
        cut_stop=last.cut_stop,
        low=min(patch.low for patch in core),
        high=max(patch.high for patch in core),
        energy=sum((patch.energy for patch in patches[1:]), patches[0].energy),
        frames_on=min(sum(weights), covered),
        gain=float(np.average([patch.gain for patch in patches], weights=weights)),
        statistic=max(patch.statistic for patch in patches),
        hit=max((patch.hit for patch in patches if patch.hit), key=lambda hit: hit.excess, default=None),
        by_energy=seen[0].by_energy,
    )


def time_gap(one: Patch, other: Patch) -> int:
    """Negative where they overlap, as is `band_gap`."""
    return max(one.start, other.start) - min(one.stop, other.stop)


def band_gap(one: Patch, other: Patch) -> int:
    return max(one.low, other.low) - min(one.high, other.high)


def ratio(one: float, other: float) -> float:
    return max(one, other) / min(one, other)
