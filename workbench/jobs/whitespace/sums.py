"""Running sums of any number of sweeps, in memory that does not grow with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.whitespace.dbm import LevelScale
from workbench.storage.scan.sweep import Levels, SweptLevels
from workbench.storage.scan.tables.form import peak_of, require_within_limit

_MOST_ROWS, _MOST_CELLS = 256, 1 << 23


@dataclass(frozen=True, eq=False)
class Spectra:
    """All have the same steps."""

    sweeps: int
    latest: Levels  # each step's, from the last sweep that measured it
    peak: Levels
    mean: Levels
    waterfall: NDArray[np.float32]  # (rows, steps): the peak of each row's sweeps
    sweeps_a_row: int
    row_times: Sequence[float | None]  # of each row's first sweep, if it is known
    period: tuple[float, float] | None  # the earliest and latest of all the times known

    def on(self, scale: LevelScale) -> "Spectra":
        latest, peak, mean = map(scale.applied_to, (self.latest, self.peak, self.mean))
        offsets = scale.offset_at(peak.frequencies_hz).astype(np.float32)
        return replace(self, latest=latest, peak=peak, mean=mean, waterfall=self.waterfall + offsets)


class Sums:
    def __init__(self) -> None:
        self.count, self._sweeps_a_row, self._steps = 0, 1, range(0)
        self._latest, self._peak = np.empty((2, 0), np.float32)
        self._total, self._measured = np.empty((2, 0))
        self._rows: list[NDArray[np.float32]] = []
        self._row_times: list[float | None] = []
        self._period: tuple[float, float] | None = None

    def cover(self, steps: range) -> None:
        old = self._steps or range(steps.start, steps.start)
        below, above = max(0, old.start - steps.start), max(0, steps.stop - old.stop)
        if steps and (below or above):
            require_within_limit(below + len(old) + above)
            self._steps = range(old.start - below, old.stop + above)
            self._total, self._measured = (np.pad(each, (below, above)) for each in (self._total, self._measured))
            self._latest, self._peak, *self._rows = (
                np.pad(each, (below, above), constant_values=np.nan) for each in (self._latest, self._peak, *self._rows)
            )

    def add(self, spectrum: SweptLevels) -> None:
        self.cover(spectrum.levels.steps)
        levels = spectrum.levels.over(self._steps)
        known = ~np.isnan(levels)
        np.copyto(self._latest, levels, where=known)
        np.fmax(self._peak, levels, out=self._peak)
        np.add(self._total, 10 ** (levels.astype(np.float64) / 10), out=self._total, where=known)
        self._measured += known
        if self.count % self._sweeps_a_row:
            self._rows[-1] = np.fmax(self._rows[-1], levels)
        else:
            if len(self._rows) % 2 == 0 and len(self._rows) >= _most_rows(len(levels)):
                self._rows, self._row_times = [*map(np.fmax, self._rows[::2], self._rows[1::2])], self._row_times[::2]
                self._sweeps_a_row *= 2
            self._rows.append(levels)
            self._row_times.append(spectrum.unix_time)
        if spectrum.unix_time is not None:
            self._period = _period_of([spectrum.unix_time, *(self._period or ())])
        self.count += 1

    def spectra(self, newest: Levels | None = None) -> Spectra:
        """`newest` is the last sweep, which can be shown before the sums have reached it."""
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = (10 * np.log10(self._total / self._measured)).astype(np.float32)
        last = newest.over(self._steps) if newest else self._latest
        curves = np.where(np.isnan(last), self._latest, last), np.fmax(self._peak, last), mean
        latest, peak, average = (Levels(self._steps.start, each) for each in curves)
        waterfall = np.array(self._rows, np.float32).reshape(len(self._rows), len(self._steps))
        return Spectra(
            self.count, latest, peak, average, waterfall, self._sweeps_a_row, [*self._row_times], self._period
        )


def combined_spectra(parts: Sequence[Spectra]) -> Spectra:
    """The waterfall has the rows of each in turn."""
    if len(parts := [each for each in parts if each.sweeps] or parts[:1]) == 1:
        return parts[0]
    peak, latest = peak_of([each.peak for each in parts]), peak_of([each.latest for each in parts])
    total, weight = np.zeros((2, len(peak.steps)))
    for each in parts:
        power = 10 ** (each.mean.over(peak.steps).astype(np.float64) / 10)
        total += each.sweeps * np.nan_to_num(power)
        weight += each.sweeps * ~np.isnan(power)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = Levels(peak.first_step, (10 * np.log10(total / weight)).astype(np.float32))
    sweeps, sweeps_a_row = sum(each.sweeps for each in parts), max(each.sweeps_a_row for each in parts)
    while sweeps / sweeps_a_row > _most_rows(len(peak.steps)):
        sweeps_a_row *= 2
    rows, times = [], []
    for each in parts:
        for first in range(0, len(each.waterfall), together := sweeps_a_row // each.sweeps_a_row):
            row = reduce(np.fmax, each.waterfall[first : first + together])
            rows.append(Levels(each.peak.first_step, row).over(peak.steps))
            times.append(each.row_times[first])
    period = _period_of([time for each in parts for time in each.period or ()])
    return Spectra(sweeps, latest, peak, mean, np.array(rows), sweeps_a_row, times, period)


def _most_rows(steps: int) -> int:
    return min(_MOST_ROWS, _MOST_CELLS // max(1, steps))


def _period_of(times: Sequence[float]) -> tuple[float, float] | None:
    return (min(times), max(times)) if times else None
