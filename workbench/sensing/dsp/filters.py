"""Low-pass filters that decimate, computed as matrix products.

The window's β and length follow Kaiser's formulas (Proc. IEEE Int. Symp. Circuits and Systems, 1974).
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.counting import divide_up

Samples = NDArray[Any]  # real or complex floats, single or double
Read = Callable[[int, int], Samples]  # (start, count)

STOPBAND_DB = 90.0
_SMALL_PRODUCT = 1 << 18  # multiplications
_kaiser = lru_cache(maxsize=256)(np.kaiser)  # it costs more than filtering a short burst does


def padded(read: Read, length: int) -> Read:
    """Extend a stream of `length` samples with zeros on both sides."""

    def read_padded(start: int, count: int) -> Samples:
        first = min(max(start, 0), length)
        samples = read(first, max(0, min(start + count, length) - first))
        if len(samples) == count:
            return samples
        result = np.zeros(count, samples.dtype)
        result[max(0, -start) :][: len(samples)] = samples
        return result

    return read_padded


def read_from(samples: Samples) -> Read:
    return padded(lambda start, count: samples[start : start + count], len(samples))


def low_pass(cutoff: float, length: int, stopband_db: float = STOPBAND_DB) -> NDArray[np.float64]:
    """Return Kaiser-window taps of unit gain; `cutoff` is in cycles a sample."""
    taps = np.sinc(2 * cutoff * (np.arange(length) - (length - 1) / 2))
    taps *= _kaiser(length, 0.1102 * (stopband_db - 8.7))
    return np.asarray(taps / taps.sum())


def taps_needed(transition: float, stopband_db: float = STOPBAND_DB) -> int:
    """Return Kaiser's estimate of the length for a transition this wide, in cycles a sample."""
    return math.ceil((stopband_db - 7.95) / (14.36 * transition))


def oscillator(cycles_per_sample: float, start: int, count: int, dtype: Any = np.complex64) -> Samples:
    """Return exp(2πj f n) for n from `start`. An outer product of two short runs spares most exponentials."""
    width = math.isqrt(count) + 1
    fine = np.exp(2j * np.pi * cycles_per_sample * np.arange(width))
    coarse = np.exp(2j * np.pi * (cycles_per_sample * (start + width * np.arange(width)) % 1))
    return np.outer(coarse.astype(dtype), fine.astype(dtype)).ravel()[:count]


class Decimator:
    """A FIR filter that keeps one output in `factor`, with no delay.

    Output m is centred on inputs m × factor to (m + 1) × factor, and also reads `margin` such blocks
    on each side. One row of the matrix product yields `group` outputs, which keeps BLAS efficient.
    """

    def __init__(self, taps: NDArray[Any], factor: int, group: int) -> None:
        blocks = len(taps) // factor
        self.margin = (blocks - 1) // 2
        self._factor, self._group = factor, group
        self._overlap = divide_up(blocks - 1, group)
        matrix = np.zeros((group, (self._overlap + 1) * group * factor), np.complex128)
        for output in range(group):
            matrix[output, output * factor :][: len(taps)] = taps
        self._matrix = np.concatenate(np.hsplit(matrix, self._overlap + 1)).T
        self._matrices: dict[np.dtype[Any], Samples] = {}
        self._has_real_taps = not np.iscomplexobj(taps)

    def inputs_for(self, first: int, count: int) -> tuple[int, int]:
        """Return the (start, count) of the inputs that `apply` needs for these outputs."""
        rows = divide_up(count, self._group) + self._overlap
        return (first - self.margin) * self._factor, rows * self._group * self._factor

    def apply(self, samples: Samples, count: int) -> Samples:
        matrix, blocks = self._matrix_for(samples.dtype), samples.reshape(-1, len(self._matrix))
        if self._has_real_taps and np.iscomplexobj(samples):
            return self._apply_real(matrix, blocks)[:count]
        # This way round, BLAS reads the samples in order. It gives I and Q as neighbouring columns.
        products = _small_products(np.ascontiguousarray(blocks).view(matrix.dtype), matrix)
        # Moving each group as one item is much quicker than adding short rows where they lie.
        parts = products.view(f"V{2 * self._group * matrix.itemsize}").T.copy()
        return _sum_of_shifted(parts.view(np.result_type(matrix, np.complex64)), self._group, count)

    def _matrix_for(self, dtype: np.dtype[Any]) -> Samples:
        """Return the real matrix that `apply` uses on samples of this type."""
        if dtype not in self._matrices:
            if dtype.kind == "c" and self._has_real_taps:
                matrix = self._matrix.real.T
            else:
                rows = np.stack([self._matrix, 1j * self._matrix], axis=1) if dtype.kind == "c" else self._matrix
                matrix = np.ascontiguousarray(rows).view(np.float64).reshape(-1, 2 * self._matrix.shape[1])
            self._matrices[dtype] = np.ascontiguousarray(matrix, np.finfo(dtype).dtype)
        return self._matrices[dtype]

    def _apply_real(self, matrix: Samples, blocks: Samples) -> Samples:
        """With I and Q as neighbouring columns, a real product does half the work of a complex one."""
        products = (matrix @ blocks.T.copy().view(matrix.dtype)).view(blocks.dtype)
        parts, rows = products.reshape(self._overlap + 1, -1), len(blocks) - self._overlap
        total = _sum_of_shifted(parts, 1, parts.shape[1] - self._overlap)
        return sliding_window_view(total, rows)[:: len(blocks)].T.ravel()


def _small_products(rows: Samples, matrix: Samples) -> Samples:
    """Return rows @ matrix, in pieces so small that BLAS need not copy them first."""
    products, each = np.empty((len(rows), matrix.shape[1]), matrix.dtype), max(64, _SMALL_PRODUCT // matrix.size)
    whole = len(rows) // each * each
    np.matmul(
        rows[:whole].reshape(-1, each, len(matrix)), matrix, out=products[:whole].reshape(-1, each, matrix.shape[1])
    )
    np.matmul(rows[whole:], matrix, out=products[whole:])
    return products


def _sum_of_shifted(parts: Samples, shift: int, count: int) -> Samples:
    """Add row k from its item k × shift on. It is one call, as each call must wait for a busy window's interpreter."""
    total: Samples = sliding_window_view(parts.ravel(), count)[:: parts.shape[1] + shift].sum(axis=0)
    return total
