"""What a prefix has and a chance rhythm has not: one lag, many symbols, and a broadcast's width.

With a gate g that is open during each prefix, c(L) = Σ g(t) y(t) y*(t + L) is the match at any lag L. By Parseval's
theorem it is also a sum over frequency, so it can be shared out among subbands as well as among symbols.
"""

import math

import numpy as np
import scipy.fft

from workbench.sensing.dsp.filters import Samples, oscillator
from workbench.sensing.identify.cleaning import equal_parts, power_of
from workbench.sensing.spectral.receiver import USABLE_SHARE
from workbench.sensing.spectral.stft import Values

OpenEnds = tuple[bool, bool]  # whether a signal may go on unseen below the samples' band, and above it

_SUBBANDS = 32
_LEAST_MATCH, _AMPLE_MATCH = 0.5, 20.0  # of the search's, whose few harmonics cannot tell a pulse from a ripple
_ECHO_SHARE, _ECHO_NOISE = 0.6, 0.7  # of the match, and of the noise's rms. An echo as strong as the signal gives 0.5
_NOISE_PEAK = 4.0  # over ln(lags): noise passes it at some lag in 2% of windows
_FEWEST_LAGS, _SHORTER_LAGS = 64, 1 / 8  # an idle LTE cell's pilots repeat a sixth of a lag sooner
_ENOUGH_SYMBOLS = 8  # or half of those in the window
_NARROWEST_WHOLE_HZ, _NARROWEST_PART_HZ = 0.8e6, 100e3  # the narrowest cell has 1.08 MHz; the view may cut one off
_WIDE_SHARE, _WIDE_NOISE = 0.8, 3.0  # of the squared match in its likeliest band, which noise alone can add to


class GatedMatch:
    """`phases` counts symbols at each sample, and is whole where a prefix begins. Noise has an rms of 1."""

    def __init__(self, cleaned: Samples, lag: float, phases: Values, duty: float) -> None:
        size, symbols = scipy.fft.next_fast_len(len(cleaned)), np.floor(phases)
        is_open = phases - symbols < duty
        gated = cleaned[: len(phases)] * (is_open - np.float32(is_open.mean()))
        later = scipy.fft.fft(cleaned, size) * scipy.fft.ifftshift(oscillator(lag / size, -(size // 2), size))
        cross = scipy.fft.fft(gated, size) * later.conj()
        turn = np.exp(-1j * np.angle(cross.sum()))
        cross *= turn / math.sqrt(max(float(power_of(cross).sum(dtype=float)), 1e-30))
        self._lag, self._symbols, self._by_lag = lag, float(phases[-1] - phases[0]), np.abs(scipy.fft.fft(cross))
        products = (gated * scipy.fft.ifft(later, overwrite_x=True)[: len(phases)].conj() * turn).real
        self._by_symbol = np.bincount((symbols - symbols.min()).astype(int), products)

        edges = (0.5 + USABLE_SHARE * np.linspace(-0.5, 0.5, _SUBBANDS + 1)) * size
        totals = scipy.fft.fftshift(cross.real).cumsum(dtype=float)[edges.astype(int)]
        self._firsts, self._stops = np.triu_indices(_SUBBANDS + 1, 1)  # of every run of subbands
        self._widths = (self._stops - self._firsts) / _SUBBANDS
        self._by_band = np.maximum(totals[self._stops] - totals[self._firsts], 0) ** 2 / self._widths

    def is_a_pulse(self, searched_match: float) -> bool:
        return bool(self._by_lag[0] ** 2 > min(_LEAST_MATCH * searched_match, _AMPLE_MATCH))

    def has_one_lag(self) -> bool:
        """A signal that repeats itself, or sweeps, matches at other lags too."""
        main_lobe = 1 / (USABLE_SHARE * self._widths[self._by_band.argmax()])
        lags = np.arange(-int(_SHORTER_LAGS * self._lag), max(_FEWEST_LAGS, int(self._lag / 2)))
        match, others = self._by_lag[0], self._by_lag[lags[np.abs(lags) > main_lobe]]
        noise_peak = min(match, math.sqrt(math.log(len(others)) + _NOISE_PEAK))
        return bool(others.max() < max(noise_peak, _ECHO_SHARE * match + _ECHO_NOISE))

    def has_many_symbols(self) -> bool:
        """A burst that is sent twice matches once."""
        return equal_parts(self._by_symbol) >= min(_ENOUGH_SYMBOLS, self._symbols / 2)

    def is_wide(self, view_hz: float, ends: OpenEnds) -> bool:
        """Whether a band that a broadcast could fill explains the match nearly as well as any band does."""
        is_cut_off = (self._firsts == 0) & ends[0] | (self._stops == _SUBBANDS) & ends[1]
        least_hz = np.minimum(view_hz, np.where(is_cut_off, _NARROWEST_PART_HZ, _NARROWEST_WHOLE_HZ))
        best_possible = self._by_band[self._widths * view_hz >= least_hz].max()
        return bool(best_possible > _WIDE_SHARE * self._by_band.max() - _WIDE_NOISE)
