"""The fine half of the paper's step 2 (Section II): the filter that keeps ±B_f and nothing else."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.sensing.dsp.filters import Decimator, Samples, low_pass, taps_needed
from workbench.sensing.frontend.coarse_filter import CLEAN_TO, FLAT_TO, equaliser_taps
from workbench.sensing.frontend.downconverter import Narrow, ReadNarrow
from workbench.sensing.tuning.plan import Plan

_MAX_COARSE_FACTOR = 1 << 14
_WIDEST_TRANSITION_HZ = 75e3
_NOTCH_DB = 60.0


@dataclass(frozen=True)
class Notches:
    """Parts of the band to filter out, in bins from its centre."""

    spans: tuple[tuple[float, float], ...] = ()
    transition: float = 1.0

    def __bool__(self) -> bool:
        return bool(self.spans)

    def taps(self, bins_in_rate: int, multiple: int) -> Samples:
        reach = multiple * math.ceil(taps_needed(self.transition / bins_in_rate, _NOTCH_DB) / 2 / multiple)
        times = np.arange(-reach, reach + 1)
        taps: Samples = (times == 0).astype(complex)
        for low, high in self.spans:
            stop_band = low_pass((high - low) / 2 / bins_in_rate, len(times), _NOTCH_DB)
            taps -= stop_band * np.exp(-1j * np.pi * (low + high) / bins_in_rate * times)
        return taps


class BandFilter:
    """A dwell has a rectangular window, through which a carrier far outside the band would leak.

    So the band is filtered out first, flat across ±B_f since T reads any steady shape as a signal.
    Decimating by a divisor of the dwell's length keeps the paper's bin spacing and K.
    """

    def __init__(self, plan: Plan, notches: Notches | None) -> None:
        # These are in bins. The spare 1.5 keeps the outermost bins' main lobes inside the flat part.
        flat = plan.half_bins + 1.5
        stop = flat + max(3.0, min(0.45 * plan.half_bins, _WIDEST_TRANSITION_HZ / plan.bin_width))
        #: How far the downconverter must decimate before this filter.
        self.coarse_factor = _coarse_factor(plan, shortest_dwell=max(flat / FLAT_TO, stop / CLEAN_TO))
        self._narrow_per_dwell = size = plan.dwell_samples // self.coarse_factor

        factor = 2 if stop <= size / 4 else 1
        cutoff = (flat + stop) / 2 / size
        margin = math.ceil(taps_needed((stop - flat) / size) / factor / 2) if cutoff < 0.5 else 0
        taps: Samples = np.convolve(low_pass(cutoff, (2 * margin + 1) * factor), equaliser_taps(self.coarse_factor))
        if notches:
            taps = np.convolve(taps, notches.taps(size, factor))
        self._decimator = Decimator(taps, factor, group=16)
        self._outputs_per_dwell = size // factor
        #: Narrow samples beyond each end of a dwell that affect it.
        self.margin = self._decimator.margin * factor

    def apply(self, read_narrow: ReadNarrow, first: int, count: int) -> tuple[Samples, Narrow]:
        """Return `count` dwells from `first`, one to a row, and the narrow samples that lie under them."""
        size = self._outputs_per_dwell
        narrow = read_narrow(*self._decimator.inputs_for(first * size, count * size))
        band = self._decimator.apply(narrow.samples, count * size).reshape(count, size)
        return band, narrow[self.margin : self.margin + count * self._narrow_per_dwell]


def _coarse_factor(plan: Plan, shortest_dwell: float) -> int:
    """Return the largest handy divisor of the dwell that leaves it `shortest_dwell` samples."""
    powers = [1 << bits for bits in range(plan.fft_size.bit_length())]
    divisors = [*powers, *(plan.decimation * power for power in powers)]
    limit = min(_MAX_COARSE_FACTOR, plan.dwell_samples / shortest_dwell)
    return max((divisor for divisor in divisors if divisor <= limit), default=1)
