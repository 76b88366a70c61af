"""Steady narrow lines over a floor: pilots, carriers and a receiver's spurs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from workbench.sensing.spectral.stft import Mask, Values

LINE_REACH = 2  # bins on each side of its peak that a tapered window spreads a line over


@dataclass(frozen=True)
class SpectralLine:
    peak_bin: int
    place: float  # of its power's middle. Bin k reaches from place k to place k + 1
    height: float  # of its peak, over the floor
    strength: float  # all its power, in bins of the floor
    log_p: float  # of so high a peak in this one bin of noise


def rare_height(looks: float, chance: float) -> float:
    """Return the height over its floor that a mean of this many looks at noise passes with this chance."""
    return float(special.gammainccinv(looks, chance)) / looks


def line_at(heights: NDArray[Any], peak_bin: int, looks: float) -> SpectralLine:
    """Measure the line that peaks in one bin of a mean spectrum, given as its heights over the floor."""
    near = np.arange(max(0, peak_bin - LINE_REACH), min(len(heights), peak_bin + LINE_REACH + 1))
    excess: Values = np.maximum(heights[near] - 1.0, 1e-12)
    height = float(heights[peak_bin])
    log_p = math.log(max(special.gammaincc(looks, looks * height), 1e-300))
    return SpectralLine(peak_bin, float(np.average(near + 0.5, weights=excess)), height, float(excess.sum()), log_p)


def is_peak(values: NDArray[Any], apart: int) -> Mask:
    """Whether each bin is the first of the highest within `apart` of it."""
    peaks: Mask = values == ndimage.maximum_filter1d(values, 2 * apart + 1)
    peaks[1:] &= values[1:] != values[:-1]
    return peaks


def steady_lines(heights: NDArray[Any], looks: float, least_height: float, apart: int = 2) -> list[SpectralLine]:
    """Return the peaks over `least_height` that have no higher bin within `apart` of them, strongest first."""
    peak_bins = np.flatnonzero((heights > least_height) & is_peak(heights, apart))
    lines = [line_at(heights, peak_bin, looks) for peak_bin in peak_bins.tolist()]
    return sorted(lines, key=lambda line: -line.height)
