"""A box's samples with what lies round them: their spectrum, the noise under it, and the band that they occupy."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import ndimage

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.floor import rank_share
from workbench.sensing.spectral.levels import OCCUPIED_SHARE, occupied
from workbench.sensing.spectral.stft import Values

Complexes = NDArray[np.complex128]

SURROUNDINGS = 2.0  # box widths that are read: the noise shows beside the signal
_SKIRTS = 1.3  # box widths that count as the signal. A box of 99% cuts into the roll-off, where the timing is
_SMOOTHED_BINS = 48  # across the box: fine enough to follow a roll-off
_FEWEST_LOOKS = 16
_NOISE_RANK = 0.2  # of the surroundings, so that neighbours may fill most of them
_STANDS_OUT = 4.0  # over the median: more than a passband or an echo makes
RAMP = 0.03  # of the length at each end, or a strong line's leakage would fill the band


@dataclass(frozen=True, eq=False)
class Band:
    """The samples are finite. Frequencies count from their own centre."""

    samples: Samples
    rate: float
    box_hz: tuple[float, float]
    heard_hz: tuple[float, float]  # what the samples' filter passes

    @property
    def width_hz(self) -> float:
        return self.box_hz[1] - self.box_hz[0]

    @cached_property
    def peak(self) -> float:
        return max(float(np.abs(self.samples).max()), 1e-150)

    @cached_property
    def spectrum(self) -> Complexes:
        """One transform of them all over their peak, lowest frequency first."""
        values = self.samples.astype(np.complex128) * (_ramped(len(self.samples)) / self.peak)
        return np.asarray(scipy.fft.fftshift(scipy.fft.fft(values, 2 * scipy.fft.next_fast_len(len(values) // 2 + 1))))

    @property
    def bin_hz(self) -> float:
        return self.rate / len(self.spectrum)

    def offset_hz(self, place: float) -> float:
        """Bin k reaches from place k to place k + 1."""
        return (place - 0.5 - len(self.spectrum) // 2) * self.bin_hz

    def bins(self, widths: float = _SKIRTS) -> slice:
        """Return the bins of the box, made this many times as wide."""
        spare, middle = (widths - 1) / 2 * self.width_hz, len(self.spectrum) // 2
        lower, upper = max(self.box_hz[0] - spare, self.heard_hz[0]), min(self.box_hz[1] + spare, self.heard_hz[1])
        low = min(max(0, middle + round(lower / self.bin_hz)), 2 * middle - 1)
        return slice(low, min(max(low, middle + round(upper / self.bin_hz)) + 1, 2 * middle))

    @cached_property
    def power(self) -> Values:
        return np.square(np.abs(self.spectrum))

    @property
    def looks(self) -> int:
        return max(_FEWEST_LOOKS, round(self.width_hz / self.bin_hz / _SMOOTHED_BINS)) | 1

    @cached_property
    def level(self) -> Values:
        return smoothed(self.power, self.looks)

    @cached_property
    def noise(self) -> float:
        """The power in a bin, from beside the box; or from within a mostly empty one that has nothing beside it."""
        heard, box = self.bins(SURROUNDINGS), self.bins(1)
        levels = np.concatenate([self.level[heard.start : box.start], self.level[box.stop : heard.stop]])
        if len(levels) < (box.stop - box.start) / 20:
            levels = self.level[box]
            if levels.max() < _STANDS_OUT * np.median(levels):  # a signal may fill it
                return 0.0
        return float(np.quantile(levels, _NOISE_RANK)) / rank_share(self.looks, _NOISE_RANK)

    @cached_property
    def excess(self) -> Values:
        """The power over the noise in each of `bins()`."""
        bins = self.bins()
        stands_out = self.level[bins] > self.noise * (1 + 3 / np.sqrt(self.looks))
        totals = np.maximum.accumulate(np.cumsum(np.where(stands_out, self.power[bins] - self.noise, 0)).clip(0))
        return np.asarray(np.diff(totals, prepend=0))


def occupied_edges(looks: Sequence[Band], share: float = OCCUPIED_SHARE) -> tuple[float, float] | None:
    """Return the band that holds this share of the power in some looks of one size. None if there is only noise."""
    first, loudest = looks[0], max(each.peak for each in looks)
    excess = np.sum([each.excess * (each.peak / loudest) ** 2 for each in looks], axis=0)
    if not excess.any():
        return None
    low, high = occupied(excess, share)
    return first.offset_hz(first.bins().start + low), first.offset_hz(first.bins().start + high)


def _ramped(count: int) -> Values:
    """Return a Tukey window."""
    from_an_end = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    return np.asarray(np.sin(np.pi / 2 * np.minimum(1, from_an_end / (RAMP * count))) ** 2)


def smoothed(power: Values, bins: int) -> Values:
    """A running sum can round to less than nothing beside a strong line."""
    return np.asarray(np.maximum(ndimage.uniform_filter1d(power, bins, mode="mirror"), 1e-14 * power.max() + 1e-300))
