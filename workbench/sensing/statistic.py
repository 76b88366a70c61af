"""Steps 5 and 6: the covariance C and the statistic T."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.sensing.columns import Columns
from workbench.sensing.dwells import Fault


@dataclass(frozen=True)
class Windows(Columns):
    """One entry for each window of N_d dwells."""

    statistic: NDArray[np.float64]  # T; NaN where there is a fault
    peak_bin: NDArray[np.float32]  # the strongest bin, from -K to K
    fault: NDArray[np.uint8]


def covariance(partial: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return C between the columns of M, shaped (bins, dwells), taken across frequency with divisor 2K."""
    centred = partial - partial.mean(axis=0, dtype=np.float64)
    result: NDArray[np.float64] = centred.T @ centred / (len(partial) - 1)
    return result


def window_statistics(power: NDArray[np.float64], faults: NDArray[np.uint8], window: int, hop: int) -> Windows:
    """Return T = sum(C) / trace(C) for each whole window of dwells, without forming C.

    With X = M less its column means, T = Σ_k (Σ_τ X)² / Σ X².
    """

    def windows(values: NDArray[Any]) -> NDArray[Any]:
        return sliding_window_view(values, window, axis=0)[::hop]

    # T squares a power, so bring the scale near 1 first.
    centred = power / (power.max() or 1.0)
    centred -= centred.mean(axis=1, keepdims=True)
    row_sums = windows(centred).sum(axis=-1)
    trace = windows(np.einsum("tk,tk->t", centred, centred)).sum(axis=-1)

    fault = windows(faults).max(axis=-1)
    fault[(trace == 0) & (fault == Fault.NONE)] = Fault.SILENCE
    statistic = np.full(len(trace), np.nan)
    np.divide(np.einsum("wk,wk->w", row_sums, row_sums), trace, out=statistic, where=fault == Fault.NONE)
    peak_bin = row_sums.argmax(axis=1) - row_sums.shape[1] // 2
    return Windows(statistic, peak_bin.astype(np.float32), fault)
