"""Has a recording calibrate itself: its noise reference is its own samples, from the times when the band is quiet."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.counting import divide_up
from workbench.errors import SettingsError
from workbench.jobs.noise.calibration import LONGEST_S, MOST_SAMPLES
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.algorithms.floor import MIN_DWELLS, learn_floor
from workbench.sensing.detect.line import BandLine
from workbench.sensing.dsp.impulses import blanked
from workbench.sensing.frontend.dwells import Fault
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.noise.quiet import quiet_parts
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.registry import algorithm_named
from workbench.sensing.spectral.lines import LINE_REACH, rare_height, steady_lines
from workbench.sensing.steps import FrontEnd
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.units import format_offset, format_seconds

NOT_SELF_CALIBRATED = "The recording is not self-calibrated."
_PARTS_IN_A_WINDOW, _FEWEST_PART_DWELLS = 3, 4
_PIECES, _EXAMINED_SAMPLES, _MOST_PARTS = 32, 1 << 24, 1536  # of a long recording
FEWEST_WINDOWS = 2  # one alone would be judged against itself
_LINE_CHANCE, _LEAST_LINE = 1e-3, 1.25  # a weaker line may as well be ripple, and would not switch presence on


@dataclass(frozen=True, eq=False)
class RecordingCalibration:
    reference: NoiseReference
    segment: Segment  # that it was learnt from
    offset_hz: float  # of the band whose quiet times these are
    quiet_share: float  # of the time
    unevenness_db: float  # from the floor's lowest bin in the band to its highest
    lines: tuple[BandLine, ...]  # in the band at all times, strongest first. DC is surely the receiver's, so is not one

    def describe(self) -> str:
        seconds = format_seconds(len(self.reference.samples) / self.reference.sample_rate, 2)
        text = (
            f"Self-calibrated from {seconds} of the recording, whose band is quiet {self.quiet_share:.0%} of the time. "
            f"Its floor varies by {self.unevenness_db:.1f} dB."
        )
        if not self.lines:
            return text
        line = self.lines[0]
        where = f"{format_offset(round(self.offset_hz + line.offset_hz, -1))}, {line.height_db:z.0f} dB over the floor"
        if len(self.lines) == 1:
            return f"{text} T ignores a steady line that cannot be told from a spur, at {where}."
        count = len(self.lines)
        return f"{text} T ignores {count} steady lines that cannot be told from spurs, the strongest at {where}."


def calibrate_recording(timeline: Timeline, plan: Plan, watch: WatchedFrequency) -> RecordingCalibration:
    """Raises SettingsError, with the reason, where the recording cannot."""
    if not algorithm_named(plan.settings.detector).takes_floor:
        raise SettingsError(f"The {plan.settings.detector} detector cannot use the floor's shape.")
    segment, offset_hz = _longest_with_the_band(timeline, plan, watch)
    dwells = max(_FEWEST_PART_DWELLS, plan.dwells // _PARTS_IN_A_WINDOW)  # in a part
    size, read = dwells * plan.dwell_samples, timeline.reader(segment)
    needed = divide_up(max(MIN_DWELLS, plan.dwells), dwells)
    front_end, spectra, numbers = FrontEnd(plan, offset_hz, keep_samples=False), [], []
    for piece in _pieces(segment.length // size, max(8 * needed, min(_MOST_PARTS, _EXAMINED_SAMPLES // size))):
        heard = front_end.dwells(blanked(read), piece.start * dwells, len(piece) * dwells)
        is_sound = (heard.fault == Fault.NONE).reshape(len(piece), dwells).all(axis=1)
        spectra += list(heard.power.reshape(len(piece), dwells, -1).mean(axis=1)[is_sound])
        numbers += np.array(piece)[is_sound].tolist()
    if len(numbers) < FEWEST_WINDOWS * needed:
        shortest = format_seconds(FEWEST_WINDOWS * needed * size / plan.source_rate, 2)
        raise SettingsError(f"That takes {shortest} of samples that can be judged.")
    quiet = np.array(numbers)[quiet_parts(np.array(spectra), dwells)]
    if len(quiet) < needed:
        raise SettingsError(
            f"That takes {format_seconds(needed * size / plan.source_rate, 2)} in which the band is quiet, and it has "
            f"{format_seconds(len(quiet) * size / plan.source_rate, 2) if len(quiet) else 'none'}."
        )
    quiet_share = len(quiet) / len(numbers)
    kept = quiet[: max(needed, min(round(LONGEST_S * plan.source_rate), MOST_SAMPLES) // size)]
    runs = np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)
    reference = NoiseReference(
        np.concatenate([read(int(run[0]) * size, len(run) * size) for run in runs]),
        plan.source_rate,
        joins=tuple((np.cumsum([len(run) for run in runs[:-1]], dtype=int) * size).tolist()),
        own_share=len(kept) / (segment.length // size),
    )
    learn_floor(reference, plan, offset_hz)  # which refuses a reference that cannot serve
    return RecordingCalibration(reference, segment, offset_hz, quiet_share, *_band_in(reference, plan, offset_hz))


def _longest_with_the_band(timeline: Timeline, plan: Plan, watch: WatchedFrequency) -> tuple[Segment, float]:
    refusals = []
    for segment in sorted(timeline.segments, key=lambda each: -each.length):
        try:
            return segment, watch.checked_offset(plan, timeline.format.is_complex, segment.center_hz)
        except SettingsError as error:
            refusals.append(error)
    raise refusals[0]


def _pieces(parts: int, most: int) -> list[range]:
    """Return runs of parts that are spread over the recording, and cover it if it is short."""
    starts = np.linspace(0, parts, _PIECES + 1).astype(int).tolist()
    return [run for i in range(_PIECES) if (run := range(starts[i], starts[i + 1])[: divide_up(most, _PIECES)])]


def _band_in(reference: NoiseReference, plan: Plan, offset_hz: float) -> tuple[float, tuple[BandLine, ...]]:
    """Return the floor's unevenness and the steady lines, which the neighbouring bands tell apart."""
    receiver = receiver_in(reference, plan.dwell_samples)
    stft, floor = receiver.stft, receiver.floor
    looks, power = stft.frames_in(len(reference.samples)), stft.mean(reference.clean)
    in_band = np.abs(stft.offsets_hz - offset_hz) <= (plan.half_bins + 0.5) * plan.bin_width
    least = max(_LEAST_LINE, rare_height(0.9 * looks, _LINE_CHANCE / plan.bins))  # the floor errs a little too
    lines = []
    for line in steady_lines(power / floor, looks, least):
        if in_band[line.peak_bin] and abs(line.peak_bin - stft.dc_bin) >= LINE_REACH:
            under = float(floor[line.peak_bin]) / stft.bin_hz
            lines.append(BandLine(stft.offset_hz(line.place) - offset_hz, line.strength * under, under, stft.bin_hz))
    return 10 * math.log10(floor[in_band].max() / floor[in_band].min()), tuple(lines)
