"""ATSC and microphones as the signal of an experiment."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import special

from workbench.jobs.lab.signals import Propagation, Rng
from workbench.sensing.algorithms.cav import SMOOTHING
from workbench.sensing.detect.theory import PILOT_SHARE
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.span import require_band
from workbench.synthesis.atsc import atsc_signal, channel_response
from workbench.synthesis.atsc_constants import SYMBOL_RATE
from workbench.synthesis.fading import carrier, multipath_response
from workbench.synthesis.microphone import MICROPHONES, microphone_signal
from workbench.synthesis.noise import white_noise

LAB_RATE = 6.144e6  # a whole TV channel, and dwells of exactly 1 ms


def _response(path: int | None, hertz: NDArray[np.floating]) -> Samples:
    return np.ones(hertz.shape) if path is None else multipath_response(path, hertz)


@dataclass(frozen=True)
class SyntheticSignal:
    name: str = "atsc"
    rate: float = LAB_RATE
    offset_hz: float = -SYMBOL_RATE / 4
    is_complex: bool = True

    def check(self, plan: Plan, channel: Propagation) -> None:
        require_band(plan, self.offset_hz, is_complex=True)

    def whole(self, plan: Plan, channel: Propagation, trial: int, rng: Rng) -> Samples:
        count = plan.window_samples
        if self.name == "atsc":
            # Symbol counts with small factors transform quickly.
            longer = round(scipy.fft.next_fast_len(int(count * SYMBOL_RATE / self.rate) + 1) * self.rate / SYMBOL_RATE)
            samples = atsc_signal(max(count, longer), self.rate, self.offset_hz, rng)[:count]
        else:
            samples = microphone_signal(self.name[4:], count, self.rate, self.offset_hz, int(rng.integers(1 << 20)))
        if path := channel.path_of(trial):
            gains = multipath_response(path, scipy.fft.fftfreq(count, 1 / self.rate) - self.offset_hz)
            samples = scipy.fft.ifft(scipy.fft.fft(samples) * gains.astype(np.complex64))
        result: Samples = samples * carrier(channel.offsets(1, rng), channel.linewidth_hz, count, self.rate, rng)[0]
        return result

    def band(self, plan: Plan, channel: Propagation, trials: range, rng: Rng) -> Samples:
        count, rate = plan.bins * plan.dwells, plan.bins * plan.bin_width
        offsets = channel.offsets(len(trials), rng)
        hertz = self.lines()[0]
        lines = np.array([_faded_lines(self, channel.path_of(trial)) for trial in trials])
        tone_phases = rng.random(len(trials))
        lines = lines * np.exp(2j * np.pi * np.outer(tone_phases, np.arange(len(hertz))))
        lines *= np.abs(hertz + offsets[:, None]) < rate / 2
        waves = np.exp(2j * np.pi * np.outer(hertz, np.arange(count)) / rate).astype(np.complex64)
        samples: Samples = lines.astype(np.complex64) @ waves * carrier(offsets, channel.linewidth_hz, count, rate, rng)
        if self.name == "atsc":  # across so narrow a band the data is white
            fades = np.abs([_faded_lines(self, channel.path_of(trial))[0] for trial in trials]) ** 2 / PILOT_SHARE
            powers = fades * self.density(-offsets) * rate
            samples += np.sqrt(powers, dtype=np.float32)[:, None] * white_noise(samples.size, rng).reshape(
                samples.shape
            )
        return samples

    def lags(self, plan: Plan, channel: Propagation, trials: range) -> Samples:
        return np.array([_faded_lags(self, channel.path_of(trial)) for trial in trials])

    def lines(self) -> tuple[Samples, Samples]:
        """Return the frequencies and amplitudes of its spectral lines."""
        if self.name == "atsc":
            return np.zeros(1), np.sqrt([PILOT_SHARE])
        tone, deviation = MICROPHONES[self.name[4:]]
        orders = np.arange(-int(deviation / tone) - 3, int(deviation / tone) + 4)
        return orders * tone, special.jv(orders, deviation / tone)

    def density(self, from_pilot_hz: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the power in each hertz of the rest of its spectrum."""
        if self.name != "atsc":
            return np.zeros_like(from_pilot_hz)
        return channel_response(from_pilot_hz) ** 2 * (1 - PILOT_SHARE) / (SYMBOL_RATE / 2)


@lru_cache(maxsize=64)
def _faded_lines(signal: SyntheticSignal, path: int | None) -> Samples:
    hertz, amplitudes = signal.lines()
    return amplitudes * _response(path, hertz)


@lru_cache(maxsize=64)
def _faded_lags(signal: SyntheticSignal, path: int | None) -> Samples:
    grid = np.linspace(-signal.rate / 2, signal.rate / 2, 4096, endpoint=False) - signal.offset_hz
    hertz = np.concatenate([grid, signal.lines()[0]])
    spread = signal.density(grid) * np.abs(_response(path, grid)) ** 2 * signal.rate / len(grid)
    powers = np.concatenate([spread, np.abs(_faded_lines(signal, path)) ** 2])
    lags: Samples = powers @ np.exp(2j * np.pi * np.outer(hertz + signal.offset_hz, np.arange(SMOOTHING)) / signal.rate)
    return lags
