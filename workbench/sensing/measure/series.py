"""A signal's samples, amplitude or frequency against time, and how much each looks like symbols at a given rate.

Frequencies and rates are in bins of the band's one transform, and times are shares of its length.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import linalg, ndimage

from workbench.sensing.measure.band import Band, Complexes
from workbench.sensing.spectral.stft import Values

_PASSED = 1.1  # box widths, before the amplitude and frequency are taken
_OVERSAMPLING = 4.5  # times the box's width: the highest rate sought then has over two samples to a symbol
_PHASES = 8  # instants tried within a symbol
_MOST_SYMBOLS = 2000  # enough to judge by
_PAST_SYMBOLS = 6  # which predict three tones
_FEWEST_EDGES, _EDGES_TOGETHER = 8, 32
_MESSAGE_SYMBOLS = 48  # the shortest message and its pause
_PAUSE_SYMBOLS = 16  # no shaped pulse keeps a signal faint for so long


class Edges(NamedTuple):
    times: Values
    steepness: Values

    def fit(self, rate: float) -> float:
        """Return how well they keep to a grid, from 0 to 1. Each few have their own, as repeats of a message do."""
        if len(self.times) < _FEWEST_EDGES:
            return 0.0
        starts = np.arange(0, len(self.times), _EDGES_TOGETHER)
        sums = np.add.reduceat(self.steepness * np.exp(2j * np.pi * rate * self.times), starts)
        by_chance, most = self.steepness @ self.steepness, np.sum(np.add.reduceat(self.steepness, starts) ** 2)
        return float(np.sqrt(max(0, np.sum(np.abs(sums) ** 2) - by_chance) / (most - by_chance)))


@dataclass(frozen=True, eq=False)
class Series:
    spectrum: Complexes
    frequencies: Values  # of its bins; from 0 up for a real series
    is_real: bool
    is_on: NDArray[np.bool_] | None = None  # evenly spread over the time; None if gaps are part of the signal

    def filtered(self, rate: float, count: int) -> Complexes:
        """Return at least `count` values spread evenly over the time, with only what symbols at this rate need."""
        weights = root_raised_cosine(self.frequencies / rate)
        kept = np.flatnonzero(weights)
        spectrum = np.zeros(scipy.fft.next_fast_len(max(count, 2 * len(kept))), complex)
        spectrum[self.frequencies[kept].astype(int)] = self.spectrum[kept] * weights[kept]
        values: Complexes = scipy.fft.ifft(spectrum, norm="forward")
        return values

    def novelty(self, rate: float) -> float:
        """Return the share of a symbol's power that those before it cannot predict: 1 for data, 0 for tones."""
        weights = root_raised_cosine(self.frequencies / rate)
        if self.is_on is None:  # the pauses between messages would be easy to predict
            weights[self.frequencies < rate / _MESSAGE_SYMBOLS] = 0
        kept = np.flatnonzero(weights)
        power, turns = (
            np.abs(self.spectrum[kept] * weights[kept]) ** 2,
            np.exp(2j * np.pi * self.frequencies[kept] / rate),
        )
        lags = np.empty(_PAST_SYMBOLS + 1, complex)
        for lag in range(len(lags)):
            lags[lag], power = power.sum(), power * turns
        if not lags[0].real > 0:
            return 0.0
        lags = (lags.real if self.is_real else lags) / lags[0].real
        lags[0] += 1e-6
        return float(1 - np.vdot(lags[1:], linalg.solve_toeplitz(lags[:-1], lags[1:])).real)

    def closure(self, rate: float) -> float:
        """Return how closed its eye is at the best instant: 0 for two levels or one ring, 1 for Gaussian noise.

        For a real series this is from Pearson's bound, kurtosis ≥ skewness² + 1, which only two levels meet.
        """
        values = self.filtered(rate, round(_PHASES * rate))
        symbols = np.linspace(0, int(rate) - 1, min(int(rate), _MOST_SYMBOLS)).astype(int)
        times = (symbols + np.arange(_PHASES)[:, None] / _PHASES) / rate
        times = times[:, self._is_on_at(times[_PHASES // 2], rate)]
        rows = values[(times * len(values)).astype(int)]
        if not rows.size:
            return 1.0
        if not self.is_real:
            power = np.abs(rows) ** 2
            return float(np.min(power.var(axis=1) / (power.mean(axis=1) ** 2 + 1e-300)))
        levels = rows.real - rows.real.mean(axis=1, keepdims=True)
        levels /= levels.std(axis=1, keepdims=True) + 1e-300
        return float(np.min(np.mean(levels**4, axis=1) - np.mean(levels**3, axis=1) ** 2) - 1) / 2

    def moment(self, rate: float, order: int) -> float:
        """Return a real series' skewness (3) or kurtosis (4), with its edges kept. Spikes make these large."""
        values = self.filtered(3 * rate, round(_PHASES * rate)).real
        values = values[self._is_on_at(np.arange(len(values)) / len(values), rate)]
        return float(np.mean(((values - values.mean()) / (values.std() + 1e-300)) ** order)) if len(values) else 0.0

    def edges(self, rate: float) -> Edges:
        """Return where a real series crosses from its lower half to its upper, or back."""
        values = self.filtered(1.3 * rate, round(_PHASES * rate)).real
        is_on = self._is_on_at(np.arange(len(values)) / len(values), rate)
        values = values - middle_level(values[is_on])
        before = np.flatnonzero(((values[:-1] > 0) != (values[1:] > 0)) & is_on[1:])
        steps = values[before + 1] - values[before]
        return Edges((before - values[before] / steps) / len(values), np.abs(steps))

    def _is_on_at(self, times: Values, rate: float) -> NDArray[np.bool_]:
        if self.is_on is None:
            return np.ones(len(times), bool)
        around = max(1, round(_PAUSE_SYMBOLS * len(self.is_on) / rate))
        is_steady = ndimage.uniform_filter1d(self.is_on.astype(np.float32), around, mode="constant") > 0.6
        return np.asarray(is_steady[(times * len(is_steady)).astype(int)])


def middle_level(values: Values) -> float:
    """Return the level midway between the means of those above it and those below."""
    if not len(values):
        return 0.0
    middle = float(np.mean(np.quantile(values, [0.01, 0.99])))
    for _ in range(3):
        if (is_high := values > middle).any() and not is_high.all():
            middle = float(values[is_high].mean() + values[~is_high].mean()) / 2
    return middle


def series_of(band: Band, carrier_hz: float) -> tuple[Series, Series, Series, float]:
    """Return the samples about their carrier, their amplitude, their frequency, and how much their power ripples."""
    bins, passed = band.bins(), band.bins(_PASSED)
    size = scipy.fft.next_fast_len(round(_OVERSAMPLING * band.width_hz / band.bin_hz) + 8, real=True)
    samples = scipy.fft.ifft(band.spectrum[passed], size)
    amplitude = np.abs(samples)
    audible = max(0.5 * float(np.quantile(amplitude, 0.9)), 1e-150)
    turns = samples * np.roll(samples, 1).conj()
    # Between bursts the frequency is the noise's, and so is faded out.
    frequency = np.angle(turns * turns.sum().conj()) * np.minimum(1, np.abs(turns) / audible**2)
    is_on = amplitude > 0.7 * audible
    offsets = np.arange(bins.start, bins.stop) - len(band.spectrum) // 2 - float(round(carrier_hz / band.bin_hz))
    power = amplitude[ndimage.uniform_filter1d(amplitude, round(_OVERSAMPLING * _PAUSE_SYMBOLS)) > audible] ** 2
    ripple = float(power.var() / power.mean() ** 2) if len(power) else np.inf
    return Series(band.spectrum[bins], offsets, False, is_on), _real(amplitude, None), _real(frequency, is_on), ripple


def _real(values: Values, is_on: NDArray[np.bool_] | None) -> Series:
    spectrum = scipy.fft.rfft(values - values.mean())
    return Series(spectrum, np.arange(len(spectrum), dtype=float), True, is_on)


def root_raised_cosine(frequencies: Values, roll_off: float = 0.5) -> Values:
    """Return its gains, for frequencies in symbol rates."""
    weights, near = np.zeros(len(frequencies)), np.abs(frequencies) < (1 + roll_off) / 2
    weights[near] = np.cos(np.pi / 2 * np.maximum(np.abs(frequencies[near]) - (1 - roll_off) / 2, 0) / roll_off)
    return weights
