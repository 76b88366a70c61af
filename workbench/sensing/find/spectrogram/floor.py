"""The noise under a recording's signals, learned from parts spread through it."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from workbench.sensing.dsp.filters import Read
from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.spectrogram.grid import CELLS_PER_LOOK, Grid, Mask

DC_REACH = 2  # bins to each side that the receiver's own spike fills
_PARTS, _FEWEST_FRAMES, _MOST_SAMPLES = 48, 8, 1 << 22
_DEPTH = 1e-9  # of the tallest bin; a recording with no noise needs a floor too
_STEADY_WIDTHS = 0.04, 0.1, 0.25, 0.45, 0.65  # of the span; anything wider is taken for the passband
_TALLEST_FLICKER = 300.0  # over the floor; a taller line that comes and goes is a transmitter
_ENDS = [0, 1, -2, -1]
_NARROW = 0.25  # of the span
_LOUD = 5.0  # times the power of the calmest parts, each over its own noise
_SMOOTHED_CELLS = 4000  # enough to know the floor to a few per cent
_STEEP_DB, _TALL_DB, _FOOT_DB = 0.8, 5.0, 0.25


@dataclass(frozen=True)
class Survey:
    levels: Values  # the mean spectrum of each part
    frames: int  # in a part
    dc: complex
    unit: float  # the amplitude that the levels are relative to


@dataclass(frozen=True)
class Floor:
    shape: Values  # the noise in each bin, over `unit` squared
    standing: Values  # the height of a line that comes back all through the recording, as a spur does, or 0
    steady: Mask  # those of them that hardly ever go
    dc: complex
    unit: float


def survey(read: Read, grid: Grid) -> Generator[None, None, Survey | None]:
    """Return None if there is only silence and NaN."""
    count = max(1, min(_PARTS, grid.frames // _FEWEST_FRAMES))
    frames = min(grid.frames // count, _MOST_SAMPLES // count // grid.hop)
    levels, means, units = [], [], []
    for first in np.linspace(0, grid.frames - frames, count).astype(int).tolist():
        samples = grid.samples_of(read, range(first, first + frames))
        probes = samples[:: len(samples) // 4096 | 1].astype(np.complex128)
        probes = probes[np.isfinite(probes)]
        if len(probes) and (unit := float(np.abs(probes).max())) > 1e-150:
            with np.errstate(invalid="ignore", over="ignore"):
                mean = complex(samples.mean())
            mean = mean if np.isfinite(mean) else complex(probes.mean())
            cells, valid = grid.spectrogram(samples, mean, unit)
            if valid.sum() > frames // 2:
                totals = cells.sum(axis=1)  # impulses have a spectrum of their own, so their frames are left out
                usual = valid & (totals <= np.median(totals[valid]) * (1 + 6 / np.sqrt(grid.bins)))
                levels.append(cells[usual].mean(axis=0, dtype=np.float64))
                means.append(mean)
                units.append(unit)
        yield None
    if not levels:
        return None
    unit, dc = float(np.median(units)), complex(np.median(np.real(means)), np.median(np.imag(means)))
    scaled = np.array(levels) * np.square(np.minimum(np.array(units) / unit, 1e100))[:, None]
    return Survey(np.maximum(scaled, max(np.median(scaled.max(axis=1)) * _DEPTH, 1e-30)), frames, dc, unit)


def floor_of(heard: Survey, grid: Grid, reference: Survey | None = None) -> Floor:
    """A reference gives the passband's shape outright. Without one, steady signals must be told from it."""
    heard = _calm_parts(heard)
    known = reference or heard
    pooled_bins = max(1, grid.bins // 128) | 1
    error = np.sqrt(CELLS_PER_LOOK / (known.frames * (pooled_bins + 1)))
    quiet = _quiet_level(ndimage.uniform_filter1d(known.levels, pooled_bins, mode="nearest"), error)
    enough_bins = min(grid.bins // 6, _SMOOTHED_CELLS // (known.frames * len(known.levels)))
    size = max(5, grid.bins // 32, enough_bins) | 1
    # At the span's ends, "nearest" follows a rise but trusts one bin, and "mirror" does neither.
    shape = np.maximum(*(ndimage.median_filter(quiet, size, mode=mode) for mode in ("nearest", "mirror")))
    if reference:
        shape *= np.quantile(np.median(heard.levels, axis=0) / shape, 0.2)
    else:
        shape = _without_steady_signals(shape, error / np.sqrt(len(known.levels)))
    shape = np.maximum(shape, known.levels.min())
    if grid.is_complex:  # the span's two ends leak into each other
        shape[_ENDS] = np.maximum(shape[_ENDS], shape[_ENDS[::-1]])
    standing, steady = _standing_lines(heard.levels / shape, heard.frames)
    return Floor(shape * _dc_spike(heard.levels / shape, grid), standing, steady, heard.dc, heard.unit)


def _calm_parts(heard: Survey) -> Survey:
    """Leave out the parts in which a signal dwarfs the noise: its skirts and the receiver's overload hide the floor."""
    loudness = heard.levels.mean(axis=1) / np.quantile(heard.levels, 0.3, axis=1)
    calmest = np.sort(loudness)[len(loudness) // 24]
    return replace(heard, levels=heard.levels[loudness <= _LOUD * calmest])


def _quiet_level(levels: Values, error: float) -> Values:
    """Return each bin's mean over the parts in which it holds no signal, at one gain."""
    level: Values = np.quantile(levels, 0.25, axis=0)
    gains = np.quantile(levels / level, 0.1, axis=1)  # low, since a broadcast may fill most of the span
    levels = levels * (np.median(gains) / gains)[:, None]
    level = np.quantile(levels, 0.15, axis=0)
    for _ in range(3):
        level = np.mean(levels, axis=0, where=levels <= level * (1 + 2.5 * error))
    return level


def _without_steady_signals(shape: Values, error: float) -> Values:
    """Level every hump that is tall, or steep on both sides. A passband's ripples and slopes are neither."""
    level_db, bins = 10 * np.log10(shape), len(shape)
    run = max(2, bins // 50)
    steep_db = max(_STEEP_DB * max(1, 50 * run / bins), 4 * 4.34 * error)
    for width in _STEADY_WIDTHS:
        height = level_db - ndimage.grey_opening(level_db, (max(3, int(width * bins)) | 1,), mode="nearest")
        for (hump,) in ndimage.find_objects(ndimage.label(height > _FOOT_DB)[0]):
            before, after = max(0, hump.start - 1), min(bins - 1, hump.stop)
            around = np.pad(level_db[before : after + 1], run, "edge")
            steps = around[run:] - around[:-run]
            side = 2 * run + (after - before) // 6
            steepness = min(steps[:side].max(), -steps[-side:].min()) / steep_db
            # The top of a tilted passband is a wide, tall hump too, but only one of its sides is a cliff.
            if steepness > 2 or (width <= _NARROW and (steepness > 1 or height[hump].max() > _TALL_DB)):
                level_db[before : after + 1] = np.linspace(level_db[before], level_db[after], after + 1 - before)
    return np.asarray(10 ** (level_db / 10))


def _dc_spike(flat: Values, grid: Grid) -> Values:
    """Return how far the bins around DC usually stand over their neighbours, and 1 for the rest."""
    distance = np.abs(np.arange(grid.bins) - grid.dc_bin)
    beside = flat[:, (distance > DC_REACH) & (distance <= DC_REACH + 3)].mean(axis=1, keepdims=True)
    return np.where(distance <= DC_REACH, np.maximum(1, np.quantile(flat / beside, 0.4, axis=0)), 1.0)


def _standing_lines(flat: Values, frames: int) -> tuple[Values, Mask]:
    around = np.array([ndimage.median_filter(part, 15, mode="nearest") for part in flat])
    height, error = flat / around, 1 / np.sqrt(frames)
    steady = np.quantile(height, 0.25, axis=0) > 1 + error * (5 / np.sqrt(len(flat)) - 0.6)
    on = height > 1 + 4 * error
    returns = np.count_nonzero(on[1:] & ~on[:-1], axis=0)
    usual = np.where(steady, np.median(height, axis=0), np.quantile(height, 0.9, axis=0))
    flickering = (on.mean(axis=0) >= 0.2) & (returns >= 4) & (usual < _TALLEST_FLICKER)
    return ndimage.maximum_filter1d(np.where(steady | flickering, usual, 0), 3), ndimage.binary_dilation(steady)
