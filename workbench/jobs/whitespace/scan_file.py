"""Reads one scan, a survey log or a sweep table, a little at a time."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError
from workbench.jobs.whitespace.dbm import LevelScale, offset_by, scale_for
from workbench.jobs.whitespace.sums import Spectra, Sums
from workbench.sensing.spectral.levels import runs_of
from workbench.storage.scan.level_calibrations import Conditions
from workbench.storage.scan.log_file import is_log
from workbench.storage.scan.log_reader import ChannelHistory, LogReader, Summary
from workbench.storage.scan.sweep import STEP_HZ, Emitter, Levels, SweptLevels
from workbench.storage.scan.tables.reader import TableReader

_NO_SURVEY = Summary([], range(0), [], [], [], None, None, [])
_ONE_SIGNAL_STEPS = 2  # a microphone's lines may have such a dip between them


@dataclass(frozen=True, eq=False)
class ScanFile:
    """Its levels are in the unit of its scale."""

    path: Path
    form: str | None  # the program whose table it is, or None for a survey log
    summary: Summary  # empty for a table
    spectra: Spectra
    scale: LevelScale
    raised: tuple[Emitter, ...]  # what its levels alone show
    doubts: tuple[str, ...]


class ScanReader:
    """Keeps its sums, so that a log that has grown costs only its new sweeps."""

    def __init__(self, path: Path, dbm_offset: float | None = None) -> None:
        self.path, self.progress, self._dbm_offset = path, 0.0, dbm_offset
        self._sums, self._summary, self._bin_hz = Sums(), _NO_SURVEY, STEP_HZ
        self._table: TableReader | None = None
        self._newest: Levels | None = None
        self._raised: tuple[Emitter, ...] = ()

    def has_news(self) -> bool:
        if self.progress < 1 or self._table:
            return self.progress < 1
        with LogReader(self.path) as log:
            return log.sweep_count() != self._sums.count

    def steps(self) -> Iterator[None]:
        """`progress` reaches 1 only at the end."""
        if self.has_news():
            self.progress = 0.0
            yield from self._read_log() if is_log(self.path) else self._read_table()
            self._raised = yield from _raised_in(self._sums.spectra(), self._bin_hz, each_row=self._table is not None)
            self.progress = 1.0

    def so_far(self) -> ScanFile:
        table, scale, summary = self._table, self._scale(), self._summary
        summary = replace(
            summary,
            threshold=summary.threshold and scale.applied_to(summary.threshold),
            channels=[_channel_on(scale, each) for each in summary.channels],
        )
        doubts = tuple(f"{self.path.name}: {doubt}" for doubt in table.doubts.in_words()) if table else ()
        spectra = self._sums.spectra(self._newest).on(scale)
        return ScanFile(self.path, table.form.title if table else None, summary, spectra, scale, self._raised, doubts)

    def _scale(self) -> LevelScale:
        unit = self._table.form.unit if self._table else "dBFS"
        if self._dbm_offset is not None:
            return offset_by(self._dbm_offset, unit)
        if self._table:
            return LevelScale(unit, f"Imported levels are as the table gives them, in {unit}.")
        return scale_for(map(Conditions.of, self._summary.setups))

    def _read_log(self) -> Iterator[None]:
        with LogReader(self.path) as log:
            earlier, self._summary = self._summary.sweeps[: self._sums.count], log.summary()
            sweeps = self._summary.sweeps
            if sweeps[: len(earlier)] != earlier:  # another log has taken its name
                self._sums = Sums()
            self._sums.cover(self._summary.steps)
            self._newest, unread = next(log.spectra(sweeps[-1:]), None), sweeps[self._sums.count :]
            for sweep, levels in zip(unread, log.spectra(unread), strict=True):
                self._sums.add(SweptLevels(sweep.unix_time, levels))
                self._advance(self._sums.count, len(sweeps))
                yield

    def _read_table(self) -> Iterator[None]:
        self._table, self._sums = TableReader(self.path), Sums()
        try:
            for spectrum in self._table.spectra(self._advance):
                self._sums.add(spectrum)
                self._bin_hz = max(self._bin_hz, spectrum.bin_hz)
                yield
        except RecordingError as error:
            raise error if self.path.name in str(error) else RecordingError(f"{self.path}: {error}") from None

    def _advance(self, done: float, total: float) -> None:
        self.progress = 0.99 * done / max(done, total)


def _channel_on(scale: LevelScale, channel: ChannelHistory) -> ChannelHistory:
    offset_db = float(scale.offset_at((channel.latest.lower_hz + channel.latest.upper_hz) / 2))
    return replace(channel, mean_level_dbfs=channel.mean_level_dbfs + offset_db)


def _raised_in(spectra: Spectra, bin_hz: float, each_row: bool) -> Generator[None, None, tuple[Emitter, ...]]:
    """The mean shows best what is steady, and a row what came once. A survey has searched its own sweeps."""
    from workbench.sensing.scan.raised import rises_in  # SciPy's filters would slow the window's start

    curves = [spectra.mean.dbfs, *spectra.waterfall] if each_row and spectra.sweeps > 1 else [spectra.peak.dbfs]
    highest = np.zeros((2, len(spectra.peak.dbfs)))
    for curve in curves:
        np.maximum(highest, rises_in(curve, STEP_HZ, bin_hz, len(curves)), out=highest)
        yield
    hertz, found = spectra.peak.frequencies_hz, []
    for rises_db, is_narrow in zip(highest, (True, False), strict=True):
        for run in runs_of(rises_db > 0, _ONE_SIGNAL_STEPS):
            power = 10 ** (rises_db[run] / 10) - 1
            lower_hz, upper_hz = float(hertz[run][0]) - STEP_HZ / 2, float(hertz[run][-1]) + STEP_HZ / 2
            peak_hz = float(np.average(hertz[run], weights=power)) if is_narrow else (lower_hz + upper_hz) / 2
            snr_db = float(10 * np.log10(power.mean()))
            found.append(Emitter(lower_hz=lower_hz, upper_hz=upper_hz, peak_hz=peak_hz, snr_db=snr_db, standard=None))
    return tuple(sorted(found, key=lambda each: each.peak_hz))
