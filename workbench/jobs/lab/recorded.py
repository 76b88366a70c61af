"""A recording as the signal of an experiment."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy.fft

from workbench.errors import SettingsError
from workbench.jobs.lab.signals import Propagation, Rng
from workbench.sensing.algorithms.base import band_spectra
from workbench.sensing.algorithms.cav import SMOOTHING
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.frontend.dwells import Fault
from workbench.sensing.steps import FrontEnd
from workbench.sensing.tuning.plan import Plan, require_length
from workbench.sensing.tuning.span import require_band
from workbench.sources.timeline import Timeline
from workbench.synthesis.fading import carrier

_MOST_WINDOWS, _MOST_SAMPLES = 200, 1 << 24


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

    def check(self, plan: Plan, channel: Propagation) -> None:
        require_band(plan, self.offset_hz, self.is_complex)
        require_length(plan, self.timeline.segments[0].length)
        if channel.multipath is not None:
            raise SettingsError("A recording has been through its own channel, so multipath is for synthetic signals.")

    def whole(self, plan: Plan, channel: Propagation, trial: int, rng: Rng) -> Samples:
        starts, _, _, power = _windows_of(self, _shape_of(plan))
        samples: Samples = self.timeline.read(starts[trial % len(starts)], plan.window_samples) / np.sqrt(power)
        rotation: Samples = carrier(channel.offsets(1, rng), channel.linewidth_hz, len(samples), self.rate, rng)[0]
        if self.is_complex:
            return samples * rotation
        # A real signal is shifted through its positive frequencies alone.
        spectrum = scipy.fft.rfft(samples)
        shifted: Samples = (2 * scipy.fft.ifft(spectrum, len(samples)) * rotation).real
        return shifted

    def band(self, plan: Plan, channel: Propagation, trials: range, rng: Rng) -> Samples:
        bands = _windows_of(self, _shape_of(plan))[1]
        rotation = carrier(
            channel.offsets(len(trials), rng), channel.linewidth_hz, bands.shape[1], plan.bins * plan.bin_width, rng
        )
        result: Samples = bands[np.array(trials) % len(bands)] * rotation
        return result

    def lags(self, plan: Plan, channel: Propagation, trials: range) -> Samples:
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
