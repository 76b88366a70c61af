"""Folds a lag product over one mode's symbol, and matches it to the pulse that the prefix makes.

With Z_h the product's line at harmonic h of the symbol rate, and d the prefix's share of a symbol, the match at place θ
is |Σ w_h Z_h exp(j h θ)|², where w_h ∝ sinc(h d). Such lines are the cyclic autocorrelation of Gardner, "Exploitation
of spectral redundancy in cyclostationary signals" (IEEE Signal Processing Magazine, 1991).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.identify.cleaning import power_of
from workbench.sensing.identify.standards import CLOCK_ERROR, Mode
from workbench.sensing.spectral.stft import Powers

_SEGMENT_S = 0.05  # the rhythm is taken to be steady for this long
_BINS_IN_A_PULSE = 4


@dataclass(frozen=True, eq=False)
class Template:
    """It works on running sums of the product, so that any bin's sum is the difference of two entries."""

    blocks: int
    edges: NDArray[np.int32]  # of each bin of each symbol, in blocks
    first_symbols: NDArray[np.int64]  # of each segment
    harmonics: NDArray[np.int64]  # of the symbol rate. Never 0, where every spur shows
    weights: NDArray[np.float64]
    delays: NDArray[np.float64]  # by guess and segment, in symbols
    turns: Samples  # by lag, harmonic, guess and segment: the weight, and the turn that undoes the guess

    @property
    def guesses(self) -> int:
        return int(self.turns.shape[0] * self.turns.shape[2])

    @property
    def spread(self) -> float:
        """The rms harmonic."""
        return float(np.linalg.norm(self.harmonics * self.weights))

    def best_profile(self, sums: list[Samples]) -> tuple[int, Powers]:
        """Return the guess that peaks highest, and its squared match at each place in the symbol."""
        lines = np.array([self._lines(running).T for running in sums])
        combined = (self.turns @ lines[..., None])[..., 0].transpose(0, 2, 1).reshape(self.guesses, -1)
        places = scipy.fft.next_fast_len(3 * len(self.harmonics))
        spectra = np.zeros((self.guesses, places), np.complex64)
        spectra[:, self.harmonics] = combined
        profiles = power_of(scipy.fft.ifft(spectra, norm="forward", overwrite_x=True))
        guess = int(profiles.argmax()) // places
        return guess, profiles[guess].copy()

    def level(self, running: Samples) -> float:
        """Return the match's mean over every place and guess, which is 1 in noise."""
        return float(power_of(self._lines(running)).sum(axis=0) @ self.weights**2)

    def middles(self, guess: int, profile: Powers) -> NDArray[np.float64]:
        """Return where in each symbol the profile's peak puts the middle of the prefix, as a share of the symbol."""
        delays = self.delays[guess].repeat(np.diff(self.first_symbols, append=len(self.edges)))
        return np.asarray(delays + profile.argmax() / len(profile) + 0.5 / (self.edges.shape[1] - 1))

    def _lines(self, running: Samples) -> Samples:
        folded = np.diff(np.add.reduceat(running.take(self.edges), self.first_symbols))
        lines: Samples = scipy.fft.fft(folded)[:, self.harmonics]
        return lines


def clock_errors(count: int) -> NDArray[np.float64]:
    """Return this many, covering the allowed range evenly."""
    return CLOCK_ERROR * ((2 * np.arange(count) + 1) / count - 1)


@lru_cache(maxsize=256)
def template_for(mode: Mode, block_rate: float, blocks: int, lags: int) -> Template:
    """`lags` is how many products share the range of clock errors."""
    period, duty = mode.period * block_rate / mode.tick_rate, mode.repeated / mode.period
    bins = max(3, min(int(period), math.ceil(_BINS_IN_A_PULSE / duty)))
    symbols = math.ceil(blocks / period)
    edges = np.minimum(((np.arange(symbols)[:, None] + np.arange(bins + 1) / bins) * period).round(), blocks)
    segments = max(1, round(blocks / block_rate / _SEGMENT_S))
    bounds = np.linspace(0, symbols, segments + 1).round().astype(np.int64)

    highest = min(int(1 / duty), (bins - 1) // 2)
    harmonics = np.r_[1 : highest + 1, -highest:0]
    weights = np.sinc(harmonics * duty)
    weights /= np.linalg.norm(weights)

    # A guess is a clock error, with or without a preamble between each segment and the next.
    errors = clock_errors(lags * math.ceil(2 * CLOCK_ERROR * symbols / duty / lags)).reshape(lags, -1)
    drifts = errors[:, :, None, None] * (bounds[:-1] + bounds[1:]) / 2
    choices = (0, mode.preamble / mode.period) if mode.preamble else (0,)
    jumps = np.cumsum([(0, *pattern) for pattern in product(choices, repeat=segments - 1)], axis=1)
    delays = (drifts + jumps).reshape(lags, 1, -1, segments) % 1
    angles = (2 * np.pi * harmonics[:, None, None] * delays).astype(np.float32)
    turns = (np.cos(angles) + 1j * np.sin(angles)) * weights[:, None, None].astype(np.float32)
    return Template(
        blocks, edges.astype(np.int32), bounds[:-1], harmonics, weights, delays.reshape(-1, segments), turns
    )
