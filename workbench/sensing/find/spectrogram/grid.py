"""The spectrogram that the box search works on."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Read, Samples
from workbench.sensing.find.lines.dwells import is_silent

Cells = NDArray[np.float32]  # frames by bins, lowest frequency first
Mask = NDArray[np.bool_]
# Frames overlap by half and lose nothing, so a sum of n cells of noise is no wilder than n / 2 independent ones.
CELLS_PER_LOOK = 2
_SMALLEST, _USUAL, _LARGEST = 32, 1024, 4096  # bins
_WIDEST_BIN_HZ = 5e3  # keeps voice channels apart at high rates
_HIGHEST_CELL = 1e24  # leaves single precision room to add cells up


@dataclass(frozen=True)
class Grid:
    """How one unbroken stretch of samples is cut into frames and bins."""

    rate: float
    is_complex: bool
    length: int  # samples
    bins: int

    @classmethod
    def fitting(cls, rate: float, is_complex: bool, length: int) -> "Grid":
        """Share a short stretch evenly between time and frequency."""
        most = min(max(_USUAL, rate / _WIDEST_BIN_HZ), _LARGEST)
        wanted = min(max(math.sqrt(length if is_complex else length / 2) / 2, _SMALLEST), most)
        return cls(rate, is_complex, length, 1 << round(math.log2(wanted)))

    @property
    def size(self) -> int:
        return self.bins if self.is_complex else 2 * self.bins

    @property
    def hop(self) -> int:
        return self.size // 2

    @property
    def frames(self) -> int:
        return max(0, self.length // self.hop - 1)

    @property
    def bin_width(self) -> float:
        return self.rate / self.size

    @property
    def dc_bin(self) -> int:
        return self.bins // 2 if self.is_complex else 0

    def offset_hz(self, place: float) -> float:
        """Bin k reaches from place k to place k + 1."""
        return (place - 0.5 - self.dc_bin) * self.bin_width

    def place_of(self, offset_hz: float) -> float:
        return offset_hz / self.bin_width + 0.5 + self.dc_bin

    def sample_at(self, frame: int) -> int:
        """Return where the middle half of a frame begins. The first and last frames reach to the ends."""
        if frame >= self.frames:
            return self.length
        return frame * self.hop + self.hop // 2 if frame > 0 else 0

    def frame_at(self, sample: int) -> int:
        return self.frames if sample >= self.length else min(self.frames, sample // self.hop)

    def samples_of(self, read: Read, frames: range) -> Samples:
        return read(frames.start * self.hop, (len(frames) + 1) * self.hop)

    def spectrogram(self, samples: Samples, dc: complex = 0, unit: float = 1) -> tuple[Cells, Mask]:
        """Return each cell's share of the power, over `unit` squared, and which frames are neither silent nor NaN."""
        silent = is_silent(samples.reshape(-1, self.hop))
        with np.errstate(invalid="ignore", over="ignore"):
            centred = samples - (dc if self.is_complex else dc.real)
            centred *= 1 / unit
            if self.is_complex:
                frames = self._windowed(centred.astype(np.complex64, copy=False).view(np.float32))
                spectra: Samples = scipy.fft.fft(frames.view(np.complex64), overwrite_x=True)
            else:
                spectra = scipy.fft.rfft(self._windowed(centred.astype(np.float32, copy=False)))
            cells: Cells = np.abs(spectra[:, : self.bins])
            cells *= cells
            valid = (np.einsum("fk->f", cells) < _HIGHEST_CELL) & ~silent[:-1] & ~silent[1:]
        cells[~valid] = 0
        return cells, valid

    def _windowed(self, components: NDArray[np.float32]) -> NDArray[np.float32]:
        size = len(self._window)
        return np.asarray(np.einsum("fk,k->fk", sliding_window_view(components, size)[:: size // 2], self._window))

    @cached_property
    def _window(self) -> NDArray[np.float32]:
        """A sine of a squared sine: overlapping squares add to 1, and the sidelobes fall as fast as Hann's."""
        window = np.sin(np.pi / 2 * np.sin(np.pi * (np.arange(self.size) + 0.5) / self.size) ** 2)
        window /= np.sqrt(self.bins * np.sum(window**2))
        if self.is_complex:
            window[1::2] *= -1  # moves DC to the middle bin
        return np.asarray(window, np.float32).repeat(2 if self.is_complex else 1)  # for I and for Q
