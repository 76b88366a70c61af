"""The bins that all tunings share, and the spectrum that one tuning gives: Welch's estimate, as `stft` defines it."""

import numpy as np
import scipy.fft

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.receiver import USABLE_SHARE
from workbench.sensing.spectral.stft import Stft
from workbench.sensing.spectral.tunings import BLOCK, View

LEAST_POWER = 1e-20  # a stuck stream has none
_BIN_HZ = 1e3


class DialGrid:
    """Bin n is at n × `bin_hz` on the dial. The receiver is only tuned to the start of a block."""

    def __init__(self, rate: float, look_s: float, span_hz: float) -> None:
        """`span_hz` is the rate, or the width of an analogue filter that is narrower."""
        self.stft = Stft(rate, True, 2 * scipy.fft.next_fast_len(round(rate / _BIN_HZ / 2)))
        self.bin_hz, self.block_hz = self.stft.bin_hz, BLOCK * self.stft.bin_hz
        self.half_blocks = int(USABLE_SHARE * span_hz / rate * self.stft.dc_bin / BLOCK)
        self.usable = slice(self.stft.dc_bin - self.half_blocks * BLOCK, self.stft.dc_bin + self.half_blocks * BLOCK)
        self.usable_hz, self.look_samples = 2 * self.half_blocks * self.block_hz, round(look_s * rate)
        self.frames = self.stft.frames_in(self.look_samples)
        self.looks = self.stft.looks(self.frames)

    def block_at(self, hertz: float) -> int:
        return round(hertz / self.block_hz)

    def view(self, samples: Samples, tuned_hz: float) -> View:
        power = self.stft.mean(samples - samples.mean())[self.usable]
        return View(self.block_at(tuned_hz), np.maximum(power, LEAST_POWER).astype(np.float32))
