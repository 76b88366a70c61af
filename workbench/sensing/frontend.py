"""Steps 1 to 4: from source samples to the columns of M."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.coarse_filter import CLEAN_TO, FLAT_TO, equaliser_taps
from workbench.sensing.downconverter import Downconverter, Narrow
from workbench.sensing.dwells import Dwells, Fault
from workbench.sensing.filters import STOPBAND_DB, Decimator, Read, Samples, low_pass, taps_needed
from workbench.sensing.plan import Plan

_MAX_COARSE_FACTOR = 1 << 14
_WIDEST_TRANSITION_HZ = 75e3
_LEAKAGE = 10 ** (-(STOPBAND_DB - 5) / 10)
_NOTCH_DB = 60.0
_STUCK_RUN = 32  # narrow samples

_downconverter = lru_cache(maxsize=4)(Downconverter)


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


class FrontEnd:
    """Any dwell can be computed by itself, so results cannot depend on how a stream is cut up.

    A dwell has a rectangular window, through which a carrier far outside the band would leak. So
    the band is filtered out first, flat across ±B_f since T reads any steady shape as a signal.
    Decimating by a divisor of the dwell's length keeps the paper's bin spacing and K.
    """

    def __init__(
        self, plan: Plan, offset_hz: float, notches: Notches | None = None, lags: int = 0, keep_samples: bool = True
    ) -> None:
        self.plan, self._lags, self._keep_samples = plan, lags, keep_samples
        # These are in bins. The spare 1.5 keeps the outermost bins' main lobes inside the flat part.
        flat = plan.half_bins + 1.5
        stop = flat + max(3.0, min(0.45 * plan.half_bins, _WIDEST_TRANSITION_HZ / plan.bin_width))
        coarse = _coarse_factor(plan, shortest_dwell=max(flat / FLAT_TO, stop / CLEAN_TO))
        self.downconverter = _downconverter(offset_hz / plan.source_rate, coarse)
        self.narrow_per_dwell = size = plan.dwell_samples // coarse

        self._fine = 2 if stop <= size / 4 else 1
        cutoff = (flat + stop) / 2 / size
        margin = math.ceil(taps_needed((stop - flat) / size) / self._fine / 2) if cutoff < 0.5 else 0
        taps: Samples = np.convolve(low_pass(cutoff, (2 * margin + 1) * self._fine), equaliser_taps(coarse))
        if notches:
            taps = np.convolve(taps, notches.taps(size, self._fine))
        self._band_filter = Decimator(taps, self._fine, group=16)
        #: Source samples beyond each end of a dwell that affect it.
        self.reach = max(lags, (self._band_filter.margin * self._fine + self.downconverter.margin) * coarse)

    def dwells(self, read: Read, first: int, count: int) -> Dwells:
        """Return dwells `first` to `first + count` of a stream. `read` must pad beyond its ends."""
        return self.dwells_from_narrow(partial(self.downconverter.convert, read), read, first, count)

    def dwells_from_narrow(
        self, read_narrow: Callable[[int, int], Narrow], read: Read, first: int, count: int
    ) -> Dwells:
        size, half_bins = self.narrow_per_dwell // self._fine, self.plan.half_bins
        narrow = read_narrow(*self._band_filter.inputs_for(first * size, count * size))
        band = self._band_filter.apply(narrow.samples, count * size).reshape(count, size)
        spectra = scipy.fft.fft(band, norm="forward")
        selected = np.concatenate([spectra[:, -half_bins:], spectra[:, : half_bins + 1]], axis=1)
        own = narrow[self._band_filter.margin * self._fine :][: count * self.narrow_per_dwell]
        with np.errstate(over="ignore"):
            power = np.square(np.abs(selected), dtype=np.float64)
            fault = _faults(own, power, self.downconverter.probe_step)
        power[fault == Fault.NOT_FINITE] = 0
        return Dwells(
            power, fault, band if self._keep_samples else band[:, :0].copy(), self._autocorrelation(read, first, count)
        )

    def _autocorrelation(self, read: Read, first: int, count: int) -> Samples:
        lags, size = np.zeros((count, self._lags), complex), self.plan.dwell_samples
        if self._lags:
            samples = read(first * size - self._lags, count * size + self._lags)
            samples = samples.astype(np.result_type(samples, np.float64))
            now = samples[self._lags :].reshape(count, size)
            with np.errstate(invalid="ignore", over="ignore"):
                for lag in range(self._lags):
                    lags[:, lag] = (
                        np.vecdot(samples[self._lags - lag :][: count * size].reshape(count, size), now) / size
                    )
        return lags


def _coarse_factor(plan: Plan, shortest_dwell: float) -> int:
    """Return the largest handy divisor of the dwell that leaves it `shortest_dwell` samples."""
    powers = [1 << bits for bits in range(plan.fft_size.bit_length())]
    divisors = [*powers, *(plan.decimation * power for power in powers)]
    limit = min(_MAX_COARSE_FACTOR, plan.dwell_samples / shortest_dwell)
    return max((divisor for divisor in divisors if divisor <= limit), default=1)


def _faults(narrow: Narrow, power: NDArray[np.float64], probe_step: int) -> NDArray[np.uint8]:
    count = len(power)
    level, constant = narrow.level.reshape(count, -1), narrow.constant.reshape(count, -1)
    band_power = power.sum(axis=1)
    fault = np.zeros(count, np.uint8)
    fault[band_power < _LEAKAGE * np.square(level.mean(axis=1), dtype=np.float64)] = Fault.SWAMPED
    if constant.any():
        # The flags at a dwell's ends also look at its neighbours.
        fault[constant[:, probe_step - 1 : 1 - 2 * probe_step].all(axis=1)] = Fault.SILENCE
        if level.shape[1] % _STUCK_RUN == 0:
            # A run of zero bytes in unsigned data is a full-scale pulse, whose two edges look alike.
            stuck = (constant & (level > 0)).reshape(count, -1, _STUCK_RUN)
            fault[np.any(stuck.all(axis=2), axis=1)] = Fault.SILENCE
    fault[narrow.not_finite.reshape(count, -1).any(axis=1) | ~np.isfinite(band_power)] = Fault.NOT_FINITE
    return fault
