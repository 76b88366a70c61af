"""One or more scans of a place, boiled down to what was found, a peak, a mean and a waterfall of sweeps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.whitespace.scan_file import ScanFile, ScanReader
from workbench.jobs.whitespace.sums import Spectra, combined_spectra
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.scan.spans import Span
from workbench.sensing.spectral.levels import runs_of
from workbench.storage.scan.log_reader import ChannelHistory, Clipping, Summary
from workbench.storage.scan.sweep import STEP_HZ, Emitter, Levels


@dataclass(frozen=True, eq=False)
class Digest:
    files: Sequence[ScanFile]
    summary: Summary  # of the logs among them
    spectra: Spectra
    progress: float

    @property
    def unit(self) -> str:
        units = {each.scale.unit for each in self.files}
        return units.pop() if len(units) == 1 else "dB"

    @property
    def imports(self) -> list[ScanFile]:
        return [each for each in self.files if each.form]

    @property
    def imported_signals(self) -> list[Emitter]:
        return sorted((signal for each in self.imports for signal in each.raised), key=lambda each: each.peak_hz)

    @cached_property
    def signals(self) -> list[Emitter]:
        """All that any sweep held, each as wide as it ever was. Each file is judged against its own noise."""
        found = [
            replace(each.latest, lower_hz=each.band_hz[0], upper_hz=each.band_hz[1]) for each in self.summary.emitters
        ]
        return found + [signal for each in self.files for signal in each.raised]


class Digester:
    def __init__(self, paths: Sequence[Path], dbm_offset: float | None = None) -> None:
        self._readers = [ScanReader(path, dbm_offset) for path in {path.resolve(): path for path in paths}.values()]

    def carry_on_from(self, earlier: "Digester") -> "Digester":
        """Take over what it has read of the same files."""
        read = {reader.path: reader for reader in earlier._readers}
        self._readers = [read.get(reader.path, reader) for reader in self._readers]
        return self

    def steps(self, only_if_grown: bool = False) -> Iterator[Digest | None]:
        """Yield None often, a Digest now and then, and the whole one last."""
        if only_if_grown and not any(reader.has_news() for reader in self._readers):
            return
        pacer = Pacer(first_s=0.05, then_s=0.5)
        for reader in self._readers:
            for _ in reader.steps():
                yield self._digest() if pacer.due() else None
        yield self._digest()

    def whole(self, checkpoint: Checkpoint = unwatched) -> Digest:
        """Raises RecordingError if there is no sweep."""
        for reader in self._readers:
            for _ in reader.steps():
                checkpoint(self._progress(), 1)
        if not (digest := self._digest()).spectra.sweeps:
            raise RecordingError(f"{self._readers[0].path} holds no sweeps yet.")
        return digest

    def _progress(self) -> float:
        return sum(reader.progress for reader in self._readers) / len(self._readers)

    def _digest(self) -> Digest:
        files = [reader.so_far() for reader in self._readers]
        spectra = combined_spectra([each.spectra for each in files])
        return Digest(files, _combined([each.summary for each in files], spectra.peak.steps), spectra, self._progress())


def measured_in(levels: Levels) -> list[Span]:
    """Each stretch reaches from the middle of its first step to that of its last."""
    runs = runs_of(~np.isnan(levels.dbfs))
    return [((levels.first_step + run.start) * STEP_HZ, (levels.first_step + run.stop - 1) * STEP_HZ) for run in runs]


def _combined(parts: Sequence[Summary], steps: range) -> Summary:
    channels: dict[tuple[float, float, str], ChannelHistory] = {}
    for channel in (each for part in parts for each in part.channels):
        key = channel.latest.lower_hz, channel.latest.upper_hz, channel.latest.name
        channels[key] = _both(channels[key], channel) if key in channels else channel
    clipping = None
    if clippings := [part.clipping for part in parts if part.clipping]:
        counts, lowest, highest = zip(*clippings, strict=True)
        clipping = Clipping(sum(counts), min(lowest), max(highest))
    return Summary(
        [each for part in parts for each in part.sweeps],
        steps,
        [each for part in parts for each in part.setups],
        sorted((each for part in parts for each in part.emitters), key=lambda each: each.latest.peak_hz),
        [channels[key] for key in sorted(channels)],
        parts[0].threshold if len(parts) == 1 else None,
        clipping,
        sorted((each for part in parts for each in part.alerts), key=lambda each: each.unix_time),
    )


def _both(one: ChannelHistory, other: ChannelHistory) -> ChannelHistory:
    return replace(
        other if other.occupied or not one.occupied else one,
        occupied=one.occupied + other.occupied,
        looked=one.looked + other.looked,
        mean_level_dbfs=max(one.mean_level_dbfs, other.mean_level_dbfs),
        has_station=one.has_station or other.has_station,
    )
