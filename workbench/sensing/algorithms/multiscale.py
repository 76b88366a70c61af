"""Our own detector: coherent integration over the whole window, its fifths and its thirtieths.

A steady pilot gains most from one long FFT, and one with phase noise from many short ones. Each
scale's peak is turned into the log of how rare it is on noise, and the statistic is the largest.
On that footing one threshold serves them all. It reads as the peak-to-mean ratio of one long FFT.
A bin of m segments, as a share of all n cells, has the law Beta(m, n − m) on noise.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from workbench.sensing.algorithms.base import BandAlgorithm, Values, as_frequency, band_spectra, segment_power
from workbench.sensing.algorithms.floor import BandFloor
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.plan import Plan

SCALES = (1, 5, 30)  # segments in a window
PADDING = 4
# Neighbouring cells and scales alarm together. This is the share of alarming cells that are separate
# events, against the statistic, as tools/fit_multiscale_clumping.py measures it.
_CLUMPING = {7: 0.416, 8: 0.488, 10: 0.594, 12: 0.675, 15: 0.76, 18: 0.815, 22: 0.867, 28: 0.917, 36: 0.952}
_LINE_GUARD_BINS = 4


def log_tail(share: Values, segments: int, cells: float) -> Values:
    """Return ln P(Beta(segments, cells − segments) > share), which is a short binomial sum."""
    terms = np.arange(segments)
    choose = special.gammaln(cells) - special.gammaln(terms + 1) - special.gammaln(cells - terms)
    share = share.clip(1e-12, 1 - 1e-9)[:, None]
    logs = choose + terms * np.log(share) + (cells - 1 - terms) * np.log1p(-share)
    result: Values = np.logaddexp.reduce(logs, axis=1)
    return result


class Multiscale(BandAlgorithm):
    title = "Multiscale"
    takes_floor = True
    shortest = 150

    def __init__(self, plan: Plan, is_complex: bool, floor: BandFloor | None) -> None:
        super().__init__(plan, is_complex, floor)
        self._gains = self._gains_from(floor) if floor else None
        self._usable_share = float(np.mean(self._gains > 0)) if self._gains is not None else 1.0

    def from_band(self, band: Samples) -> tuple[Values, Values]:
        scores, peaks = [], []
        for segments in SCALES:
            power = segment_power(band, segments, PADDING).sum(axis=1)
            cells = self._usable_share * (self.length - self.length % segments)
            ratio = power.max(axis=1) / power.mean(axis=1, dtype=np.float64) * self._usable_share
            if self.floor:  # the floor's own error makes it an F test
                freedom = 1 / (1 / cells + 1 / self.floor.count)
                tail = log_tail(segments * ratio / (segments * ratio + freedom), segments, segments + freedom)
            else:
                tail = log_tail(segments * ratio / cells, segments, cells)
            scores.append(math.log(segments) - tail)
            peaks.append(as_frequency(power.argmax(axis=1), power.shape[1]))
        return np.max(scores, axis=0), np.choose(np.argmax(scores, axis=0), peaks)

    def alarm_rate(self, threshold: float) -> float:
        cells = len(SCALES) * PADDING * self.length * self._usable_share
        separate = float(np.interp(threshold, list(_CLUMPING), list(_CLUMPING.values())))
        return -math.expm1(-cells * separate * math.exp(-threshold))

    def _weighted(self, spectra: Samples) -> Samples:
        return spectra if self._gains is None else spectra * self._gains

    def _gains_from(self, floor: BandFloor) -> Values:
        """Whiten by the floor, and drop the spurs: also those too weak to show at a dwell's resolution."""
        places = np.fft.fftfreq(self.length) * self.plan.bins + self.plan.half_bins
        nearest = np.rint(places).astype(int).clip(0, self.plan.bins - 1)
        gains: Values = floor.usable[nearest] / np.sqrt(floor.level[nearest] / np.median(floor.level))
        if (windows := floor.count // self.plan.dwells) >= 2:
            power = np.mean(
                np.abs(band_spectra(floor.dwells, self.plan, self.plan.dwells) * gains).astype(float) ** 2, axis=0
            )
            # Against the median, which a line cannot raise as it does the mean.
            limit = special.gammainccinv(windows, 0.1 / self.length) / special.gammainccinv(windows, 0.5)
            lines = np.pad(power > limit * np.median(power[gains > 0]), _LINE_GUARD_BINS, "wrap")
            clear = ~sliding_window_view(lines, 2 * _LINE_GUARD_BINS + 1).any(axis=1)
            if np.count_nonzero(gains * clear) > self.length / 4:
                gains *= clear
        return gains
