"""The band's strongest line: where it is, how strong, and when its signal began or ended.

Its height is the paper's Γ_p = f_p B N / F_s × SNR. A dwell spreads it over the bins as sinc².
"""

import math
from dataclasses import dataclass

import numpy as np

from workbench.sensing.detect.shape import level_of, uneven_floor
from workbench.sensing.detect.theory import PILOT_SHARE, SNR_BANDWIDTH
from workbench.sensing.spectral.lines import LINE_REACH, steady_lines
from workbench.sensing.spectral.stft import Values

_PLACES = np.linspace(-0.5, 0.5, 41)  # of a line, in bins from the peak's centre
_IMBALANCES = (np.sinc(1 - _PLACES) ** 2 - np.sinc(1 + _PLACES) ** 2) / np.sinc(_PLACES) ** 2  # of its neighbours
_SHARE_IN_FIVE_BINS = 0.96  # of a line's power, on average
_RINGING = 0.003  # of a line's power; the filter spreads less than this into the next dwell
_STRONG = 20.0  # times the floor: noise cannot make one dwell look like so strong a line


@dataclass(frozen=True)
class BandLine:
    offset_hz: float  # from the band's centre
    density: float  # its power over the width of a bin
    floor: float  # the power for each hertz under it
    bin_width: float
    floor_holds_signal: bool = False  # so the line is stronger than it reads

    @property
    def height_db(self) -> float:
        return 10 * math.log10(self.density / self.floor)

    @property
    def snr_db(self) -> float:
        """Of the ATSC signal, in 6 MHz, whose pilot it would be."""
        return self.height_db + 10 * math.log10(self.bin_width / SNR_BANDWIDTH / PILOT_SHARE)


def floor_of(power: Values, looks: int, is_uneven: bool) -> Values:
    """Return the floor of a mean spectrum, in which a bin that is left out is NaN."""
    bins, used = np.arange(len(power)), ~np.isnan(power)
    power = np.maximum(np.interp(bins, bins[used], power[used]), max(1e-15 * np.nanmax(power), 1e-300))

    def floor_under(values: Values) -> Values:
        return uneven_floor(values[None], np.array([looks]))[0] if is_uneven else level_of(values).repeat(len(bins))

    # The line itself would raise a median, and most of all on a slope.
    clear = np.abs(bins - np.argmax(power / floor_under(power))) > min(LINE_REACH, len(bins) // 4)
    if not is_uneven:
        return floor_under(power[clear & used] if (clear & used).any() else power)
    return floor_under(np.exp(np.interp(bins, bins[clear], np.log(power[clear]))))


def measure_line(power: Values, background: Values, floor: Values, bin_width: float) -> BandLine:
    """Measure what stands highest over a background, which is the floor and any line that was there before."""
    excess = np.nan_to_num(power - background)
    index = steady_lines(1 + excess / np.sqrt(background * floor), 1, -np.inf, apart=len(power))[0].peak_bin
    below, peak, above = np.pad(excess, 1)[index : index + 3]
    peak, side = max(peak, 1e-6 * floor[index]), min(LINE_REACH, len(power) // 4)
    total = max(peak, excess[max(0, index - side) : index + side + 1].sum()) / _SHARE_IN_FIVE_BINS
    place = index - len(power) // 2 + np.interp((above - below) / peak, _IMBALANCES, _PLACES)
    return BandLine(float(place * bin_width), total / bin_width, float(floor[index]) / bin_width, bin_width)


def log_ratios(heights: Values, excess: Values) -> Values:
    """Return how much better a signal explains each dwell than the background does. All are over that background.

    For exponential bins it is Σ h s / (1 + s) − ln(1 + s), where the signal adds s to a bin that holds h.
    """
    weights = excess / (1 + excess)
    break_even = max(np.log1p(excess).sum(), _RINGING * weights @ excess)
    # A keyed signal is off in most dwells, so one that holds it must outweigh several that do not.
    most = (3 if excess.max() < _STRONG else 10) * break_even
    return np.asarray(np.minimum(np.nan_to_num(heights) @ weights, most) - break_even)
