"""What a picture must cover, and the FFT that suits it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.tuning.spectra import bin_offsets
from workbench.sensing.spectral.stft import window_of
from workbench.sources.timeline import Timeline

FFT_SIZES = tuple(1 << power for power in range(5, 17))
_MAX_AUTOMATIC = 1 << 15
_LINE_S = 2e-3  # a frame this long shows a faint line, and dilutes a 1 ms burst little
LONGEST_FIRST_VIEW_S = 10.0
_FIRST_VIEW_SAMPLES = 3_300_000  # few enough that a slider redraws the whole trace at once


@dataclass(frozen=True)
class Extent:
    samples: range
    offsets_hz: tuple[float, float]
    time_pixels: int
    frequency_pixels: int
    fft_size: int | None = None  # None for automatic
    window: str = "Hann"


@dataclass(frozen=True)
class Resolution:
    row_samples: int
    fft_size: int
    bins_each: int  # in a column of the picture
    window: str

    @property
    def bins_per_cell(self) -> float:
        squares = np.square(window_of(self.window, 64), dtype=np.float64)
        return float(64 * np.sum(squares**2) / np.sum(squares) ** 2)

    def columns(self, timeline: Timeline, visible_hz: tuple[float, float]) -> tuple[slice, NDArray[np.float64]]:
        """Return which columns are in view, and the offsets of their middles."""
        offsets = bin_offsets(timeline, self.fft_size).reshape(-1, self.bins_each).mean(axis=1)
        first, last = np.searchsorted(offsets, visible_hz).tolist()
        visible = slice(max(0, first - 1), last + 1)
        return visible, offsets[visible]


def first_view_s(sample_rate: float) -> float:
    return min(LONGEST_FIRST_VIEW_S, _FIRST_VIEW_SAMPLES / sample_rate)


def resolution_for(timeline: Timeline, extent: Extent) -> Resolution:
    row_samples = 1 << max(2, math.ceil(math.log2(len(extent.samples) / extent.time_pixels)))
    lowest, highest = extent.offsets_hz
    finest = extent.frequency_pixels * timeline.sample_rate / (highest - lowest)  # one bin to a pixel
    size = extent.fft_size
    if size is None:
        # Where a row is long enough, use finer bins than the pixels, so that a thin line stands out in its own.
        for_lines = min(row_samples / 4, 32 * finest, max(8 * finest, _LINE_S * timeline.sample_rate))
        size = _power_of_two(min(max(min(finest, 32 * row_samples), for_lines), _MAX_AUTOMATIC))
    return Resolution(row_samples, size, max(1, size // _power_of_two(finest)), extent.window)


def _power_of_two(size: float) -> int:
    return 1 << int(math.log2(max(FFT_SIZES[0], size)))
