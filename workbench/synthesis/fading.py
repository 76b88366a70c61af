"""What the path does to a signal."""

import numpy as np

from workbench.sensing.filters import Samples

_RAYS = 16
_HOLD = 64  # samples; the gain barely moves in that time


def rayleigh_gain(doppler_hz: float, sample_rate: float, start: int, count: int) -> Samples:
    """Return a flat Rayleigh fade of mean power 1, as a sum of rays arriving from all round."""
    angles = np.pi * (np.arange(_RAYS) + 0.3) / _RAYS
    phases = np.random.default_rng(0).random(_RAYS)
    seconds = (start + np.arange(0, count, _HOLD)) / sample_rate
    cycles = np.outer(seconds, doppler_hz * np.cos(angles)) + phases
    gain = np.exp(2j * np.pi * cycles).sum(axis=1) / np.sqrt(_RAYS)
    return np.repeat(gain.astype(np.complex64), _HOLD)[:count]
