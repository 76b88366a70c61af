"""The columns m_τ of the paper's M (Section II, step 4), and the reasons why one may be unusable."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.dsp.columns import Columns
from workbench.sensing.dsp.filters import STOPBAND_DB, Read, Samples
from workbench.sensing.frontend.downconverter import Narrow

_STOPBAND_LEAKAGE = 10 ** (-(STOPBAND_DB - 5) / 10)
_STUCK_SAMPLES = 32  # narrow samples


class Fault(IntEnum):
    """Why a dwell cannot be judged. A window takes the highest fault among its dwells."""

    NONE = 0
    SWAMPED = 1
    SILENCE = 2
    NOT_FINITE = 3

    @property
    def label(self) -> str:
        return self.name.lower()


FAULT_EXPLANATIONS = {
    "swamped": "the band holds nothing but leakage from a far stronger signal outside it",
    "silence": "the samples are zero or stuck at one value",
    "not_finite": "the samples include NaN or infinity",
}


@dataclass(frozen=True)
class Dwells(Columns):
    """Consecutive dwells. `power` is M transposed, and a full-scale complex tone in a bin reads 1."""

    power: NDArray[np.float64]
    fault: NDArray[np.uint8]
    samples: Samples  # the filtered band, before its FFT, for the detectors that ask for it
    lags: Samples  # the whole span's autocorrelation, for the detectors that ask for it


def faults_of(narrow: Narrow, power: NDArray[np.float64], probe_step: int) -> NDArray[np.uint8]:
    """Return each dwell's Fault. `narrow` holds just these dwells' own samples."""
    count = len(power)
    level, constant = narrow.level.reshape(count, -1), narrow.constant.reshape(count, -1)
    band_power = power.sum(axis=1)
    fault = np.zeros(count, np.uint8)
    fault[band_power < _STOPBAND_LEAKAGE * np.square(level.mean(axis=1), dtype=np.float64)] = Fault.SWAMPED
    if constant.any():
        # The flags at a dwell's ends also look at its neighbours.
        fault[constant[:, probe_step - 1 : 1 - 2 * probe_step].all(axis=1)] = Fault.SILENCE
        if level.shape[1] % _STUCK_SAMPLES == 0:
            # A run of zero bytes in unsigned data is a full-scale pulse, whose two edges look alike.
            stuck = (constant & (level > 0)).reshape(count, -1, _STUCK_SAMPLES)
            fault[np.any(stuck.all(axis=2), axis=1)] = Fault.SILENCE
    fault[narrow.not_finite.reshape(count, -1).any(axis=1) | ~np.isfinite(band_power)] = Fault.NOT_FINITE
    return fault


def autocorrelations(read: Read, first: int, count: int, dwell_samples: int, lags: int) -> Samples:
    """Return the whole span's first `lags` lags, for each of `count` dwells from `first`."""
    result = np.zeros((count, lags), complex)
    if not lags:
        return result
    samples = read(first * dwell_samples - lags, count * dwell_samples + lags)
    samples = samples.astype(np.result_type(samples, np.float64))
    now = samples[lags:].reshape(count, dwell_samples)
    with np.errstate(invalid="ignore", over="ignore"):
        for lag in range(lags):
            earlier = samples[lags - lag : len(samples) - lag].reshape(count, dwell_samples)
            result[:, lag] = np.vecdot(earlier, now) / dwell_samples
    return result
