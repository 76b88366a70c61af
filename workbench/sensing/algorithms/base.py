"""What every detector provides. All of them judge the same windows of N_d dwells, so they can be compared."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.errors import SettingsError
from workbench.sensing.algorithms.floor import BandFloor
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.frontend.dwells import Dwells, Fault
from workbench.sensing.steps import Windows
from workbench.sensing.tuning.plan import Plan

Values = NDArray[np.float64]


class Algorithm(ABC):
    title: ClassVar[str]
    takes_floor: ClassVar[bool] = False
    needs_flat_floor: ClassVar[bool] = True  # or it takes the floor's shape for a signal
    needs_samples: ClassVar[bool] = False  # the filtered band itself, as well as its periodograms
    lags: ClassVar[int] = 0  # of the whole span's autocorrelation, which the front end then measures

    def __init__(self, plan: Plan, is_complex: bool, floor: BandFloor | None) -> None:
        self.plan, self.is_complex, self.floor = plan, is_complex, floor

    @abstractmethod
    def statistics(self, dwells: Dwells) -> Windows:
        """Return the statistic of each whole window in `dwells`."""

    @abstractmethod
    def alarm_rate(self, threshold: float) -> float:
        """Return how often noise gives a statistic above `threshold`. It falls as that rises."""

    @property
    def reference_error(self) -> float:
        """The standard error of the statistic's mean that a finite reference leaves, in the statistic's deviations."""
        return self.plan.dwells / (self.plan.dwells + self.floor.count) if self.floor else 0.0

    def threshold(self) -> float:
        """Return the threshold for the P_FA asked for."""
        return self.level_for(self.plan.settings.pfa)

    def level_for(self, rate: float) -> float:
        """Return the statistic that noise exceeds this often."""
        low, high = 1e-3, 1e6
        for _ in range(48):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self.alarm_rate(middle) > rate else (low, middle)
        return high

    def _windows(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return a view shaped (windows, ..., N_d) of values that have one row for each dwell."""
        return sliding_window_view(values, self.plan.dwells, axis=0)[:: self.plan.hop]

    def _result(self, dwells: Dwells, statistic: Values, peak_bin: NDArray[Any] | None = None) -> Windows:
        fault = self._windows(dwells.fault).max(axis=-1)
        fault[(fault == Fault.NONE) & ~np.isfinite(statistic)] = Fault.SILENCE
        if peak_bin is None:
            peak_bin = self._windows(dwells.power).sum(axis=-1).argmax(axis=1) - self.plan.half_bins
        return Windows(np.where(fault == Fault.NONE, statistic, np.nan), peak_bin.astype(np.float32), fault)


class SpanAlgorithm(Algorithm):
    """A detector that looks at the whole span, through its autocorrelation."""

    @abstractmethod
    def from_lags(self, lags: Samples) -> Values:
        """Return the statistic for autocorrelations shaped (windows, lags)."""

    def statistics(self, dwells: Dwells) -> Windows:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self._result(dwells, self.from_lags(self._windows(dwells.lags).mean(axis=-1)))


class BandAlgorithm(Algorithm):
    """A detector that looks at the band alone, resampled to one sample for each hertz-second.

    At that rate white noise is independent from sample to sample, so the thresholds are exact.
    """

    needs_samples = True
    shortest: ClassVar[int]  # samples in a window

    def __init__(self, plan: Plan, is_complex: bool, floor: BandFloor | None) -> None:
        super().__init__(plan, is_complex, floor)
        self.length = plan.bins * plan.dwells
        if self.length < self.shortest:
            raise SettingsError(
                f"The {plan.settings.detector} detector needs (2K + 1) × N_d of at least {self.shortest}, and has "
                f"{self.length}. Use N_d ≥ {divide_up(self.shortest, plan.bins)}, or a wider B_f."
            )

    @abstractmethod
    def from_band(self, band: Samples) -> tuple[Values, Values | None]:
        """Return the statistic for samples shaped (windows, length), and the peak in cycles a sample if known."""

    def statistics(self, dwells: Dwells) -> Windows:
        spectra = self._weighted(band_spectra(dwells, self.plan, self.plan.hop))
        with np.errstate(invalid="ignore", divide="ignore"):
            spectra /= np.abs(spectra).max(axis=1, keepdims=True)  # so that squares stay in range
            statistic, peak = self.from_band(scipy.fft.ifft(spectra.astype(np.complex64)))
        return self._result(dwells, statistic, None if peak is None else peak * self.plan.bins)

    def _weighted(self, spectra: Samples) -> Samples:
        return spectra


def band_spectra(dwells: Dwells, plan: Plan, hop: int) -> Samples:
    """Return the band's (2K + 1) × N_d bins of one FFT over each whole window, in FFT order."""
    size, length = dwells.samples.shape[1], plan.bins * plan.dwells
    spectra = scipy.fft.fft(
        sliding_window_view(dwells.samples.ravel(), size * plan.dwells)[:: size * hop], norm="forward"
    )
    return np.concatenate([spectra[:, : (length + 1) // 2], spectra[:, -(length // 2) :]], axis=1)


def segment_power(band: Samples, segments: int, padding: int = 1) -> NDArray[np.float32]:
    """Cut each window into equal segments; return their periodograms, shaped (windows, segments, bins)."""
    size = band.shape[1] // segments
    spectra: Samples = scipy.fft.fft(band[:, : size * segments].reshape(len(band), segments, size), padding * size)
    power: NDArray[np.float32] = spectra.real**2 + spectra.imag**2
    return power


def as_frequency(bins: NDArray[Any], size: int) -> Values:
    """Turn FFT bin numbers into cycles a sample, from -0.5 to 0.5."""
    result: Values = (bins / size + 0.5) % 1 - 0.5
    return result
