"""The receiver as a noise reference shows it: Welch's spectrum of the noise, parted into a floor and spurs."""

import math
from functools import lru_cache

import numpy as np
from scipy import ndimage

from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Stft

_FLOOR_REACH = 25  # bins on each side
_LEAST_HEIGHT = 10**0.3  # a weaker spur is steady enough to be divided out with the floor
_SKIRT_DEPTH, _SKIRT_REACH = 10.0, 4  # a bin this far under one so near is only that one's skirt


@lru_cache(maxsize=4)
def receiver_in(reference: NoiseReference, size: int, least_height: float = _LEAST_HEIGHT) -> ReceiverModel:
    """Learn it in frames of `size` samples. A Hann window keeps a strong spur's skirts from counting."""
    stft = Stft(reference.sample_rate, reference.is_complex, size, overlaps=False)
    power = np.maximum(stft.mean(reference.clean), 1e-100)
    floor = local_floor(power, 2 * min(_FLOOR_REACH, max(1, stft.bins // 8)) + 1)
    least_height = max(least_height, 1 + 5 / math.sqrt(stft.frames_in(len(reference.clean))))
    is_skirt = _SKIRT_DEPTH * power <= ndimage.maximum_filter1d(power, 2 * _SKIRT_REACH + 1, mode="nearest")
    return ReceiverModel(stft, floor, np.where((power > least_height * floor) & ~is_skirt, power - floor, 0.0))
