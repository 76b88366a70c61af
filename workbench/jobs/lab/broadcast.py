"""An OFDM broadcast as the signal of an experiment."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from workbench.errors import SettingsError
from workbench.jobs.lab.signals import Propagation, Rng
from workbench.sensing.algorithms.cav import SMOOTHING
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.span import require_band
from workbench.synthesis.broadcast import LOOP_S, broadcast_loop
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.fading import carrier, multipath_response

_LONGEST_S = 4 * LOOP_S


@dataclass(frozen=True)
class BroadcastSignal:
    """A dongle's slice, with the band at the signal's middle. Each trial is a random stretch of one transmission."""

    name: str
    rate: float = 2.048e6
    offset_hz: float = -440e3
    is_complex: bool = True

    def check(self, plan: Plan, channel: Propagation) -> None:
        require_band(plan, self.offset_hz, is_complex=True)
        if plan.sensing_time > _LONGEST_S:
            raise SettingsError(f"A decision on {self.name} may last {_LONGEST_S:g} s at most. Lower t_s or N_d.")

    def whole(self, plan: Plan, channel: Propagation, trial: int, rng: Rng) -> Samples:
        loop = _loop(self.name, self.rate, self.offset_hz, _seconds(plan), channel.path_of(trial))
        return _stretch(loop, plan.window_samples, self.rate, channel, rng)

    def band(self, plan: Plan, channel: Propagation, trials: range, rng: Rng) -> Samples:
        rate = plan.bins * plan.bin_width
        loops = (_loop(self.name, rate, 0.0, _seconds(plan), channel.path_of(trial)) for trial in trials)
        return np.array([_stretch(loop, plan.bins * plan.dwells, rate, channel, rng) for loop in loops])

    def lags(self, plan: Plan, channel: Propagation, trials: range) -> Samples:
        return np.array([_lags(self, channel.path_of(trial)) for trial in trials])


def _seconds(plan: Plan) -> float:
    return LOOP_S if plan.sensing_time <= LOOP_S else _LONGEST_S


def _stretch(loop: Samples, count: int, rate: float, channel: Propagation, rng: Rng) -> Samples:
    samples = loop.take(rng.integers(len(loop)) + np.arange(count), mode="wrap")
    result: Samples = samples * carrier(channel.offsets(1, rng), channel.linewidth_hz, count, rate, rng)[0]
    return result


@lru_cache(maxsize=13)
def _loop(name: str, rate: float, offset_hz: float, seconds: float, path: int | None) -> Samples:
    response = partial(multipath_response, path) if path else None
    return broadcast_loop(BROADCASTS[name].mode, rate, offset_hz, seconds, response)[0]


@lru_cache(maxsize=64)
def _lags(signal: BroadcastSignal, path: int | None) -> Samples:
    loop = _loop(signal.name, signal.rate, signal.offset_hz, LOOP_S, path).astype(complex)
    return np.array([np.vdot(np.roll(loop, lag), loop) / len(loop) for lag in range(SMOOTHING)])
