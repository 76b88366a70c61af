"""A log's spectra, boiled down to a peak, a mean and a waterfall of sweeps."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.base.pacing import Pacer
from workbench.storage.scan.log_reader import LogReader, Summary
from workbench.storage.scan.sweep import Levels

_MOST_ROWS, _MOST_CELLS = 256, 1 << 23


@dataclass(frozen=True, eq=False)
class Digest:
    summary: Summary
    latest: Levels  # each step's, from the last sweep that measured it
    peak: Levels
    mean: Levels
    waterfall: NDArray[np.float32]  # (rows, steps): the peak of each row's sweeps
    sweeps_a_row: int
    progress: float


class Digester:
    """Keeps its sums, so that a log that has grown costs only its new sweeps."""

    def __init__(self) -> None:
        self._start_over(range(0))

    def steps(self, reader: LogReader) -> Iterator[Digest | None]:
        """Yield None often, a Digest now and then, and the whole one last. The first comes at once."""
        summary = reader.summary()
        if summary.steps != self._steps:
            self._start_over(summary.steps)
        pacer, newest = Pacer(first_s=0.05, then_s=0.5), next(reader.spectra(summary.sweeps[-1:]), None)
        for levels in reader.spectra(summary.sweeps[self._count :]):
            self._add(levels.over(self._steps))
            yield self._digest(summary, newest) if pacer.due() else None
        yield self._digest(summary, newest)

    def _start_over(self, steps: range) -> None:
        self._steps, self._count, self._sweeps_a_row = steps, 0, 1
        self._latest, self._peak = np.full((2, len(steps)), np.nan, np.float32)
        self._total, self._measured = np.zeros((2, len(steps)))
        self._rows: list[NDArray[np.float32]] = []

    def _add(self, dbfs: NDArray[np.float32]) -> None:
        known = ~np.isnan(dbfs)
        np.copyto(self._latest, dbfs, where=known)
        np.fmax(self._peak, dbfs, out=self._peak)
        np.add(self._total, 10 ** (dbfs.astype(np.float64) / 10), out=self._total, where=known)
        self._measured += known
        if self._count % self._sweeps_a_row:
            self._rows[-1] = np.fmax(self._rows[-1], dbfs)
        elif len(self._rows) % 2 == 0 and len(self._rows) >= min(_MOST_ROWS, _MOST_CELLS // max(1, len(dbfs))):
            self._rows = [*map(np.fmax, self._rows[::2], self._rows[1::2]), dbfs]
            self._sweeps_a_row *= 2
        else:
            self._rows.append(dbfs)
        self._count += 1

    def _digest(self, summary: Summary, newest: Levels | None) -> Digest:
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = (10 * np.log10(self._total / self._measured)).astype(np.float32)
        last = newest.over(self._steps) if newest else self._latest
        latest = np.where(np.isnan(last), self._latest, last)
        levels = [Levels(self._steps.start, each) for each in (latest, np.fmax(self._peak, last), mean)]
        waterfall = np.array(self._rows, np.float32).reshape(len(self._rows), len(self._steps))
        progress = self._count / len(summary.sweeps) if summary.sweeps else 1.0
        return Digest(summary, levels[0], levels[1], levels[2], waterfall, self._sweeps_a_row, progress)


def digest_if_grown(path: Path, digester: Digester, known_sweeps: int | None) -> Iterator[Digest | None]:
    with LogReader(path) as reader:
        if reader.sweep_count() != known_sweeps:
            yield from digester.steps(reader)
