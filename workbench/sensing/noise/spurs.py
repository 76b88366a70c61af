"""The receiver's own lines, as a noise reference shows them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.levels import decibels
from workbench.sensing.spectral.stft import Stft

_SPUR_DB = 3.0
_SPUR_SPREAD_DB, _SPUR_REACH = 10.0, 4  # bins within this of a nearby peak are part of it


@dataclass(frozen=True)
class Spurs:
    offsets_hz: NDArray[np.float64]  # of every bin that a spur, or DC, fills
    heights_db: NDArray[np.float32]  # over the floor around it


@lru_cache(maxsize=4)
def spurs_in(reference: NoiseReference, dwell_samples: int) -> Spurs:
    """Find the spurs at one bin width. A Hann window keeps a strong spur's skirts from counting."""
    level, frames = (
        decibels(
            Stft(reference.sample_rate, reference.is_complex, dwell_samples, overlaps=False).mean(reference.clean)
        ),
        len(reference.clean) // dwell_samples,
    )
    height = level - local_floor(level, 2 * min(25, max(1, len(level) // 8)) + 1)
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(level, _SPUR_REACH, "edge"), 2 * _SPUR_REACH + 1)
    significant = max(_SPUR_DB, 10 * np.log10(1 + 5 / np.sqrt(frames)))
    is_spur = (height > significant) & (level > nearby.max(axis=1) - _SPUR_SPREAD_DB)
    frequencies = scipy.fft.fftfreq(dwell_samples, 1 / reference.sample_rate)
    offsets = scipy.fft.fftshift(frequencies) if reference.is_complex else frequencies[: len(level)]
    return Spurs(offsets[is_spur], height[is_spur])
