"""A box's amplitude, instantaneous frequency and phase against time, its figures, and its symbols."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.annotate.measuring import measure_box
from workbench.jobs.export.cutout import Cutout, box_samples
from workbench.sensing.measure.band import Complexes
from workbench.sensing.measure.figures import Figures
from workbench.sensing.measure.symbol_rate import Keying
from workbench.sensing.measure.symbols import SymbolCursors, Symbols, carrier_of, symbols_at_clock, symbols_between
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box

_AUDIBLE_SHARE = 0.3  # of the usual peak amplitude; below it, a frequency would be the noise's
_SAMPLES_A_SYMBOL = 6  # at least, if the source has them
_CURSORS, _GUESSED_CURSORS = 16, 8  # symbols between them at first, with an estimate and without
_GAPS, _STEADY = 1.7, 1.1  # kurtoses: a keyed carrier has more, and FSK less


@dataclass(frozen=True)
class Waveform:
    rate: float
    amplitude: NDArray[np.float64]  # full scale is 1
    frequency_hz: NDArray[np.float64]  # from the box's middle; NaN in the gaps
    phase_deg: NDArray[np.float64]  # from the carrier's; likewise
    baseband: Complexes  # without the carrier's offset
    figures: Figures
    symbols: Symbols | None  # at the measured rate
    is_whole: bool  # or else it is only the box's beginning

    @property
    def duration_s(self) -> float:
        return len(self.amplitude) / self.rate

    @property
    def keying(self) -> Keying:
        """With no symbol rate, it is a guess from the envelope."""
        if self.figures.clock:
            return self.figures.clock.keying
        kurtosis = self.figures.kurtosis or _GAPS
        return "amplitude" if kurtosis >= _GAPS else "frequency" if kurtosis < _STEADY else "phase"

    def first_cursors(self) -> SymbolCursors:
        if not (self.symbols and self.figures.clock and len(times := self.symbols.times_s) > 2):
            return SymbolCursors(self.duration_s / 3, 2 * self.duration_s / 3, _GUESSED_CURSORS)
        period = 1 / self.figures.clock.rate_hz
        start = float(times[min(len(times) // 8, _CURSORS)]) - period / 2  # the very first may be a ramp's
        count = max(1, min(_CURSORS, int((times[-1] - start) / period)))
        return SymbolCursors(start, start + count * period, count)

    def symbols_at(self, cursors: SymbolCursors) -> Symbols:
        return symbols_between(self.baseband, self.rate, cursors, self.keying)


def waveform_in(timeline: Timeline, box: Box) -> Waveform:
    figures = measure_box(timeline, box)
    least_rate = _SAMPLES_A_SYMBOL * (figures.symbol_rate_hz or 0)
    samples, rate = box_samples(timeline, box, least_rate=least_rate)
    values = np.nan_to_num(samples.astype(np.complex128), posinf=0, neginf=0)
    amplitude, times = np.abs(values), np.arange(len(values)) / rate
    turns = np.append(values[1:] * values[:-1].conj(), 0)
    is_audible = np.abs(turns) > (_AUDIBLE_SHARE * np.quantile(amplitude, 0.98)) ** 2
    frequency_hz = np.where(is_audible, np.angle(turns) * rate / (2 * np.pi), np.nan)
    baseband = values * np.exp(-2j * np.pi * carrier_of(values, rate, figures.clock and figures.clock.keying) * times)
    if symbols := figures.clock and symbols_at_clock(baseband, rate, figures.clock):
        baseband *= np.exp(-2j * np.pi * symbols.offset_hz * times)
    phase_deg = np.where(is_audible, np.angle(baseband, deg=True), np.nan)
    is_whole = len(samples) >= Cutout(timeline, box, least_rate).count
    return Waveform(rate, amplitude, frequency_hz, phase_deg, baseband, figures, symbols, is_whole)
