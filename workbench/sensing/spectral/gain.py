"""How the whole floor rises and falls in time: with the receiver's gain, with impulses, and with splatter."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from workbench.sensing.spectral.floor import rank_share
from workbench.sensing.spectral.stft import Mask, Powers, Stft, Values

_CHUNK_FRAMES, _BANDS = 32, 16  # enough cells in each for a median that is good to a few per cent
_QUIET_RANK = 3  # of the bands, from the lowest, so that signals may fill three quarters of the span
_FILLED = 2.5  # gain lifts every band. If the lowest is this far under the quiet one, a signal fills the rest
_SMOOTH = 1.15  # the estimate is this uncertain
_SUDDEN_DEVIATIONS = 2.5  # noise passes this in under one frame in a hundred


def floor_in_time(stft: Stft, cells: Powers, valid: Mask) -> tuple[Values, Values]:
    """Return the floor's level in each frame of cells over its shape: as it drifts, and with its sudden rises too."""
    if not len(judged := np.flatnonzero(valid)):
        return np.ones(len(cells)), np.ones(len(cells))
    bands = _band_means(cells)[judged]
    count = bands.shape[1]
    looks = stft.looks(1, cells.shape[1] // count)

    size = min(_CHUNK_FRAMES, len(bands))
    medians = np.median(bands[: len(bands) // size * size].reshape(-1, size, count), axis=1) / rank_share(looks)
    error = 1.25 / np.sqrt(looks * size)  # of a median
    relative = medians / _quiet_band(medians, error**-2)[:, None]
    is_quiet = np.abs(relative - 1) <= max(3 * error, np.abs(relative - 1).min(axis=1).max())
    levels = ndimage.median_filter(np.mean(medians, axis=1, where=is_quiet), 5, mode="mirror")
    chunk = np.minimum(np.arange(len(bands)) // size, len(levels) - 1)
    slow = levels[chunk]

    # Where signals fill half of the span, a frame's quiet band may lie in one, so only a rise over them counts.
    is_filled = np.median(medians, axis=1, keepdims=True) > _FILLED * medians.min(axis=1, keepdims=True)
    held = np.where(is_filled, np.maximum(1, medians / levels[:, None]), 1)
    each_frame = _quiet_band(bands / held[chunk], looks)
    sudden = np.where(each_frame > slow * (1 + _SUDDEN_DEVIATIONS * 1.5 / np.sqrt(looks * count)), each_frame, slow)
    every = np.arange(len(cells))
    return np.interp(every, judged, slow), np.interp(every, judged, sudden)


def _quiet_band(bands: NDArray[np.floating], looks: float) -> Values:
    """Estimate the floor in each row from a low rank, less what that rank is worth in noise."""
    count, ranked = bands.shape[1], np.sort(bands, axis=1)
    ranks = 0, _QUIET_RANK * count // _BANDS
    lowest, quiet = (ranked[:, rank] / rank_share(looks, (rank + 0.7) / (count + 0.4)) for rank in ranks)
    return np.where(quiet > _FILLED * lowest, lowest, quiet).astype(np.float64)


def roughness(stft: Stft, cells: Powers, valid: Mask) -> float:
    """Return the variance that impulses add to the level of a sixteenth of the span, over Gaussian noise's own.

    Ratios between nearby frames are blind to steady signals, and the median over the bands to keyed ones.
    """
    bands = _band_means(cells)[valid]
    if len(bands) < 4 * _CHUNK_FRAMES:
        return 0.0
    logs = np.log(bands)
    spread = np.median(np.quantile(np.abs(logs[2:] - logs[:-2]), 0.98, axis=0)) / special.ndtri(0.99)
    gaussian = 2 * special.polygamma(1, stft.looks(1, cells.shape[1] // bands.shape[1]))
    return max(0.0, float(spread**2 / gaussian) - _SMOOTH)


def _band_means(cells: Powers) -> Powers:
    count = min(_BANDS, cells.shape[1] // 2)
    width, spare = divmod(cells.shape[1], count)
    middle = cells[:, spare // 2 :][:, : count * width]
    return np.asarray(np.maximum(np.einsum("fbk->fb", middle.reshape(len(cells), count, width)) / width, 1e-12))
