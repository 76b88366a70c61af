"""The short-time Fourier transform under every spectrum but the detector's own dwells, which `steps` makes.

Frame m gives P(m, k) = |Σ w(n) x(n + m H) exp(−j 2π k n / N)|² / N², for a window w whose mean is 1, so a full-scale
complex tone reads 1. Means of P are Welch's estimate (IEEE Trans. Audio Electroacoust. 15, 1967).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.counting import in_batches
from workbench.sensing.dsp.filters import Samples

Values = NDArray[np.float64]
Powers = NDArray[np.float32]
Mask = NDArray[np.bool_]

HANN_BINS = 1.5  # the window's noise bandwidth
_BATCH_SAMPLES = 1 << 18

#: The cosine terms of each window that the display offers (Harris, Proc. IEEE 66, 1978).
WINDOWS = {
    "Hann": (0.5, 0.5),
    "Blackman-Harris": (0.35875, 0.48829, 0.14128, 0.01168),
    "Flat top": (0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
    "Rectangular": (1.0,),
}
#: The window of the Vorbis I specification. Its overlapping squares add to 1, so every sample counts equally.
EVEN_WINDOW = "Vorbis"


@lru_cache(maxsize=16)
def window_of(name: str, size: int) -> Powers:
    """Return a periodic window whose mean is 1."""
    phases = 2 * np.pi * np.arange(size) / size
    if name == EVEN_WINDOW:
        window = np.sin(np.pi / 2 * np.sin(phases / 2 + np.pi / 2 / size) ** 2)
    else:
        window = np.sum([(-1) ** k * term * np.cos(k * phases) for k, term in enumerate(WINDOWS[name])], axis=0)
    return np.asarray(window / window.mean(), np.float32)


@lru_cache(maxsize=16)
def _centring_window(name: str, size: int) -> Samples:
    """Return the window, mixed so as to move DC to the middle bin."""
    turns = np.arange(size) * (size // 2) % size / size
    return np.asarray(window_of(name, size) * np.exp(2j * np.pi * turns), np.complex64)


def _transforms(frames: Samples, window: str) -> Samples:
    """NumPy's FFT can work in place. Only when scaled is it as quick as SciPy's."""
    if np.iscomplexobj(frames):
        windowed: Samples = frames * _centring_window(window, frames.shape[-1])
        return np.fft.fft(windowed, norm="forward", out=windowed)
    return np.fft.rfft(frames * window_of(window, frames.shape[-1]), norm="forward")[..., :-1]


def periodograms(frames: Samples, window: str = "Hann") -> NDArray[np.floating]:
    """Return P for frames along the last axis, lowest frequency first. Frames with NaN or infinity count as silence.

    The result is in single precision where its range allows.
    """
    with np.errstate(invalid="ignore", over="ignore"):
        power: NDArray[np.floating] = np.abs(_transforms(frames, window))
        if not 1e-12 < power.max() < 1e15 and power.any():
            return np.asarray(np.nan_to_num(np.square(power, dtype=np.float64), posinf=0))
        power *= power
    return power


def power_spectra(frames: Samples, window: str = "Hann") -> Values:
    """Return the mean periodogram of each row of frames shaped (rows, frames, size)."""
    return np.asarray(np.einsum("rfk->rk", periodograms(frames, window)) / frames.shape[1], np.float64)


@dataclass(frozen=True)
class Stft:
    """One way of cutting samples into frames and bins. Its powers add up to the samples' own mean power."""

    rate: float
    is_complex: bool
    size: int  # even
    window: str = "Hann"
    overlaps: bool = True  # by half

    @property
    def hop(self) -> int:
        return self.size // 2 if self.overlaps else self.size

    @property
    def bins(self) -> int:
        return self.size if self.is_complex else self.size // 2

    @property
    def bin_hz(self) -> float:
        return self.rate / self.size

    @property
    def dc_bin(self) -> int:
        return self.size // 2 if self.is_complex else 0

    @property
    def offsets_hz(self) -> Values:
        return (np.arange(self.bins, dtype=np.float64) - self.dc_bin) * self.bin_hz

    @property
    def scale(self) -> float:
        """What turns a periodogram into each bin's share of the power. Half of a real signal's is not shown."""
        return (1 if self.is_complex else 2) / float(np.mean(np.square(window_of(self.window, self.size))))

    def offset_hz(self, place: float) -> float:
        """Bin k reaches from place k to place k + 1."""
        return (place - 0.5 - self.dc_bin) * self.bin_hz

    def place_of(self, offset_hz: float) -> float:
        return offset_hz / self.bin_hz + 0.5 + self.dc_bin

    def frames_in(self, sample_count: int) -> int:
        return max(0, (sample_count - self.size) // self.hop + 1)

    def samples_in(self, frames: int) -> int:
        return (frames - 1) * self.hop + self.size

    def periodograms(self, samples: Samples) -> NDArray[np.floating]:
        """Return P for every whole frame, shaped (frames, bins)."""
        return periodograms(sliding_window_view(samples, self.size)[:: self.hop], self.window)

    def mean(self, samples: Samples) -> Values:
        """Return each bin's share of the mean power, taking a batch of frames at a time."""
        frames, total = self.frames_in(len(samples)), np.zeros(self.bins)
        for batch in in_batches(range(frames), _BATCH_SAMPLES // self.size):
            part = samples[batch.start * self.hop :][: self.samples_in(len(batch))]
            total += np.einsum("fk->k", self.periodograms(part))
        return total * (self.scale / frames)

    def looks(self, frames: int, bins: int = 1) -> float:
        """Return how many independent periodogram values a mean over these frames and bins of noise is worth.

        It is their number over the sum of their squared correlations, as in Welch's variance of the estimate.
        """
        window, steps = window_of(self.window, self.size).astype(float), np.arange(min(bins, 4))
        pairs = np.where(steps, 2, 1) * (1 - steps / bins)

        def correlated(product: Values) -> float:
            return float(pairs @ np.abs(np.fft.fft(product, self.size)[steps] / (window @ window)) ** 2)

        next_frame = correlated(window[self.hop :] * window[: -self.hop]) if self.overlaps else 0.0
        return frames * bins / (correlated(window * window) + 2 * (1 - 1 / frames) * next_frame)
