"""A noise reference: a stretch of the receiver's own noise.

It keeps the samples rather than a spectrum, so it serves any band, t_s and B_f exactly.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.filters import Samples, read_from
from workbench.sensing.impulses import blanked
from workbench.sensing.spectrum import decibels, power_spectra, prominence_db

_BATCH_SAMPLES = 1 << 18
_SPUR_DB = 3.0
_SPUR_SPREAD_DB, _SPUR_REACH = 10.0, 4  # bins within this of a nearby peak are part of it


@dataclass(frozen=True, eq=False)
class NoiseReference:
    samples: Samples = field(repr=False)
    sample_rate: float
    token: object = field(default_factory=object, repr=False)  # names it in a cache without keeping it alive

    @property
    def is_complex(self) -> bool:
        return bool(np.iscomplexobj(self.samples))

    @cached_property
    def power(self) -> float:
        return float(np.mean(np.square(np.abs(self.samples), dtype=np.float64)))

    @cached_property
    def clean(self) -> Samples:
        """The samples with impulses blanked, as a source's are while this is in force."""
        read = blanked(read_from(self.samples))
        starts = range(0, len(self.samples), _BATCH_SAMPLES)
        return np.concatenate([read(start, _BATCH_SAMPLES) for start in starts])[: len(self.samples)]


@dataclass(frozen=True)
class Spurs:
    offsets_hz: NDArray[np.float64]  # of every bin that a spur, or DC, fills
    heights_db: NDArray[np.float32]  # over the floor around it


@lru_cache(maxsize=4)
def spurs_in(reference: NoiseReference, dwell_samples: int) -> Spurs:
    """Find the spurs at one bin width. A Hann window keeps a strong spur's skirts from counting."""
    frames = reference.clean[: len(reference.clean) // dwell_samples * dwell_samples].reshape(-1, dwell_samples)
    batches = np.array_split(
        frames, -(-frames.size // _BATCH_SAMPLES) if dwell_samples < _BATCH_SAMPLES else len(frames)
    )
    level = decibels(sum((power_spectra(batch[None])[0] * len(batch) for batch in batches), np.zeros(1)) / len(frames))
    height = prominence_db(level, min(25, max(1, len(level) // 8)))
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(level, _SPUR_REACH, "edge"), 2 * _SPUR_REACH + 1)
    significant = max(_SPUR_DB, 10 * np.log10(1 + 5 / np.sqrt(len(frames))))
    is_spur = (height > significant) & (level > nearby.max(axis=1) - _SPUR_SPREAD_DB)
    frequencies = scipy.fft.fftfreq(dwell_samples, 1 / reference.sample_rate)
    offsets = scipy.fft.fftshift(frequencies) if reference.is_complex else frequencies[: len(level)]
    return Spurs(offsets[is_spur], height[is_spur])
