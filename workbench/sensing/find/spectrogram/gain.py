"""How the whole floor rises and falls: with the receiver's gain, with impulses, and with overload."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from workbench.sensing.find.spectrogram.grid import CELLS_PER_LOOK, Cells, Mask

_BANDS, _SLOW_FRAMES = 16, 32
_QUIET_RANK = 3  # of the bands from the lowest, so that signals may fill three quarters of the span


def gains(cells: Cells, valid: Mask, overloaded: Mask) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the floor's level in each frame: as it drifts, and with its sudden rises too."""
    slow, fast = _gains_of(cells, valid & ~overloaded)
    if overloaded.any():  # its floor says nothing of the noise, which is taken from either side
        fast = np.where(overloaded, np.maximum(slow, _gains_of(cells, valid & overloaded)[0]), fast)
    return slow, fast


def _gains_of(cells: Cells, valid: Mask) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    frames, width = len(cells), cells.shape[1] // _BANDS
    if not valid.any():
        return np.ones(frames, np.float32), np.ones(frames, np.float32)
    bands = np.maximum(np.einsum("fbk->fb", cells.reshape(frames, _BANDS, width))[valid] / width, 1e-12)
    looks = (width + 1) / CELLS_PER_LOOK
    size = min(_SLOW_FRAMES, len(bands))
    chunks = np.sort(bands[: len(bands) // size * size].reshape(-1, size, _BANDS), axis=1)
    lengths = [size] * (len(chunks) - 1) + [size + len(bands) % size]
    medians = (chunks[:, (size - 1) // 2] + chunks[:, size // 2]) / 2
    usual = medians * (looks / special.gammaincinv(looks, 0.5))

    error = 1.25 / np.sqrt(looks * size)
    # Bands far under the others are where the floor's shape errs on the safe side: at DC and the span's ends.
    # But if two still lie on the floor while the rest have risen, that is a very wide signal and not the gain.
    second, fourth = np.sort(usual, axis=1)[:, 1], _quiet_band(usual)
    is_filled = (fourth > second * (1.25 + 3 * error)) & (np.abs(second - 1) < 0.1 + 2 * error)
    relative = usual / np.where(is_filled, second, fourth)[:, None]
    quiet = (relative <= 1 + 3 * error) & (relative >= 1 - error)
    levels = np.mean(usual, axis=1, where=quiet)
    slow = np.repeat(ndimage.median_filter(levels, 5, mode="mirror"), lengths)

    # A sudden rise is one that every band shares, over both its own usual level and the floor.
    expected = special.gammaincinv(looks, (_QUIET_RANK + 1) / (_BANDS + 1)) / looks
    rise = _quiet_band(bands / np.maximum(np.repeat(usual, lengths, axis=0), slow[:, None])) / expected
    fast = np.where(rise > 1 + 0.9 / np.sqrt(looks), slow * rise, slow)
    plain = _quiet_band(bands) / expected
    fast = np.where(plain > slow * (1.5 + 1 / np.sqrt(looks)), np.maximum(plain, fast), fast)
    fast = np.where(np.repeat(ndimage.binary_dilation(is_filled), lengths), slow, fast)

    every, judged = np.arange(frames), np.flatnonzero(valid)
    return np.interp(every, judged, slow).astype(np.float32), np.interp(every, judged, fast).astype(np.float32)


def _quiet_band(bands: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.sort(bands, axis=1)[:, _QUIET_RANK]


def roughness(cells: Cells, valid: Mask) -> float:
    """Return the variance that impulses add to a sixteenth of the span's level, over Gaussian noise's own.

    Ratios between nearby frames are blind to steady signals, and the median over the bands to keyed ones.
    """
    width = cells.shape[1] // _BANDS
    bands = np.einsum("fbk->fb", cells.reshape(len(cells), _BANDS, width))[valid]
    if len(bands) < 4 * _SLOW_FRAMES:
        return 0.0
    logs = np.log(np.maximum(bands, 1e-12))
    spread = np.median(np.quantile(np.abs(logs[2:] - logs[:-2]), 0.98, axis=0)) / special.ndtri(0.99)
    gaussian = 2 * special.polygamma(1, (width + 1) / CELLS_PER_LOOK)
    return max(0.0, float(spread**2 / gaussian) - 1.15)
