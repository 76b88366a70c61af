"""Learns, saves and loads noise references. The file is a SigMF archive of the noise itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError, SettingsError
from workbench.sensing.algorithms.floor import MIN_DWELLS
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.tuning.plan import dwell_samples_for
from workbench.sources.file import file_timeline
from workbench.sources.timeline import Timeline
from workbench.storage.disk.names import DATA, META
from workbench.storage.export.archive_writer import writing_archive
from workbench.storage.metadata.captures import Segment
from workbench.storage.metadata.fields import Fields, format_timestamp
from workbench.storage.opening.open_path import open_with
from workbench.storage.opening.overrides import Overrides
from workbench.storage.record.noise_sidecar import VERSION, VERSION_KEY, reference_header
from workbench.storage.samples.datatypes import SampleFormat
from workbench.units import format_frequency, format_rate, format_seconds

USUAL_S = 1.0
LONGEST_S, MOST_SAMPLES = 2.0, 1 << 23
FEWEST_SAMPLES = 32 * MIN_DWELLS
_STEADY_WITHIN_DB = 3.0
_SAME_TUNING_HZ = 100.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """A noise reference, with the rate, tuning and gain that it belongs to."""

    reference: NoiseReference
    stored: NDArray[np.uint8]
    format: SampleFormat
    segment: Segment
    origin: str = ""  # which stretch of what, in words

    @property
    def seconds(self) -> float:
        return len(self.reference.samples) / self.reference.sample_rate

    def describe(self) -> str:
        length, rate = format_seconds(self.seconds, 3), format_rate(self.reference.sample_rate)
        facts = [f"{length} from {self.origin}", rate] if self.origin else [f"{length} at {rate}"]
        if self.segment.center_hz:
            facts.append(f"centre {format_frequency(self.segment.center_hz)}")
        if "gain_db" in self.segment.receiver:
            facts.append(f"gain {_gain(self.segment.receiver)}")
        return ", ".join(facts)

    def doubts(self) -> list[str]:
        pieces = np.array_split(self.reference.clean, 16)
        powers = [np.mean(np.square(np.abs(piece), dtype=np.float64)) for piece in pieces]
        if max(powers) > min(powers) * 10 ** (_STEADY_WITHIN_DB / 10):
            return ["The noise reference's level is not steady, so it may hold a signal. Choose a quieter stretch."]
        return []

    def spur_count(self, ts: float) -> int:
        """Count them, and DC, as dwells of this length show them. Neighbouring bins are one spur."""
        rate = self.reference.sample_rate
        dwell = max(32, min(dwell_samples_for(ts, rate), len(self.reference.samples) // MIN_DWELLS))
        return len(runs_of(receiver_in(self.reference, dwell - dwell % 2).spurs > 0))

    def require_rate(self, sample_rate: float) -> None:
        if abs(self.reference.sample_rate / sample_rate - 1) > 1e-5:
            raise SettingsError(
                f"The noise reference does not match the source: it is for {format_rate(self.reference.sample_rate)}, "
                f"and the source runs at {format_rate(sample_rate)}. Learn one at that rate."
            )

    def require_usable_on(self, timeline: Timeline) -> None:
        self.require_rate(timeline.sample_rate)
        if self.format.is_complex != timeline.format.is_complex:
            raise SettingsError("The noise reference does not match the source: one is real and the other complex.")

    def mismatch(self, segment: Segment) -> str | None:
        """Say how the source's tuning or gain differs, where both are known."""
        ours, differences = self.segment, []
        if ours.center_hz and segment.center_hz and abs(ours.center_hz - segment.center_hz) > _SAME_TUNING_HZ:
            differences.append(f"centre {format_frequency(ours.center_hz)}, not {format_frequency(segment.center_hz)}")
        if (
            "gain_db" in ours.receiver
            and "gain_db" in segment.receiver
            and _gain(ours.receiver) != _gain(segment.receiver)
        ):
            differences.append(f"gain {_gain(ours.receiver)}, not {_gain(segment.receiver)}")
        if differences:
            return f"The noise reference does not match the source ({'; '.join(differences)}), so P_FA may not hold."
        return None

    def save(self, path: Path) -> None:
        if path.suffix.lower() in (META, DATA):
            raise RecordingError(f"A noise reference is one file. Name it like {path.stem}.sigmf.")
        header = reference_header(self.format.name, self.reference.sample_rate)
        capture: Fields = {"core:sample_start": 0} | {f"scs:{k}": value for k, value in self.segment.receiver.items()}
        if self.segment.center_hz is not None:
            capture["core:frequency"] = self.segment.center_hz
        if self.segment.time:
            capture["core:datetime"] = format_timestamp(self.segment.time)
        with writing_archive(
            path, {"global": header, "captures": [capture], "annotations": []}, len(self.stored)
        ) as file:
            file.write(self.stored.data)


def _gain(receiver: Mapping[str, Any]) -> str:
    gain = receiver["gain_db"]
    text = f"{gain:g} dB" if isinstance(gain, int | float) else "auto"
    return f"{text} with AGC" if receiver.get("agc") else text


def learn(
    timeline: Timeline, samples: range | None = None, longest_s: float = LONGEST_S, name: str = ""
) -> Calibration:
    """Take the longest unbroken stretch within `samples` as the receiver's own noise. `name` is the source's."""
    first, last = max(timeline.start, samples.start if samples else 0), samples.stop if samples else timeline.stop
    segments = timeline.segments_within(first, last) or timeline.segments[:1]
    segment = max(segments, key=lambda each: min(each.stop, last) - max(each.start, first))
    start = max(segment.start, first)
    count = min(
        min(segment.stop, last) - start, max(FEWEST_SAMPLES, round(longest_s * timeline.sample_rate)), MOST_SAMPLES
    )
    if count < FEWEST_SAMPLES:
        raise SettingsError(f"A noise reference needs at least {FEWEST_SAMPLES} samples. Half a second is ample.")
    stored = timeline.read_stored(start, count).copy()
    values = timeline.format.decode(stored)
    if not np.isfinite(values).all() or (values == values[0]).all():
        raise SettingsError("That stretch holds silence or NaN rather than noise, so it cannot be a noise reference.")
    origin = f"{timeline.time_of(start):.2f} to {timeline.time_of(start + count):.2f} s of {name}" if name else ""
    return Calibration(NoiseReference(values, timeline.sample_rate), stored, timeline.format, segment, origin)


def load(path: Path, source_rate: float | None = None) -> Calibration:
    """Open a saved reference, or take one from any recording of noise. One with no rate gets the source's."""
    recording = open_with(path, Overrides())
    version = recording.document.get("global", {}).get(VERSION_KEY, VERSION)
    if version != VERSION:
        raise RecordingError(f"{path.name} is a noise reference of version {version!r}, from a later release.")
    if recording.sample_rate is None and source_rate:
        recording = open_with(path, Overrides(rate=source_rate))
    return learn(file_timeline(recording), name=path.name)


def median_power_dbfs(timeline: Timeline, window_samples: int) -> float:
    """Guess the noise power for the energy detector: right only if most of the source is noise."""
    length = min(window_samples, timeline.stop - timeline.start)
    count = max(1, min((timeline.stop - timeline.start) // length, (1 << 25) // length, 4096))
    starts = np.linspace(timeline.start, timeline.stop - length, count).astype(np.int64).tolist()
    powers = np.array([np.mean(np.square(np.abs(timeline.read(start, length)), dtype=np.float64)) for start in starts])
    heard = powers[np.isfinite(powers) & (powers > 0)]
    return float(np.clip(10 * np.log10(np.median(heard)), -900, 900)) if len(heard) else 0.0
