"""What shares real air with the broadcasts: TDMA calls, radar replies, and a carrier that fills most of the span."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import ndimage

from workbench.sensing.dsp.filters import Samples, oscillator

TDMA_SYMBOL_RATE, TDMA_SLOT_S, TDMA_SLOTS = 1625e3 / 6, 15e-3 / 26, 8  # GSM's
TDMA_CALL_S = 0.06
REPLY_S, REPLY_PERIOD_S = 64e-6, 0.025  # a short Mode S reply
WIDE_SHARE = 0.7  # of the span
LOOP_S = 0.25
_RAMP_S = 15e-6


def traffic_signal(name: str, offset_hz: float, rate: float, start: int, count: int) -> Samples:
    """Return samples of "tdma-0" to "tdma-7", "replies" or "wide", whose power is 1 while they are on."""
    piece = _loop(name, rate).take(np.arange(start, start + count), mode="wrap")
    return piece * oscillator(offset_hz / rate, start, count)


@lru_cache(maxsize=8)
def _loop(name: str, rate: float) -> NDArray[np.complex64]:
    kind, _, slot = name.partition("-")
    times, rng = np.arange(round(LOOP_S * rate)) / rate, np.random.default_rng(list(name.encode()))
    return np.asarray(_MAKERS[kind](times, rate, int(slot or 0), rng), np.complex64)


def _tdma(times: NDArray[np.float64], rate: float, slot: int, rng: np.random.Generator) -> Samples:
    """GMSK with a bandwidth-time product of 0.3, in one slot of each frame for the length of a call."""
    symbols = (times * TDMA_SYMBOL_RATE).astype(int)
    spread = 0.44 * rate / TDMA_SYMBOL_RATE
    swing = ndimage.gaussian_filter1d(rng.choice([-1.0, 1.0], symbols[-1] + 1)[symbols], spread)
    is_on = (times // TDMA_SLOT_S % TDMA_SLOTS == slot) & (times < TDMA_CALL_S)
    ramped = ndimage.gaussian_filter1d(is_on.astype(float), _RAMP_S * rate / 2, mode="wrap")
    return np.asarray(ramped * np.exp(0.5j * np.pi * swing.cumsum() * TDMA_SYMBOL_RATE / rate))


def _replies(times: NDArray[np.float64], rate: float, _: int, rng: np.random.Generator) -> Samples:
    """Each microsecond has a pulse in its first half or in its second."""
    halves = (times * 2e6).astype(int)
    is_pulse = rng.integers(2, size=halves[-1] // 2 + 1)[halves // 2] == halves % 2
    return np.asarray(2**0.5 * is_pulse * ((times - REPLY_PERIOD_S / 2) % REPLY_PERIOD_S < REPLY_S))


def _wide(times: NDArray[np.float64], rate: float, _: int, rng: np.random.Generator) -> Samples:
    """QPSK with a root-raised-cosine roll-off of 0.35."""
    size, symbols = len(times), round(len(times) * WIDE_SHARE / 1.35)
    bins = np.rint(scipy.fft.fftfreq(size) * size).astype(int)
    taper = np.cos(np.pi / 2 * np.clip((np.abs(bins) / symbols - 0.325) / 0.35, 0, 1))
    signal = scipy.fft.ifft(scipy.fft.fft(1j ** rng.integers(4, size=symbols))[bins % symbols] * taper)
    return np.asarray(signal / signal.std())


_MAKERS: dict[str, Callable[[NDArray[np.float64], float, int, np.random.Generator], Samples]] = {
    "tdma": _tdma,
    "replies": _replies,
    "wide": _wide,
}
TRAFFIC = tuple(_MAKERS)
