"""The spectrum at the cursor, in the same bins as the waterfall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.explore import pooling
from workbench.jobs.explore.resolution import Resolution
from workbench.jobs.tuning.cautions import clips
from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.sensing.spectral.levels import decibels
from workbench.sources.timeline import Timeline

_GLANCE, _MOST_SAMPLES = 1 << 16, 1 << 20


@dataclass(frozen=True)
class Spectrum:
    offsets_hz: NDArray[np.float64]
    power_db: NDArray[np.float32]
    clipping: bool = False


def spectrum_of(
    timeline: Timeline, samples: range, visible_hz: tuple[float, float], resolution: Resolution, averaged: bool
) -> Spectrum:
    """Unless it is `averaged`, only a glance is taken, which is quick enough for every frame."""
    size, count = resolution.fft_size, len(samples)
    budget, pieces = (_MOST_SAMPLES, 16) if averaged else (max(_GLANCE, 4 * size), 1)
    power = sampled_spectra(timeline, samples.start, samples.stop, size, budget, pieces, resolution.window)
    mean = power.mean(axis=0, keepdims=True)
    rows = pooling.Rows(mean, mean, max(1, min(count, budget) // size), {})
    columns, offsets = resolution.columns(timeline, visible_hz)
    shown = pooling.pixels(rows, resolution.bins_each, resolution.bins_per_cell)[0, columns]
    clipping = clips(timeline.read_stored(samples.start, min(count, 2 * _GLANCE)), timeline.format)
    return Spectrum(offsets, decibels(shown), clipping)
