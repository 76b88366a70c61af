"""The covariance absolute value detector, on the whole span or on the filtered band.

It is that of Zeng and Liang (IEEE Trans. Veh. Technol. 58, 2009): Σ |R(n, m)| / Σ R(n, n).
"""

from functools import cache

import numpy as np
import scipy.fft
from scipy import special

from workbench.sensing.algorithms.base import BandAlgorithm, SpanAlgorithm, Values
from workbench.sensing.dsp.filters import Samples

SMOOTHING = 14  # L
_WEIGHTS = 2 * (SMOOTHING - np.arange(1, SMOOTHING)) / SMOOTHING
_STEP, _POINTS = 0.004, 1 << 14


def cav_statistic(lags: Samples) -> Values:
    """Return the sum of |R| over its trace, for the L × L covariance R that these lags fill."""
    statistic: Values = 1 + np.abs(lags[:, 1:SMOOTHING]) @ _WEIGHTS / lags[:, 0].real
    return statistic


@cache
def _survival(is_complex: bool) -> Values:
    """On noise each lag is Gaussian, so its size is Rayleigh or half-normal. This convolves the 13 of them."""
    edges = (np.arange(_POINTS + 1) - 0.5).clip(0) * _STEP
    transform = np.ones(_POINTS // 2 + 1, complex)
    for weight in _WEIGHTS:
        above = np.exp(-((edges / weight) ** 2)) if is_complex else special.erfc(edges / weight / np.sqrt(2))
        transform *= scipy.fft.rfft(-np.diff(above))
    survival: Values = scipy.fft.irfft(transform).clip(0)[::-1].cumsum()[::-1]
    return survival


def cav_alarm_rate(threshold: float, samples: int, is_complex: bool) -> float:
    deviation = (threshold - 1) * np.sqrt(samples)
    return float(np.interp(deviation, (np.arange(_POINTS) - 0.5) * _STEP, _survival(is_complex), right=0))


class Cav(SpanAlgorithm):
    title = "CAV"
    lags = SMOOTHING

    def from_lags(self, lags: Samples) -> Values:
        return cav_statistic(lags)

    def alarm_rate(self, threshold: float) -> float:
        return cav_alarm_rate(threshold, self.plan.window_samples, self.is_complex)


class FilteredCav(BandAlgorithm):
    title = "CAV, filtered"
    shortest = 200

    def from_band(self, band: Samples) -> tuple[Values, None]:
        lags = [np.vecdot(np.roll(band, lag, axis=1), band) for lag in range(SMOOTHING)]
        return cav_statistic(np.column_stack(lags)), None

    def alarm_rate(self, threshold: float) -> float:
        return cav_alarm_rate(threshold, self.length + 1, is_complex=True)
