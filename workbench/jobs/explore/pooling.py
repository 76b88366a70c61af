"""Shrinks a spectrogram to pixels without losing a thin line or a short burst.

A pixel's mean would dilute them, and its peak would bury them in the peaks of the noise. So a pixel shows its mean,
unless one of its frequencies or one of its moments stands out further than noise would. Then it shows that.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

_FALSE_PIXELS = 3e-4  # the share that noise lights, by each test
_FALSE_SPARKS = 1e-6  # the same for a single cell, which is far brighter when it does
_RUN_FRAMES = 8  # a burst too weak to show in one frame may show in a run
_FRAME_WORTH = 0.93  # of an independent frame, at half overlap

Power = NDArray[np.floating]


@dataclass(frozen=True)
class Rows:
    """What must be kept of a spectrogram's frames to draw some rows of pixels."""

    mean: Power  # (rows, bins)
    highest: Power  # the same
    frames: int  # in each row
    peaks: dict[int, Power]  # (rows, columns): the highest mean over a column's bins and a run of this many frames

    def followed_by(self, later: "Rows") -> "Rows":
        """Return one row for this one's frames and the later one's."""
        frames = self.frames + later.frames
        mean = (self.mean * self.frames + later.mean * later.frames) / frames
        peaks = {run: np.maximum(peak, later.peaks[run]) for run, peak in self.peaks.items()}
        return Rows(mean, np.maximum(self.highest, later.highest), frames, peaks)


def summarise(power: Power, bins_each: int) -> Rows:
    """Take a spectrogram shaped (rows, frames, bins), for columns of `bins_each` bins."""
    rows, frames, _ = power.shape
    columns = column_means(power, bins_each)
    runs = [run for run in (1, _RUN_FRAMES) if frames >= 4 * run]
    peaks = {run: columns.reshape(rows, frames // run, run, -1).mean(axis=2).max(axis=1) for run in runs}
    return Rows(power.mean(axis=1), power.max(axis=1), frames, peaks)


def pixels(rows: Rows, bins_each: int, bins_per_cell: float) -> Power:
    """Return the power to show. `bins_per_cell` is how many bins the window blurs into one."""
    mean = shown = column_means(rows.mean, bins_each)
    cells = 1 + (bins_each - 1) / bins_per_cell
    candidates = [(peak, run * _FRAME_WORTH * cells, rows.frames // run) for run, peak in rows.peaks.items()]
    if bins_each > 1:
        candidates.append((_column_peaks(rows.mean, bins_each), max(1, rows.frames * _FRAME_WORTH), bins_each))
        candidates.append((_column_peaks(rows.highest, bins_each), 1, bins_each * rows.frames))
    # The mean holds the line or the burst itself, so a quieter neighbour is the better guide to the noise.
    around = np.pad(mean, [(0, 0), (2, 2)], mode="edge")
    usual = np.minimum(mean, (around[:, :-4] + around[:, 4:]) / 2)
    for peak, freedom, count in candidates:
        shown = np.where(peak > _noise_peak(freedom, count) * usual, np.maximum(shown, peak), shown)
    return shown


def column_means(power: Power, bins_each: int) -> Power:
    if bins_each == 1:
        return power
    means: Power = power.reshape(-1, bins_each) @ np.full(bins_each, 1 / bins_each, power.dtype)
    return means.reshape(*power.shape[:-1], -1)


def _column_peaks(power: Power, bins_each: int) -> Power:
    peaks: Power = np.maximum.reduce([power[:, first::bins_each] for first in range(bins_each)])
    return peaks


@lru_cache(maxsize=64)
def _noise_peak(freedom: float, count: int) -> float:
    """Return the level, over a measured mean, that the highest of `count` averages of noise seldom passes."""
    return float(
        special.fdtri(2 * freedom, 4 * freedom * count, 1 - (_FALSE_PIXELS if freedom > 1 else _FALSE_SPARKS) / count)
    )
