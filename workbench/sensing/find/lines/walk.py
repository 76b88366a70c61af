"""Runs the SCS line search over the windows of one segment."""

import copy
from collections.abc import Generator

import numpy as np

from workbench.counting import divide_up
from workbench.sensing.dsp.filters import Read
from workbench.sensing.dsp.impulses import blanked
from workbench.sensing.find.lines.dwells import Values, dwell_batches, judgeable_periodograms
from workbench.sensing.find.lines.search import Search
from workbench.sensing.find.transmissions.reconciling import Verdict

_FLOOR_WINDOWS, _FLOOR_SAMPLES = 64, 1 << 21


class LineWalk:
    def __init__(self, search: Search, read: Read, length: int) -> None:
        self.search = copy.copy(search)  # each segment has a floor of its own
        self._plan = plan = search.plan
        self._read = blanked(read) if plan.reference else read
        self._count = plan.decisions_in(length)

    def prepare(self, pfa: float) -> Generator[None, None, None]:
        """Learn the segment's usual spectrum, and share a P_FA among its windows and bands."""
        plan, levels = self._plan, []
        wanted = min(self._count, _FLOOR_WINDOWS, max(1, _FLOOR_SAMPLES // plan.window_samples))
        dwells = min(plan.dwells, _FLOOR_SAMPLES // plan.dwell_samples)
        for number in np.linspace(0, self._count - 1, wanted).astype(int).tolist():
            total = np.zeros(1)
            for power in self._periodograms(number, dwells):
                if power is None:
                    break
                total = total + power.sum(axis=0)
                yield None
            else:
                levels.append(total / dwells)
        if self._count:
            pfa_each = pfa / max(1, self._count * self.search.band_count)
            # The lower quartile keeps a transmission's skirts out of the floor, even if it is on for most of the time.
            self.search.prepare(np.quantile(levels, 0.25, axis=0) if levels else None, pfa_each)

    def windows_centred_in(self, start: int, stop: int) -> range:
        half, hop = self._plan.window_samples // 2, self._plan.hop_samples
        return range(max(0, divide_up(start - half, hop)), min(self._count, divide_up(stop - half, hop)))

    def judge(self, number: int) -> Generator[None, None, Verdict | None]:
        """Return None for a window with silence or NaN."""
        total = None
        for power in self._periodograms(number, self._plan.dwells):
            if power is None:
                return None
            total = total + self.search.sums(power) if total else self.search.sums(power)
            yield None
        assert total is not None
        start = number * self._plan.hop_samples
        return Verdict(start, start + self._plan.window_samples, *self.search.judge(total))

    def _periodograms(self, number: int, dwells: int) -> Generator[Values | None, None, None]:
        size = self._plan.dwell_samples
        for samples in dwell_batches(self._read, number * self._plan.hop_samples, dwells, size):
            yield judgeable_periodograms(samples, size)
