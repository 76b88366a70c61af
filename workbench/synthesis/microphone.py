"""Wireless microphones, modelled as single-tone FM."""

import numpy as np
from numpy.typing import NDArray

#: Tone and deviation, in hertz.
MICROPHONES = {"silent": (32e3, 5e3), "soft": (3.9e3, 15e3), "loud": (13.4e3, 32.6e3)}


def microphone_signal(
    model: str, count: int, sample_rate: float, offset_hz: float, start: int = 0
) -> NDArray[np.complex64]:
    """Return samples `start` to `start + count` of a microphone of power 1."""
    tone, deviation = MICROPHONES[model]
    index = start + np.arange(count)

    def turning_at(hertz: float) -> NDArray[np.float32]:
        cycles = index * (hertz / sample_rate)
        angle: NDArray[np.float32] = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
        return angle

    phase = turning_at(offset_hz) + deviation / tone * np.sin(turning_at(tone))
    signal = np.empty(count, np.complex64)
    signal.real, signal.imag = np.cos(phase), np.sin(phase)
    return signal
