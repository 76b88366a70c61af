"""The bins that all tunings share, and the spectrum that one tuning gives."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.stft import HANN_BINS, power_spectra

Powers = NDArray[np.float32]

BLOCK = 25  # bins. A block's median is the floor under any lines in it
_BIN_HZ, _USABLE_SHARE = 1e3, 0.93
_LEAST_POWER = 1e-20  # a stuck stream has none


@dataclass(frozen=True, eq=False)
class View:
    center_block: int
    power: Powers  # in each usable bin, where full scale is 1


class Grid:
    """Bin n is at n × `bin_hz` on the dial. The receiver is only tuned to the start of a block."""

    def __init__(self, rate: float, look_samples: int) -> None:
        self.rate, self.look_samples = rate, look_samples
        self._size = 2 * scipy.fft.next_fast_len(round(rate / _BIN_HZ / 2))
        self.bin_hz = rate / self._size
        self.block_hz = BLOCK * self.bin_hz
        self.half_blocks = int(_USABLE_SHARE * self._size / 2 / BLOCK)
        self.usable_hz = 2 * self.half_blocks * self.block_hz
        #: How many independent periodograms a view is worth. Its frames overlap by half.
        self.averages = 0.94 * (2 * look_samples // self._size - 1)

    def block_at(self, hertz: float) -> int:
        return round(hertz / self.block_hz)

    def view(self, samples: Samples, center_block: int) -> View:
        samples = samples[: self.look_samples]
        frames = sliding_window_view(samples - samples.mean(), self._size)[:: self._size // 2]
        middle, half = self._size // 2, self.half_blocks * BLOCK
        power = power_spectra(frames[None])[0, middle - half : middle + half] / HANN_BINS
        return View(center_block, np.maximum(power, _LEAST_POWER).astype(np.float32))


def block_medians(bins: Powers) -> Powers:
    medians: Powers = np.sort(bins.reshape(*bins.shape[:-1], -1, BLOCK))[..., BLOCK // 2]
    return medians


def runs_of(mask: NDArray[np.bool_], joined_within: int = 0) -> list[slice]:
    """Return the stretches that are true, bridging gaps of up to `joined_within`."""
    places = np.flatnonzero(mask)
    parts = np.split(places, np.flatnonzero(np.diff(places) > joined_within + 1) + 1)
    return [slice(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]
