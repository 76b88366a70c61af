"""Measures again what the grid is too coarse for: a narrow signal's edges, and a brief one's times."""

from dataclasses import replace

import numpy as np
import scipy.fft
from scipy import ndimage

from workbench.sensing.dsp.filters import Read
from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.spectrogram.grid import Grid
from workbench.sensing.spectral.levels import occupied

_NARROW_BINS, _BRIEF_FRAMES = 12, 24
_CLICK_S, _CLICK_SYMBOLS = 1e-4, 12
_FINER, _LOOKS, _LOOK_FRAMES = 4, 8, 16


def sharp_band(read: Read, grid: Grid, patch: Patch, noise: float, unit: float) -> tuple[float, float, float] | None:
    """Return the lower edge, upper edge and peak in hertz, from longer frames. `noise` is one bin's, over `unit`²."""
    low, high = occupied(patch.energy)
    start, stop = grid.sample_at(patch.start), grid.sample_at(patch.stop)
    fine = replace(grid, length=stop - start, bins=grid.bins * _FINER)
    if high - low > _NARROW_BINS or fine.frames < 2:
        return None
    frames = min(fine.frames, _LOOK_FRAMES)
    total, count = np.zeros(fine.bins), 0
    for first in np.linspace(0, fine.frames - frames, min(_LOOKS, fine.frames // frames)).astype(int).tolist():
        cells, valid = fine.spectrogram(read(start + first * fine.hop, (frames + 1) * fine.hop), unit=unit)
        total, count = total + cells.sum(axis=0), count + int(valid.sum())
    if not count:
        return None
    first, last = (round(fine.place_of(grid.offset_hz(place))) for place in (low - 0.5, high + 0.5))
    first = max(0, first)
    excess = total[first:last] / count / (noise / _FINER) - 1
    excess[ndimage.uniform_filter1d(excess, 3) < 1.5 / np.sqrt(count)] = 0
    excess = np.maximum(excess, 0)
    if not 0.5 < excess.sum() / _FINER / (patch.strength * patch.frames_on / patch.length) < 2:
        return None  # these looks missed it, or caught something else
    low, high = occupied(excess)
    return fine.offset_hz(first + low), fine.offset_hz(first + high), fine.offset_hz(first + peak_place(excess))


def peak_place(energy: Values) -> float:
    """Return the centre of the tallest bin and its two neighbours."""
    near = np.arange(max(0, int(energy.argmax()) - 1), min(len(energy), int(energy.argmax()) + 2))
    return float(np.average(near + 0.5, weights=energy[near]))


def sharp_times(read: Read, grid: Grid, patch: Patch) -> tuple[int, int]:
    """Return its first sample and the one after its last, from the envelope of its own band if it is brief."""
    start, stop = grid.sample_at(patch.start), grid.sample_at(patch.stop)
    if patch.length > _BRIEF_FRAMES or patch.snr < 4:
        return start, stop
    first, envelope = _envelope(read, grid, patch)
    if not envelope.any():
        return start, stop
    power = ndimage.uniform_filter1d(envelope, max(1, grid.size // patch.width))
    on = np.flatnonzero(power >= np.average(power, weights=power) / 3)
    return first + int(on[0]), first + int(on[-1]) + 1


def is_click(read: Read, grid: Grid, patch: Patch) -> bool:
    """Whether it is an impulse, or a few: over too quickly to carry anything."""
    if patch.length > _BRIEF_FRAMES or patch.width * _CLICK_S * grid.bin_width < 2:
        return False
    envelope = _envelope(read, grid, patch)[1]
    excess = np.maximum(envelope - 3 * np.quantile(envelope, 0.25) / np.log(4 / 3), 0)  # over the noise's peaks
    if not excess.any():
        return False
    lasts = excess.sum() ** 2 / np.square(excess).sum()  # samples
    return bool(
        lasts < _CLICK_S * grid.rate
        and lasts * patch.width / grid.size < _CLICK_SYMBOLS
        and excess.sum() > 0.2 * envelope.sum()
    )


def _envelope(read: Read, grid: Grid, patch: Patch) -> tuple[int, Values]:
    """Return the power in its band, relative to the peak, from a little before it: and the sample where that starts."""
    first = max(0, grid.sample_at(patch.start) - grid.hop)
    samples = read(first, min(grid.length, grid.sample_at(patch.stop) + grid.hop) - first).astype(np.complex128)
    if not np.isfinite(samples).all():
        return first, np.zeros(len(samples))
    places = scipy.fft.fftfreq(len(samples)) * grid.size + grid.dc_bin + 0.5
    in_band = (places >= patch.low - 1) & (places <= patch.high + 1)
    magnitude = np.abs(scipy.fft.ifft(scipy.fft.fft(samples) * in_band))
    return first, np.square(magnitude / max(magnitude.max(), 1e-300))
