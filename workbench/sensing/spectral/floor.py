"""The noise under the signals: under a line, under anything wider, and at the quiet times of a recording."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from workbench.sensing.spectral.stft import Values

_ENOUGH_FOR_A_MEDIAN = 256  # values; more would cost time and add little


def rank_share(looks: float, quantile: float = 0.5) -> float:
    """Return a quantile of noise over its mean. A mean of L looks has the law Gamma(L) / L."""
    return float(special.gammaincinv(looks, quantile)) / looks if math.isfinite(looks) else 1.0


def local_floor(power: NDArray[Any], width: int, looks: float = math.inf) -> NDArray[Any]:
    """Return the mean that each bin would have without lines, from the median of the `width` bins round it.

    This is the order-statistic estimate of Rohling (IEEE Trans. Aerosp. Electron. Syst. 19, 1983).
    """
    return np.asarray(ndimage.median_filter(power, width | 1, mode="mirror") / rank_share(looks))


def block_floor(power: NDArray[Any], width: int, looks: float = math.inf) -> NDArray[Any]:
    """Return the same once for each whole block of `width` bins along the last axis, which is far quicker."""
    blocks = power[..., : power.shape[-1] // width * width].reshape(*power.shape[:-1], -1, width)
    ranked = np.sort(blocks[..., :: max(1, width // _ENOUGH_FOR_A_MEDIAN)], axis=-1)
    return np.asarray(ranked[..., ranked.shape[-1] // 2] / rank_share(looks))


def under_signals(level: NDArray[Any], widest: int) -> NDArray[Any]:
    """Return a level with every hump of under `widest` bins cut off. Slopes, steps and wider plateaus stay.

    It is a grey-scale opening (Serra, Image Analysis and Mathematical Morphology, 1982), so it errs low in noise.
    """
    return np.asarray(ndimage.grey_opening(level, (widest | 1,), mode="reflect"))


def quiet_level(parts: Values, looks: float) -> Values:
    """Return each bin's mean over the parts of a recording in which it holds no signal, at their usual gain."""
    level: Values = np.quantile(parts, 0.25, axis=0)
    gains = np.quantile(parts / level, 0.1, axis=1)  # low, since a signal may fill most of the span
    parts = parts * (np.median(gains) / gains)[:, None]
    level = np.quantile(parts, 0.15, axis=0)
    for _ in range(3):  # noise seldom passes 2.5 standard errors
        level = np.mean(parts, axis=0, where=parts <= level * (1 + 2.5 / math.sqrt(looks)))
    return level
