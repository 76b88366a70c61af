"""Where curves of levels hold signals, when nothing is known of how they were measured."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from workbench.sensing.spectral.floor import local_floor, under_signals

_LEAST_RISE_DB = 3.0  # as for a survey's unnamed signals: a tuner's floor wanders too much for less
_FALSE_CHANCE = 0.01  # that Gaussian scatter passes for a signal in any step of any curve
_SMOOTHED_HZ = 1e6  # wider than a microphone, and than the dip where two tunings meet
_WIDEST_SIGNAL_HZ = 100e6  # in a city, a dozen TV channels in a row may be full
_TILT_OVER_HZ, _LEAST_TILTED_HZ = 2e6, 20e6  # less than a station's flat top, and more than one station's slope
_SCATTER_A_MEDIAN_DIFFERENCE = 1.05  # for Gaussian values: 1 / (0.6745 √2)
_MEDIAN_ERROR = 1.25  # over a mean's: √(π / 2)


class Rises(NamedTuple):
    """In decibels for each step, and 0 where there is no signal."""

    narrow: NDArray[np.float64]  # over its surroundings, which may be a station
    wide: NDArray[np.float64]  # over the noise


def rises_in(levels_db: NDArray[np.float32], step_hz: float, bin_hz: float, curves: int) -> Rises:
    """NaN is unmeasured. `curves` is how many will be searched in all.

    A bin that is wider than a step is repeated, and the repeats say nothing of the scatter.
    """
    rises, measured = Rises(*np.zeros((2, len(levels_db)))), ~np.isnan(levels_db)
    if not measured.any():
        return rises
    known, repeats = levels_db[measured].astype(np.float64), max(1, math.ceil(bin_hz / step_hz - 0.01))
    differences = np.abs(known[repeats:] - known[:-repeats])
    scatter_db = _SCATTER_A_MEDIAN_DIFFERENCE * float(np.median(differences)) if len(differences) else 0.0
    reach_db = scatter_db * -float(special.ndtri(_FALSE_CHANCE / (curves * len(known))))
    width = max(round(_SMOOTHED_HZ / step_hz), 3 * repeats)
    smoothed = local_floor(known, min(width, len(known)))
    noise = _noise_under(smoothed, step_hz)
    # The noise is the lowest of many medians, so their error counts twice: once downwards, and once upwards.
    wide_db = max(_LEAST_RISE_DB, 2 * reach_db * _MEDIAN_ERROR / np.sqrt(width / repeats))
    # Echoes ripple a station, so it reaches as far as it stays half that high.
    is_wide = ndimage.binary_propagation(smoothed - noise > wide_db, mask=smoothed - noise > wide_db / 2)
    rises.wide[measured] = np.where(is_wide, smoothed - noise, 0)
    rises.narrow[measured] = np.where(known - smoothed > max(_LEAST_RISE_DB, reach_db), known - smoothed, 0)
    return rises


def _noise_under(smoothed: NDArray[np.float64], step_hz: float) -> NDArray[np.float64]:
    """A tuner's floor tilts across a band, and its higher end is no signal."""
    widest = min(round(_WIDEST_SIGNAL_HZ / step_hz), 2 * len(smoothed))
    noise, lag = under_signals(smoothed, widest), round(_TILT_OVER_HZ / step_hz)
    if len(smoothed) * step_hz < _LEAST_TILTED_HZ:
        return noise
    tilt = np.arange(len(smoothed)) * np.median(smoothed[lag:] - smoothed[:-lag]) / lag
    return np.asarray(np.maximum(noise, under_signals(smoothed - tilt, widest) + tilt))
