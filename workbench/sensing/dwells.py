"""The columns of M, and the reasons why one may be unusable."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.columns import Columns
from workbench.sensing.filters import Samples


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
