"""The seven steps of Kim and Andrews, "Sensitive White Space Detection with Spectral Covariance Sensing", Section II.

1. Downconvert the band to DC.                     `FrontEnd.downconvert`
2. Low-pass filter and downsample.                 `FrontEnd.low_pass`
3. Take each dwell's spectrum.                     `spectrogram`
4. Keep the 2K + 1 bins near DC, as M.             `partial_matrix`
5. Take the covariance C of M's columns.           `covariance`
6. Take the statistic T = T_1 / T_2.               `window_statistics`
7. Compare T with the threshold γ.                 `compare`

The rival detectors replace steps 5 and 6. `algorithms.thresholds` works out γ.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.sensing.decision import Decision
from workbench.sensing.dsp.columns import Columns
from workbench.sensing.dsp.filters import Read, Samples
from workbench.sensing.frontend.band_filter import BandFilter, Notches
from workbench.sensing.frontend.downconverter import Downconverter, Narrow, ReadNarrow
from workbench.sensing.frontend.dwells import Dwells, Fault, autocorrelations, faults_of
from workbench.sensing.tuning.plan import Plan

_downconverter = lru_cache(maxsize=4)(Downconverter)


@dataclass(frozen=True)
class Windows(Columns):
    """One entry for each window of N_d dwells."""

    statistic: NDArray[np.float64]  # T; NaN where there is a fault
    peak_bin: NDArray[np.float32]  # the strongest bin, from -K to K
    fault: NDArray[np.uint8]


class FrontEnd:
    """Steps 1 to 4. Any dwell can be computed by itself, so results cannot depend on how a stream is cut up."""

    def __init__(
        self, plan: Plan, offset_hz: float, notches: Notches | None = None, lags: int = 0, keep_samples: bool = True
    ) -> None:
        self.plan, self._lags, self._keep_samples = plan, lags, keep_samples
        self._band_filter = BandFilter(plan, notches)
        self.coarse_factor = self._band_filter.coarse_factor
        self._downconverter = _downconverter(offset_hz / plan.source_rate, self.coarse_factor)
        #: Source samples beyond each end of a dwell that affect it.
        self.reach = max(lags, (self._band_filter.margin + self._downconverter.margin) * self.coarse_factor)

    def downconvert(self, read: Read, first: int, count: int) -> Narrow:
        """Step 1: y(t) = x(t) exp(−j 2π f_c t). The same matrix product drops most of the rate, for speed."""
        return self._downconverter.convert(read, first, count)

    def low_pass(self, read_narrow: ReadNarrow, first: int, count: int) -> tuple[Samples, Narrow]:
        """Step 2: z(n), one dwell to a row, and the narrow samples that it came from."""
        return self._band_filter.apply(read_narrow, first, count)

    def dwells(self, read: Read, first: int, count: int, read_narrow: ReadNarrow | None = None) -> Dwells:
        """Return `count` dwells from `first`. `read` must pad beyond the stream's ends.

        `read_narrow` is step 1 with a memory, for a caller that has one.
        """
        band, narrow = self.low_pass(read_narrow or partial(self.downconvert, read), first, count)
        with np.errstate(over="ignore"):
            power = partial_matrix(spectrogram(band), self.plan.half_bins)
            fault = faults_of(narrow, power, self._downconverter.probe_step)
        power[fault == Fault.NOT_FINITE] = 0
        kept = band if self._keep_samples else np.empty((count, 0), band.dtype)
        return Dwells(power, fault, kept, autocorrelations(read, first, count, self.plan.dwell_samples, self._lags))


def spectrogram(band: Samples) -> Samples:
    """Step 3: Z_τ(k) = |Σ z(n + τN) exp(−j 2π n k / N)|² / N, up to a scale. Step 4 squares the bins that it keeps."""
    return np.asarray(scipy.fft.fft(band, norm="forward"))


def partial_matrix(spectra: Samples, half_bins: int) -> NDArray[np.float64]:
    """Step 4: M, transposed. It is the power in bins −K to K of each dwell."""
    near_dc = np.concatenate([spectra[:, -half_bins:], spectra[:, : half_bins + 1]], axis=1)
    return np.asarray(np.square(np.abs(near_dc), dtype=np.float64))


def covariance(matrix: NDArray[np.floating]) -> NDArray[np.float64]:
    """Step 5: C between the columns of M, shaped (bins, dwells), taken across frequency with divisor 2K."""
    centred = matrix - matrix.mean(axis=0, dtype=np.float64)
    return np.asarray(centred.T @ centred / (len(matrix) - 1))


def window_statistics(power: NDArray[np.float64], faults: NDArray[np.uint8], window: int, hop: int) -> Windows:
    """Step 6: T = sum(C) / trace(C) for each whole window of dwells, without forming C.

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


def compare(
    windows: Windows, threshold: float, plan: Plan, offset_hz: float, sample_start: int, present: Iterable[bool]
) -> list[Decision]:
    """Step 7: a signal is declared where T > γ. The first window begins at `sample_start`."""
    rows = zip(windows.statistic.tolist(), windows.peak_bin.tolist(), windows.fault.tolist(), strict=True)
    starts = itertools.count(sample_start, plan.hop_samples)
    window_samples, bin_width = plan.window_samples, plan.bin_width
    return [
        Decision(
            sample_start=start,
            sample_count=window_samples,
            time_s=start / plan.source_rate,
            statistic=None if fault else statistic,
            threshold=threshold,
            detected=statistic > threshold,
            peak_offset_hz=None if fault else offset_hz + peak_bin * bin_width,
            problem=Fault(fault).label if fault else None,
            present=is_present,
        )
        for start, (statistic, peak_bin, fault), is_present in zip(starts, rows, present, strict=False)
    ]
