"""The signals of an experiment, each in three forms: whole, the band alone, and its autocorrelation.

The last two are all that the detectors look at, and are about a hundred times cheaper to make.
All have a whole power of 1.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Protocol

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import special

from workbench.errors import SettingsError
from workbench.sensing.band import require_band
from workbench.sensing.dwells import Fault
from workbench.sensing.filters import Samples
from workbench.sensing.frontend import FrontEnd
from workbench.sensing.methods.base import band_spectra
from workbench.sensing.methods.cav import SMOOTHING
from workbench.sensing.plan import Plan, require_length
from workbench.sensing.theory import PILOT_SHARE
from workbench.sources.timeline import Timeline
from workbench.synthesis.atsc import SYMBOL_RATE, atsc_signal, channel_response
from workbench.synthesis.fading import PATHS, carrier, multipath_response
from workbench.synthesis.microphone import MICROPHONES, microphone_signal
from workbench.synthesis.noise import white_noise

SYNTHETIC = ("atsc", *(f"mic-{model}" for model in MICROPHONES))
LAB_RATE = 6.144e6  # a whole TV channel, and dwells of exactly 1 ms
_MOST_WINDOWS, _MOST_SAMPLES = 200, 1 << 24
Rng = np.random.Generator


@dataclass(frozen=True, kw_only=True)
class Channel:
    offset_hz: float = 0.0
    spread_hz: float = 10e3  # each trial's frequency is anywhere within this of the offset
    linewidth_hz: float = 0.0
    rho_db: float = 0.0  # each trial's noise power is anywhere within this of nominal
    multipath: int | None = None  # a stand-in channel from 1 to 12, or 0 for each in turn

    def __post_init__(self) -> None:
        if not (0 <= self.spread_hz <= 1e6 and abs(self.offset_hz) <= 1e6 and 0 <= self.linewidth_hz <= 1e4):
            raise SettingsError("The offset and its spread must be within 1 MHz, and the linewidth from 0 to 10 kHz.")
        if not 0 <= self.rho_db <= 10:
            raise SettingsError("The noise uncertainty ρ must be from 0 to 10 dB.")
        if self.multipath is not None and not 0 <= self.multipath <= PATHS:
            raise SettingsError(f"The multipath channels run from 1 to {PATHS}.")

    def offsets(self, count: int, rng: Rng) -> NDArray[np.float64]:
        return self.offset_hz + rng.uniform(-self.spread_hz, self.spread_hz, count)

    def path_of(self, trial: int) -> int | None:
        return trial % PATHS + 1 if self.multipath == 0 else self.multipath


class Signal(Protocol):
    @property
    def rate(self) -> float: ...
    @property
    def offset_hz(self) -> float: ...
    @property
    def is_complex(self) -> bool: ...
    def check(self, plan: Plan, channel: Channel) -> None: ...
    def whole(self, plan: Plan, channel: Channel, trial: int, rng: Rng) -> Samples: ...
    def band(self, plan: Plan, channel: Channel, trials: range, rng: Rng) -> Samples: ...
    def lags(self, plan: Plan, channel: Channel, trials: range) -> Samples: ...


def _response(path: int | None, hertz: NDArray[np.floating]) -> Samples:
    return np.ones(hertz.shape) if path is None else multipath_response(path, hertz)


@dataclass(frozen=True)
class SyntheticSignal:
    name: str = "atsc"
    rate: float = LAB_RATE
    offset_hz: float = -SYMBOL_RATE / 4
    is_complex: bool = True

    def check(self, plan: Plan, channel: Channel) -> None:
        require_band(plan, self.offset_hz, is_complex=True)

    def whole(self, plan: Plan, channel: Channel, trial: int, rng: Rng) -> Samples:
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

    def band(self, plan: Plan, channel: Channel, trials: range, rng: Rng) -> Samples:
        count, rate = plan.bins * plan.dwells, plan.bins * plan.bin_width
        offsets = channel.offsets(len(trials), rng)
        hertz = self.lines()[0]
        lines = np.array([_faded_lines(self, channel.path_of(trial)) for trial in trials])
        lines = lines * np.exp(
            2j * np.pi * np.outer(rng.random(len(trials)), np.arange(len(hertz)))
        )  # the tone's phase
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

    def lags(self, plan: Plan, channel: Channel, trials: range) -> Samples:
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
        return channel_response(from_pilot_hz) ** 2 * (1 - PILOT_SHARE) / (SYMBOL_RATE / 2) * (self.name == "atsc")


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


@dataclass(frozen=True, eq=False)
class RecordedSignal:
    """A recording taken as pure signal, as the paper takes its captures. Trials go round its windows."""

    timeline: Timeline
    offset_hz: float

    @property
    def rate(self) -> float:
        return self.timeline.sample_rate

    @property
    def is_complex(self) -> bool:
        return self.timeline.format.is_complex

    def check(self, plan: Plan, channel: Channel) -> None:
        require_band(plan, self.offset_hz, self.is_complex)
        require_length(plan, self.timeline.segments[0].length)
        if channel.multipath is not None:
            raise SettingsError("A recording has been through its own channel, so multipath is for synthetic signals.")

    def whole(self, plan: Plan, channel: Channel, trial: int, rng: Rng) -> Samples:
        starts, _, _, power = _windows_of(self, _shape_of(plan))
        samples: Samples = self.timeline.read(starts[trial % len(starts)], plan.window_samples) / np.sqrt(power)
        rotation: Samples = carrier(channel.offsets(1, rng), channel.linewidth_hz, len(samples), self.rate, rng)[0]
        if self.is_complex:
            return samples * rotation
        # A real signal is shifted through its positive frequencies alone.
        spectrum = scipy.fft.rfft(samples)
        shifted: Samples = (2 * scipy.fft.ifft(spectrum, len(samples)) * rotation).real
        return shifted

    def band(self, plan: Plan, channel: Channel, trials: range, rng: Rng) -> Samples:
        bands = _windows_of(self, _shape_of(plan))[1]
        rotation = carrier(
            channel.offsets(len(trials), rng), channel.linewidth_hz, bands.shape[1], plan.bins * plan.bin_width, rng
        )
        result: Samples = bands[np.array(trials) % len(bands)] * rotation
        return result

    def lags(self, plan: Plan, channel: Channel, trials: range) -> Samples:
        lags = _windows_of(self, _shape_of(plan))[2]
        return np.take(lags, trials, axis=0, mode="wrap")


def _shape_of(plan: Plan) -> Plan:
    band = plan.band_only()
    return replace(band, settings=replace(band.settings, nd=plan.dwells))


@lru_cache(maxsize=4)
def _windows_of(signal: RecordedSignal, plan: Plan) -> tuple[list[int], Samples, Samples, float]:
    """Return windows from across the first capture: their starts, bands and lags, and the mean power."""
    segment, front_end = signal.timeline.segments[0], FrontEnd(plan, signal.offset_hz, lags=SMOOTHING)
    available = plan.decisions_in(segment.length)
    wanted = min(available, _MOST_WINDOWS, max(1, _MOST_SAMPLES // plan.window_samples))
    starts, bands, lags = [], [], []
    for number in np.linspace(0, available - 1, wanted).astype(int).tolist():
        dwells = front_end.dwells(signal.timeline.reader(segment), number * plan.dwells, plan.dwells)
        if dwells.fault.max() < Fault.SILENCE:
            starts.append(segment.start + number * plan.window_samples)
            bands.append(scipy.fft.ifft(band_spectra(dwells, plan, plan.dwells)[0], norm="forward"))
            lags.append(dwells.lags.mean(axis=0))
    if not starts:
        raise SettingsError("The recording holds only silence or NaN, so it cannot be the signal.")
    power = float(np.mean(lags, axis=0)[0].real)
    return starts, (np.array(bands) / np.sqrt(power)).astype(np.complex64), np.array(lags) / power, power
