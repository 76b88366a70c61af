"""Learns a live receiver's own noise at neighbouring tunings, so that the station may stay on."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.jobs.noise.calibration import MOST_SAMPLES
from workbench.jobs.tuning.receiver_placement import cleanest_offset
from workbench.sensing.algorithms.floor import MIN_DWELLS, learn_floor
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.noise.neighbours import TuningSpectrum, foreign_bins, own_spurs, penalties_db, without_lines
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.registry import algorithm_named
from workbench.sensing.tuning.plan import dwell_samples_for, make_plan
from workbench.sensing.tuning.settings import Settings
from workbench.sources.live.detour import Detour, Steps
from workbench.sources.live.receiver import Tuner
from workbench.sources.live.stream import LiveStream
from workbench.units import format_frequency, format_offset

# Past a TV channel's edge, and on no common channel raster, so that two stations seldom fall in one place.
_SHIFTS_HZ = (1_222_000, -2_122_000, -1_156_000)
_GLANCE_S, _USUAL_S, _LONGEST_S = 0.1, 0.6, 2.0
_WINDOWS = 20  # a reference this many decisions long moves a P_FA of 0.1 by about 0.01
_BIN_HZ, _FEWEST_BINS = 1000.0, 256
_WORTH_RETUNING_DB = 0.7


@dataclass(frozen=True)
class SelfCalibration:
    reference: NoiseReference
    learnt_at_hz: float
    offset_hz: float  # where the band now lies
    spurs: int
    signals: int  # heard at the neighbouring tuning, and left out

    def describe(self) -> str:
        left_out = f", leaving out {self.signals} signal(s) there" if self.signals else ""
        return (
            f"Self-calibrated: {self.spurs} spur(s) counting DC. Learnt at {format_frequency(self.learnt_at_hz)}"
            f"{left_out}. The band lies {format_offset(round(self.offset_hz))} from the centre."
        )


def is_wanted(stream: LiveStream, choice: bool | None) -> bool:
    """With no choice made, any receiver that can be tuned and may have flaws is calibrated."""
    hardware = stream.hardware
    can_tune = hardware is not None and bool(hardware.tuner.ranges_hz)
    return can_tune and hardware is not None and (not hardware.flawless if choice is None else choice)


def serves(reference: NoiseReference | None, settings: Settings) -> bool:
    """A self-calibration was not asked for, so where it cannot help it stands aside without an error."""
    return (
        reference is not None
        and algorithm_named(settings.detector).takes_floor
        and len(reference.samples) >= MIN_DWELLS * dwell_samples_for(settings.ts, reference.sample_rate)
    )


def calibrating(
    stream: LiveStream, detour: Detour, watched_hz: float, settings: Settings, may_move: bool
) -> Steps[SelfCalibration]:
    """Leave the stream with a reference, and with `may_move` tuned so that the band lies clear of spurs."""
    hardware = yield from detour.connecting()
    center_hz, rate = stream.settings.center_hz, stream.settings.rate
    bins = max(_FEWEST_BINS, 1 << round(np.log2(rate / _BIN_HZ)))
    seconds = min(_LONGEST_S, max(_USUAL_S, _WINDOWS * settings.nd * settings.ts))
    glance, stay = (min(max(round(s * rate), 32 * bins), MOST_SAMPLES) for s in (_GLANCE_S, seconds))

    def look(neighbour_hz: float, count: int) -> Steps[tuple[Samples, TuningSpectrum]]:
        timeline = yield from detour.taking(neighbour_hz, count)
        samples = timeline.read(timeline.start, count)
        if not np.isfinite(samples).all() or (samples == samples[0]).all():
            raise SettingsError("The receiver gave silence rather than noise.")
        return samples, TuningSpectrum(samples, bins, rate)

    # The last neighbour usually serves, so the receiver stays there for the whole reference.
    neighbours, views = _neighbours(center_hz, hardware.tuner), []
    for neighbour_hz in neighbours:
        samples, view = yield from look(neighbour_hz, stay if neighbour_hz == neighbours[-1] else glance)
        views.append(view)

    def place_among(spurs_hz: NDArray[np.float64]) -> float:
        cleanest_hz = cleanest_offset(watched_hz - center_hz, spurs_hz, stream.settings.span_hz, settings.bf)
        return cleanest_hz if may_move and hardware.tuner.reaches(watched_hz - cleanest_hz) else watched_hz - center_hz

    scores = penalties_db(views, place_among(own_spurs(views)), 1.2 * settings.bf)
    best = int(scores.argmin()) if scores.min() < scores[-1] - _WORTH_RETUNING_DB else len(views) - 1
    if views.pop(best) is not view:
        samples, view = yield from look(neighbours[best], stay)

    foreign, spurs_hz = foreign_bins(view, views), own_spurs([view, *views])
    offset_hz = place_among(spurs_hz)
    if foreign.mean() > 0.8:
        raise SettingsError("The neighbouring frequencies are too crowded to learn the noise from.")
    reference = NoiseReference(without_lines(samples, view, views, foreign) if foreign.any() else samples, rate)
    tuned_hz = round(watched_hz - offset_hz)
    with suppress(SettingsError):  # done now and cached, or at a wide rate the detector would start seconds behind
        learn_floor(reference, make_plan(settings, rate), watched_hz - tuned_hz)
    detour.return_with(tuned_hz, reference)
    signals = np.count_nonzero(np.diff(foreign.astype(int), prepend=0) > 0)
    return SelfCalibration(reference, neighbours[best], offset_hz, len(spurs_hz), int(signals))


def _neighbours(center_hz: float, tuner: Tuner) -> list[float]:
    """At the end of the tuner's range, a neighbour that it cannot reach is sought on the other side."""
    found = []
    for shift in _SHIFTS_HZ:
        found += [hertz for hertz in (center_hz + shift, center_hz - 1.5 * shift) if tuner.reaches(hertz)][:1]
    if len(found) < len(_SHIFTS_HZ):
        raise SettingsError(f"The {tuner.name} cannot reach the neighbouring frequencies.")
    return found
