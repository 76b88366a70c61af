"""A signal's symbols, with its carrier's offset and its timing taken out: a constellation and an eye.

Timing is from the line at the symbol rate (Oerder and Meyr, IEEE Transactions on Communications 36, 1988), and the
carrier from a power of the symbols (Viterbi and Viterbi, IEEE Transactions on Information Theory 29, 1983).
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import ndimage

from workbench.counting import divide_up
from workbench.sensing.measure.band import Band, Complexes, occupied_edges
from workbench.sensing.measure.series import root_raised_cosine
from workbench.sensing.measure.symbol_rate import Clock, Keying
from workbench.sensing.spectral.stft import Values

MOST_SYMBOLS = 2000  # more would only fill the plots in
EYE_TIMES = np.linspace(-1, 1, 25)  # symbols from the instant of sampling
_MOST_TRACES = 300
_STEPS = 12  # values to a symbol, between which a straight line will do
_TIMING_SYMBOLS = {"amplitude": 48, "frequency": 120, "phase": 600}  # averaged: shaped pulses have a faint line
_PHASE_SNR, _STEADY_SYMBOLS = 30.0, 48  # that the carrier is averaged up to; and over which it surely holds
_ORDERS, _FURTHEST_CARRIER = (1, 2, 4, 8), 0.06  # symbol rates. At 1/8, π/4-QPSK would pass for QPSK
_LEAST_LINE = 14.0  # times the mean of the spectrum
_PAUSE_SYMBOLS, _MARGIN_SYMBOLS = 12, 8
_BARE_SHARE = 0.2  # of the power, in one bin or two
_MAIN_SHARE = 0.8

Filter = Callable[[Values], Values]  # the gain at frequencies in symbol rates


class SymbolCursors(NamedTuple):
    """So many symbols between two times."""

    start_s: float
    stop_s: float
    symbols: int

    @property
    def period_s(self) -> float:
        return (self.stop_s - self.start_s) / self.symbols


class Symbols(NamedTuple):
    times_s: Values  # the middle of each
    points: Complexes  # their mean power is 1
    eye: Values  # a row for each, at EYE_TIMES: amplitude, hertz from the carrier, or the in-phase part
    offset_hz: float  # the carrier's, beyond what had been taken out


def carrier_of(samples: Complexes, rate: float, keying: Keying | None) -> float:
    """Return the frequency of its carrier, or of its middle if it has none."""
    band = Band(samples, rate, (-rate / 2, rate / 2), (-rate / 2, rate / 2))
    peak = int(band.power.argmax())
    if keying != "frequency" and band.power[peak] > _BARE_SHARE * band.power.sum():
        return _line_in(samples, 0.5)[0] * rate
    return sum(occupied_edges([band], _MAIN_SHARE) or (0.0, 0.0)) / 2


def symbols_at_clock(samples: Complexes, rate: float, clock: Clock) -> Symbols:
    """Return its first symbols. The timing is followed, since each repeat of a message has its own."""
    step = rate / clock.rate_hz
    power = ndimage.uniform_filter1d(np.abs(samples) ** 2, max(1, round(step)))
    first = max(0, int(np.argmax(power > np.quantile(power, 0.99) / 4) - _MARGIN_SYMBOLS * step))
    signal = _Keyed(samples[first : first + round(MOST_SYMBOLS * step)], step, clock.keying)
    times = np.arange(len(signal.levels)) * signal.spacing
    steepness = np.abs(np.gradient(signal.levels)) ** 2 * signal.is_on
    line = _averaged(
        (steepness - steepness.mean()) * np.exp(-2j * np.pi * times), _TIMING_SYMBOLS[clock.keying] / signal.spacing
    )
    counted = np.maximum.accumulate(times + np.unwrap(np.angle(line)) / (2 * np.pi))  # whole at each edge
    middles = np.interp(np.arange(np.ceil(counted[0]), np.floor(counted[-1])) + 0.5, counted, times)
    return signal.symbols(middles[signal.is_on[(middles / signal.spacing).astype(int)]], first / rate, clock.rate_hz)


def symbols_between(samples: Complexes, rate: float, cursors: SymbolCursors, keying: Keying) -> Symbols:
    """Return the symbols just as the cursors part them."""
    step, count = cursors.period_s * rate, min(cursors.symbols, MOST_SYMBOLS)
    start = cursors.start_s * rate
    first = min(max(0, int(start - _MARGIN_SYMBOLS * step)), len(samples) - 1)
    signal = _Keyed(samples[first : max(first, round(start + (count + _MARGIN_SYMBOLS) * step)) + 1], step, keying)
    middles = (start - first) / step + np.arange(count) + 0.5
    return signal.symbols(middles[(middles >= 0) & (middles <= signal.length)], first / rate, 1 / cursors.period_s)


class _Keyed:
    """Samples at baseband, and the series that carries their data. Times are in symbols from the first sample."""

    def __init__(self, samples: Complexes, step: float, keying: Keying) -> None:
        self._keying, self.length = keying, len(samples) / step
        size = scipy.fft.next_fast_len(max(len(samples), round(_STEPS * self.length), 2))
        self.spacing = self.length / size
        self._frequencies = scipy.fft.fftfreq(size, self.spacing)
        self._spectrum = np.zeros(size, complex)
        bins = np.rint(scipy.fft.fftfreq(len(samples)) * len(samples)).astype(int)
        self._spectrum[bins] = scipy.fft.fft(samples, norm="forward")
        values = self._filtered(self._spectrum, _gentle if keying == "phase" else np.ones_like)
        power = ndimage.uniform_filter1d(np.abs(values) ** 2, max(1, round(2 / self.spacing)))
        self.is_on = power > np.quantile(power, 0.98) / 8
        if keying != "frequency":  # a low symbol is not a pause
            reach = round(_PAUSE_SYMBOLS / self.spacing)
            self.is_on = ndimage.minimum_filter1d(ndimage.maximum_filter1d(self.is_on, reach | 1), reach | 1)
        self.levels: NDArray[Any] = values
        if keying != "phase":
            turns = np.angle(np.roll(values, -1) * np.roll(values, 1).conj()) / (4 * np.pi * self.spacing)
            self._series = scipy.fft.fft(
                np.abs(values) if keying == "amplitude" else turns * self.is_on, norm="forward"
            )
            self.levels = self._filtered(self._series, _gentle).real

    def symbols(self, middles: Values, start_s: float, rate_hz: float) -> Symbols:
        if not len(middles):
            return Symbols(middles, middles.astype(complex), np.empty((0, len(EYE_TIMES))), 0.0)
        # The pulse is unknown, so take the filter that leaves the symbols' sizes most alike.
        filters = _PULSES if self._keying == "phase" else [np.sinc if self._keying == "amplitude" else np.ones_like]
        tried = [self._filtered(self._spectrum, each) for each in filters]
        values = min(tried, key=lambda each: _spread(self._at(each, middles)))
        points = self._at(values, middles)
        points /= (size := np.sqrt(np.mean(np.abs(points) ** 2)) + 1e-300)
        offset, phases = _carrier_phases(points, middles, self._keying)
        traces = middles[:: divide_up(len(middles), _MOST_TRACES) | 1, None] + EYE_TIMES
        if self._keying == "phase":
            turns = np.interp(traces, middles, phases)
            eye = (self._at(values, traces) * np.exp(-1j * turns)).real / size
        elif self._keying == "frequency":  # four shaped tones part only behind their own filter
            levels = self.levels, self._filtered(self._series, _PULSES[0]).real
            eye = rate_hz * self._at(min(levels, key=lambda each: _spread(self._at(each, middles))), traces)
        else:
            eye = self._at(self.levels, traces)
        return Symbols(start_s + middles / rate_hz, points * np.exp(-1j * phases), eye, offset * rate_hz)

    def _filtered(self, spectrum: Complexes, gain: Filter) -> Complexes:
        return np.asarray(scipy.fft.ifft(spectrum * gain(self._frequencies), norm="forward"))

    def _at(self, values: NDArray[Any], times: Values) -> NDArray[Any]:
        return np.asarray(np.interp(times / self.spacing, np.arange(len(values)), values))


def _gentle(frequencies: Values) -> Values:
    """Keeps a square pulse's edges, and does not ring."""
    return np.asarray(np.exp(-0.5 * (frequencies / 0.8) ** 2))


def _flat(frequencies: Values) -> Values:
    """For pulses that the transmitter has shaped in full."""
    return np.asarray(np.clip(4 - 4 * np.abs(frequencies), 0, 1))


_PULSES: list[Filter] = [*(partial(root_raised_cosine, roll_off=each) for each in (0.2, 0.35, 0.5)), np.sinc, _flat]


def _spread(points: NDArray[Any]) -> float:
    power = np.abs(points) ** 2
    return float(power.var() / (power.mean() ** 2 + 1e-300))


def _carrier_phases(points: Complexes, middles: Values, keying: Keying) -> tuple[float, Values]:
    """Return the carrier's cycles a symbol, and its phase at each. Both are 0 if no power of the symbols shows it."""
    places, lines = np.rint(middles - middles[0]).astype(int), []
    for order in {"amplitude": _ORDERS[:1], "frequency": (), "phase": _ORDERS}[keying]:
        raised = np.zeros(places[-1] + 1, complex)
        raised[places] = np.abs(points) ** min(order, 4) * np.exp(1j * order * np.angle(points))
        cycles, height = _line_in(raised, 0.5 if keying == "amplitude" else _FURTHEST_CARRIER * order)
        if height > min(_LEAST_LINE, len(points) / 3) or keying == "amplitude":
            raised *= np.exp(-2j * np.pi * cycles * np.arange(len(raised)))
            share = np.mean(np.abs(_averaged(raised, _STEADY_SYMBOLS)) ** 2) / (np.mean(np.abs(raised) ** 2) + 1e-300)
            lines.append((max(float(share), 1e-3), order, cycles, raised))
    if not lines:
        return 0.0, np.zeros(len(points))
    share, order, cycles, raised = max(lines, key=lambda line: line[0] / line[1] ** 0.25)  # the lower, if alike
    averaged = _averaged(raised, _PHASE_SNR / share)
    phases = 2 * np.pi * cycles * places + np.unwrap(np.angle(averaged))[places]
    return cycles / order, phases / order - (np.pi / 4 if order == 4 else 0)  # as QPSK and QAM are drawn


def _line_in(values: Complexes, furthest: float) -> tuple[float, float]:
    """Return the cycles a step of the strongest line that near 0, and its height over the spectrum's mean."""
    power = np.abs(scipy.fft.fft(values, scipy.fft.next_fast_len(8 * len(values)))) ** 2
    cycles = scipy.fft.fftfreq(len(power))
    peak = int(np.where(np.abs(cycles) <= furthest, power, 0).argmax())
    return float(cycles[peak]), float(power[peak] / (power.mean() + 1e-300))


def _averaged(values: Complexes, count: float) -> Complexes:
    for _ in range(2):
        values = ndimage.uniform_filter1d(values, min(len(values), round(count * 0.7)) | 1, mode="constant")
    return values
