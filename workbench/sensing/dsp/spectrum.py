"""Whole-span spectra, for display and for finding lines. The detector's own dwells are made in `steps`."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.sensing.dsp.filters import Samples

FLOOR_DB = -1000.0  # stands for no power at all
CLIPPING_SHARE = 1e-3
OCCUPIED_SHARE = 0.99
HANN_BINS = 1.5  # the window's noise bandwidth
_BATCH_SAMPLES = 1 << 18


#: Each window's cosine terms.
WINDOWS = {
    "Hann": (0.5, 0.5),
    "Blackman-Harris": (0.35875, 0.48829, 0.14128, 0.01168),
    "Flat top": (0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
    "Rectangular": (1.0,),
}


@lru_cache(maxsize=8)
def window_of(name: str, size: int) -> NDArray[np.float32]:
    """Return a periodic window whose mean is 1."""
    phases = 2 * np.pi * np.arange(size) / size
    window = np.sum([(-1) ** order * term * np.cos(order * phases) for order, term in enumerate(WINDOWS[name])], axis=0)
    result: NDArray[np.float32] = (window / window.mean()).astype(np.float32)
    return result


def _transforms(frames: Samples, window: str) -> Samples:
    """The FFT is NumPy's, so that the first picture need not wait for SciPy. Only when scaled is it as quick."""
    windowed: Samples = frames * window_of(window, frames.shape[-1])
    if np.iscomplexobj(frames):
        return np.fft.fft(windowed, norm="forward", out=windowed)
    return np.fft.rfft(windowed, norm="forward")[..., :-1]


def power_spectra(frames: Samples, window: str = "Hann") -> NDArray[np.float64]:
    """Return mean periodograms of frames shaped (rows, frames, size), lowest frequency first.

    A full-scale complex tone reads 1. Frames with NaN or infinity count as silence.
    """
    with np.errstate(invalid="ignore", over="ignore"):
        spectra = _transforms(frames, window)
        parts = spectra.view(spectra.real.dtype)
        squares = np.einsum("rfk,rfk->rk", parts, parts)
        if not 1e-25 < squares.max() < 1e30 and parts.any():
            # Single precision ran out of range, or there is a NaN.
            parts = np.nan_to_num(parts.astype(np.float64), posinf=0, neginf=0)
            squares = np.nan_to_num(np.einsum("rfk,rfk->rk", parts, parts), posinf=0)
        power: NDArray[np.float64] = np.add(squares[:, ::2], squares[:, 1::2], dtype=np.float64)
    power /= frames.shape[1]
    return np.fft.fftshift(power, axes=-1) if np.iscomplexobj(frames) else power


def periodograms(frames: Samples, window: str) -> NDArray[np.floating]:
    """Return the same for each of frames shaped (frames, size), in single precision where its range allows."""
    with np.errstate(invalid="ignore", over="ignore"):
        power: NDArray[np.floating] = np.abs(_transforms(frames, window))
        if not 1e-12 < power.max() < 1e15 and power.any():
            return power_spectra(frames[:, None], window)
        power *= power
    return np.fft.fftshift(power, axes=-1) if np.iscomplexobj(frames) else power


def mean_spectrum(samples: Samples, size: int) -> NDArray[np.float64]:
    """Average every whole frame, a batch at a time."""
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    batches = np.array_split(frames, min(len(frames), divide_up(frames.size, _BATCH_SAMPLES)))
    total: NDArray[np.float64] = np.sum([power_spectra(batch[None])[0] * len(batch) for batch in batches], axis=0)
    return total / len(frames)


def decibels(power: NDArray[np.floating]) -> NDArray[np.float32]:
    result: NDArray[np.float32] = (10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10), dtype=np.float64))).astype(
        np.float32
    )
    return result


def prominence_db(spectrum_db: NDArray[np.float32], neighbours: int = 25) -> NDArray[np.float32]:
    """Return how far each bin stands above the median of those around it."""
    around = sliding_window_view(np.pad(spectrum_db, neighbours, mode="reflect"), 2 * neighbours + 1)
    result: NDArray[np.float32] = spectrum_db - np.median(around, axis=1).astype(np.float32)
    return result


def occupied(energy: NDArray[np.floating]) -> tuple[float, float]:
    """Return the places between which most of the energy lies. Bin k reaches from k to k + 1."""
    totals = np.concatenate([[0], energy.cumsum()])
    tail = (1 - OCCUPIED_SHARE) / 2 * totals[-1]
    low, high = np.interp([tail, totals[-1] - tail], totals, np.arange(len(totals)))
    return float(low), float(high)


def clipped_share(probes: Samples, rail: float | None) -> float:
    """Return the share of values at full scale.

    `rail` is an integer format's highest value. Floats have none, so they count as clipped when they
    pile up at a peak of about 1, as they do when converted from a converter's integers.
    """
    values = np.abs(probes.view(probes.real.dtype))
    if rail is None:
        rail = float(values.max(initial=0))
        if not 0.99 <= rail <= 1.0 or np.count_nonzero(values == rail) < 3:
            return 0.0
    return float(np.mean(values >= rail)) if len(values) else 0.0


def peaks_within(values: NDArray[Any], columns: int) -> NDArray[Any]:
    """Narrow the last axis to at most `columns`, keeping each one's peak so that no thin line is lost."""
    if values.shape[-1] <= columns:
        return values
    starts = np.linspace(0, values.shape[-1], columns, endpoint=False).astype(int)
    narrowed: NDArray[Any] = np.fmax.reduceat(values, starts, axis=-1)
    return narrowed
