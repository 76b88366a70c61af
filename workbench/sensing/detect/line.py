"""The band's strongest line: where it is, how strong, and when it began or ended.

Its height is the paper's Γ_p = f_p B N / F_s × SNR. A dwell spreads it over the bins as sinc².
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.detect.theory import PILOT_SHARE, SNR_BANDWIDTH
from workbench.sensing.spectral.floor import block_floor
from workbench.sensing.spectral.lines import LINE_REACH

_PLACES = np.linspace(-0.5, 0.5, 41)  # of a line, in bins from the peak's centre
_IMBALANCES = (np.sinc(1 - _PLACES) ** 2 - np.sinc(1 + _PLACES) ** 2) / np.sinc(_PLACES) ** 2
_RINGING = 0.05  # of a line's power; the filter spreads less than this into the next dwell
_SHARE_IN_FIVE_BINS = 0.96  # of a line's power by five bins, on average


@dataclass(frozen=True)
class BandLine:
    index: int  # of its strongest bin
    offset_hz: float  # from the band's centre
    floor: float  # the noise in one bin
    peak: float  # the line's power in that bin, over the floor
    height_db: float  # all its power, over the floor
    snr_db: float  # of the ATSC signal, in 6 MHz, whose pilot it would be


def measure_line(power: NDArray[np.float64], bin_width: float) -> BandLine:
    """Measure from the band's mean spectrum, in which a bin that is left out is NaN."""
    index, side = int(np.nanargmax(power)), min(LINE_REACH, len(power) // 4)
    is_near = np.abs(np.arange(len(power)) - index) <= side
    others = power[~is_near & np.isfinite(power)]
    floor = max(
        float(block_floor(others, len(others))[0] if len(others) else np.nanmin(power)), 1e-15 * power[index], 1e-300
    )
    excess = np.nan_to_num(power / floor - 1)
    below, peak, above = np.pad(excess, 1)[index : index + 3]
    peak = max(peak, 1e-6)
    height = max(peak, excess[is_near].sum()) / _SHARE_IN_FIVE_BINS
    place = index - len(power) // 2 + np.interp((above - below) / peak, _IMBALANCES, _PLACES)
    snr = height * bin_width / SNR_BANDWIDTH / PILOT_SHARE
    return BandLine(index, float(place * bin_width), floor, float(peak), 10 * math.log10(height), 10 * math.log10(snr))


def dwells_before_onset(line: BandLine, power: NDArray[np.float64]) -> int:
    """Return how many of these dwells likeliest came before the line did. Reverse them to find its end."""
    # Past a few times the floor, a strong line's own fading matters more than the noise.
    strength = min(line.peak, 20.0)
    break_even = max((1 + strength) * math.log1p(strength) / strength, _RINGING * line.peak)
    evidence = np.nan_to_num(np.minimum(power[:, line.index] / line.floor, 3 * break_even) - break_even, nan=-1.0)
    return int(np.argmin(np.concatenate([[0.0], np.cumsum(evidence)])))
