"""The two FFT pilot detectors of Cordeiro, Ghosh, Cavalcanti and Challapali (CrownCom, 2007).

A window is cut in six: 5 ms each at the defaults.
"""

import math

import numpy as np
from scipy import special

from workbench.sensing.algorithms.base import BandAlgorithm, Values, as_frequency, segment_power
from workbench.sensing.dsp.filters import Samples

SEGMENTS = 6


class PilotEnergy(BandAlgorithm):
    """The averaged spectrum's peak. It is taken over the band's mean, so the noise power need not be known."""

    title = "Pilot energy"
    shortest = 60

    def from_band(self, band: Samples) -> tuple[Values, Values]:
        power = segment_power(band, SEGMENTS).sum(axis=1, dtype=np.float64)
        return power.max(axis=1) / power.mean(axis=1), as_frequency(power.argmax(axis=1), power.shape[1])

    def alarm_rate(self, threshold: float) -> float:
        bins = self.length // SEGMENTS
        each = float(special.betaincc(SEGMENTS, SEGMENTS * (bins - 1), min(1.0, threshold / bins)))
        return 1 - (1 - each) ** bins


class PilotLocation(BandAlgorithm):
    """Whether the two halves of a window peak at the same place. The statistic is bins / (2 × distance + 1).

    The distance is a whole number of bins, so only some false-alarm rates can be had.
    """

    title = "Pilot location"
    shortest = 60

    def from_band(self, band: Samples) -> tuple[Values, Values]:
        power = segment_power(band, SEGMENTS)
        bins = power.shape[2]
        halves = power.reshape(len(band), 2, SEGMENTS // 2, bins).sum(axis=2)
        peaks = as_frequency(halves.argmax(axis=2), bins)
        distance = np.rint(np.abs(peaks[:, 0] - peaks[:, 1]) * bins)
        return np.where(np.isfinite(halves[:, 0, 0]), bins / (2 * distance + 1), np.nan), peaks[:, 0]

    def alarm_rate(self, threshold: float) -> float:
        bins = self.length // SEGMENTS
        return self._rate_within(min(bins - 1, math.ceil((bins / threshold - 1) / 2) - 1))

    def threshold(self) -> float:
        bins, wanted = self.length // SEGMENTS, self.plan.settings.pfa
        distance = min(range(bins), key=lambda each: abs(self._rate_within(each) - wanted))
        return bins / (2 * distance + 2)

    def _rate_within(self, distance: int) -> float:
        bins = self.length // SEGMENTS
        return max(0.0, (bins * (2 * distance + 1) - distance * (distance + 1)) / bins**2)
