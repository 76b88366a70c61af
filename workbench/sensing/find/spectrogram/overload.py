"""When a signal overloads the receiver, and how far below it anything else can then be believed."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.find.spectrogram.grid import Mask

Ranges = NDArray[np.float32]  # for each frame, a ratio of powers; infinite where the receiver is at ease
HARD_CLIPPED, _CLIPPED, _NEAR_FULL_SCALE = 4.0, 100.0, 5000.0
_LOUD = 20.0  # times the noise in the whole span
_MARGIN_FRAMES = 2


def dynamic_ranges(samples: Samples, hop: int, rail: float | None) -> Ranges:
    """Judge each frame. Floats have no rail, so they count as clipped where many are at one peak."""
    values = np.ascontiguousarray(samples).view(samples.real.dtype).reshape(len(samples) // hop, -1)
    peak, ranges = max(values.max(), -values.min()), np.full(len(values), np.inf, np.float32)
    if not rail or peak > rail / 3:
        sizes = np.abs(values)
        if rail:
            ranges[sizes.mean(axis=1) > rail / 6] = _NEAR_FULL_SCALE
        clipped = np.count_nonzero(sizes >= (0.98 * rail if rail else peak), axis=1) - 2
        ranges[clipped > 0.02 * values.shape[1]] = _CLIPPED
        ranges[clipped > 0.15 * values.shape[1]] = HARD_CLIPPED
    return np.minimum(ranges[:-1], ranges[1:])


def overloaded(ranges: Ranges, levels: NDArray[np.floating], pause_frames: int) -> Mask:
    """Return the frames of packets that overload, pauses and all. `levels` is each frame's power over the floor's."""
    struck = (ranges <= HARD_CLIPPED) | (np.isfinite(ranges) & (levels > _LOUD))
    reach = pause_frames // 2 + _MARGIN_FRAMES
    widened = ndimage.maximum_filter1d(np.pad(struck, reach), 2 * reach + 1)
    return np.asarray(ndimage.minimum_filter1d(widened, pause_frames // 2 * 2 + 1)[reach:-reach])
