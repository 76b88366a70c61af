"""Turns a patch into samples, hertz and decibels."""

import math

import numpy as np

from workbench.sensing.dsp.filters import Read
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.sharpening import peak_place, sharp_band, sharp_times
from workbench.sensing.find.spectrogram.floor import Floor
from workbench.sensing.find.spectrogram.grid import Grid
from workbench.sensing.spectral.levels import occupied
from workbench.sensing.tuning.span import span_of


def measure(read: Read, grid: Grid, floor: Floor, patch: Patch) -> Feature:
    """Its samples count from the segment's start."""
    start, stop = sharp_times(read, grid, patch)
    energy = patch.energy * floor.shape
    noise = float(np.median(floor.shape[patch.low : patch.high])) * patch.gain  # in one bin
    low, high = occupied(energy)
    lower_hz, upper_hz, peak_hz = (grid.offset_hz(place) for place in (low, high, peak_place(energy)))
    if patch.hit and patch.is_line and not patch.by_energy:
        peak_hz = patch.hit.peak_hz
        lower_hz, upper_hz = min(patch.hit.lower_hz, peak_hz), max(patch.hit.upper_hz, peak_hz)
    else:
        lower_hz, upper_hz, peak_hz = sharp_band(read, grid, patch, noise, floor.unit) or (lower_hz, upper_hz, peak_hz)
        is_one_line = patch.is_line and (patch.snr < 1 or upper_hz - lower_hz < 2 * grid.bin_width)
        if patch.hit and is_one_line and patch.hit.upper_hz - patch.hit.lower_hz < (upper_hz - lower_hz) / 4:
            lower_hz, upper_hz, peak_hz = patch.hit.lower_hz, patch.hit.upper_hz, patch.hit.peak_hz  # dwells were finer
    lower_hz, upper_hz, peak_hz = (round(hertz, _decimals(grid)) for hertz in (lower_hz, upper_hz, peak_hz))
    lowest, highest = span_of(grid.rate, grid.is_complex)
    lower_hz, upper_hz = max(lower_hz, lowest), min(max(upper_hz, lowest + grid.bin_width / 2), highest)
    power = float(energy.sum()) * grid.hop / (stop - start)
    snr = power / (noise * (upper_hz - lower_hz) / grid.bin_width)
    power_dbfs = 10 * math.log10(power) + 20 * math.log10(floor.unit)
    return Feature(
        sample_start=start,
        sample_count=stop - start,
        lower_offset_hz=lower_hz,
        upper_offset_hz=upper_hz,
        peak_offset_hz=min(max(peak_hz, lower_hz), upper_hz),
        statistic=patch.statistic,
        snr_db=round(10 * math.log10(snr), 1),
        power_dbfs=round(power_dbfs, 1),
    )


def _decimals(grid: Grid) -> int:
    """Return as many as mean something."""
    return max(1, 3 - math.floor(math.log10(grid.bin_width)))
