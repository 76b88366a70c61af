"""Makes a receiver's samples behave as white noise does, and cuts slices from wide ones.

Each step is a soft limiter, x min(1, √(P / |x|²)), in time or over the floor in frequency.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.floor import block_floor
from workbench.sensing.spectral.receiver import CLIPPING_SHARE, clipped_share
from workbench.sensing.spectral.stft import Powers, Stft

LINE_LIMIT = 8.0  # times the floor
_IMPULSE_LIMIT = 4.0  # times the typical power
_BURST_SAMPLES, _BURST_LIMIT, _CLICK_LIMIT = 32, 1.3, 5.0
_FLOOR_RESOLUTION_HZ, _FEWEST_FLOOR_BINS = 4e3, 64
_MOST_KURTOSIS = 3.0  # white noise has 2
_PROBES = 8192
_TINY = 1e-20


def power_of(values: Samples) -> Powers:
    power: Powers = np.square(np.abs(values))
    return power


def equal_parts(parts: NDArray[Any]) -> float:
    """Return how many equal parts their sum is worth: (Σ x)² / Σ x²."""
    return float(parts.sum() ** 2 / max(parts @ parts, 1e-30))


def limited(values: Samples, most_power: float) -> Samples:
    """Limiting keeps the phase, and with it a share of any real signal. Zeroing would not."""
    most = math.sqrt(most_power)
    result: Samples = values * (most / np.maximum(np.abs(values), most))
    return result


def without_impulses(samples: Samples) -> Samples:
    """Also takes off the receiver's DC."""
    centred = samples - samples.mean()
    probes = power_of(centred[:: len(samples) // _PROBES | 1])
    typical = float(np.median(probes)) / math.log(2)
    return limited(centred, _IMPULSE_LIMIT * max(typical, _TINY))


def _burst_gain(samples: Samples) -> Powers:
    """Return a gain for each sample that brings loud stretches down to the level of the rest."""
    power = power_of(samples)
    starts = np.arange(0, len(power), _BURST_SAMPLES)
    local = np.add.reduceat(power, starts) / np.float32(_BURST_SAMPLES)
    typical = max(float(np.median(local)), _TINY)
    gain = np.repeat(_BURST_LIMIT * typical / np.maximum(local, _BURST_LIMIT * typical), _BURST_SAMPLES)[: len(power)]
    most = _CLICK_LIMIT * typical
    result: Powers = np.sqrt(np.minimum(gain, most / np.maximum(power, most)))
    return result


def floor_of(power: NDArray[Any], bin_hz: float, looks: float = 1) -> NDArray[Any]:
    """Return the mean that each bin would have without its lines."""
    width = min(len(power), max(_FEWEST_FLOOR_BINS, round(_FLOOR_RESOLUTION_HZ / bin_hz)))
    floor = np.maximum(block_floor(power, width, looks), _TINY).repeat(width)
    return np.pad(floor, (0, len(power) - len(floor)), "edge")


def whitened_spectrum(samples: Samples, rate: float, size: int) -> Samples:
    """Return a transform of `size` bins, in which noise has a power of 1 everywhere."""
    spectrum: Samples = scipy.fft.fft(without_impulses(samples), size, norm="ortho")
    spectrum *= 1 / np.sqrt(floor_of(power_of(spectrum), rate / size))
    return spectrum


def as_white_noise(samples: Samples, rate: float, kept_share: float = 1.0) -> Samples:
    """Return the middle of the span with its floor levelled, and its lines, bursts and clicks limited."""
    size = scipy.fft.next_fast_len(len(samples))
    spectrum = limited(whitened_spectrum(samples, rate, size), LINE_LIMIT)
    edge = round(kept_share * size / 2)
    spectrum[edge : size - edge] = 0
    cleaned: Samples = scipy.fft.ifft(spectrum, norm="ortho", overwrite_x=True)[: len(samples)]
    # Whitening brings out clicks that a strong narrow signal hid, and one click would pass for a pulse.
    cleaned *= _burst_gain(cleaned)
    return cleaned


def is_disturbed(samples: Samples) -> bool:
    """Whether bursts or lines hold much of the power, so that what cleaning leaves may not be quite Gaussian."""
    stft = Stft(1, True, min(len(samples), 1024) // 2 * 2, "Rectangular", overlaps=False)
    power = np.delete(stft.periodograms(samples), stft.dc_bin, axis=1).ravel()
    power /= max(float(power.mean()), _TINY)
    return bool(power @ power > _MOST_KURTOSIS * len(power))


class Span:
    """One window's samples, from which any band can be cut."""

    def __init__(self, samples: Samples, rate: float) -> None:
        self.rate, self.is_complex = rate, np.iscomplexobj(samples)
        # Scaled, so that single precision holds the powers whatever the units.
        scale = 1 / max(float(np.abs(samples).max()), 1e-37)
        self.samples: Samples = (samples * scale).astype(np.complex64 if self.is_complex else np.float32, copy=False)

    @property
    def clips(self) -> bool:
        """Whether values pile up at their peak."""
        probes = self.samples[:: len(self.samples) // _PROBES | 1].copy()
        share = clipped_share(probes, float(np.abs(probes.view(np.float32)).max()))
        return share > CLIPPING_SHARE + 1 / len(probes)

    @cached_property
    def _spectrum(self) -> Samples:
        spectrum: Samples = scipy.fft.fft(self.samples, scipy.fft.next_fast_len(len(self.samples)), norm="forward")
        return spectrum

    def cut(self, middle_hz: float, width_hz: float) -> tuple[Samples, float, float]:
        """Return complex samples of at least this band, with their rate and the true offset of their middle."""
        if self.is_complex and width_hz >= 0.999 * self.rate:
            return self.samples, self.rate, 0.0
        size = len(self._spectrum)
        bin_hz = self.rate / size
        count = min(size, scipy.fft.next_fast_len(max(2, math.ceil(width_hz / bin_hz))))
        middle = round(middle_hz / bin_hz)
        bins = self._spectrum.take(np.arange(count) + middle - count // 2, mode="wrap")
        samples = scipy.fft.ifft(scipy.fft.ifftshift(bins), norm="forward")
        return samples[: max(1, count * len(self.samples) // size)], count * bin_hz, middle * bin_hz
