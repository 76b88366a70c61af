"""What a SoapySDR receiver can do, with what its driver does not say.

A make is known by the names of its gain stages, which hold through SoapyRemote too.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from workbench.sources.devices.soapy_library import Radio
from workbench.sources.live.gain_stages import Stage, StageGains
from workbench.sources.live.receiver import DEFAULT_RATE, Tuner

_USUAL_RATES = (250e3, 1e6, 2.048e6, 4e6, 8e6, 10e6, 20e6)
_MOST_GAIN_STEPS = 200


def _in_proportion(gain_db: float, stages: Sequence[Stage]) -> StageGains:
    """SoapySDR's own way fills each stage before the next, and takes a reduction for a gain."""
    gains, range_left = [], sum(stage.range_db for stage in stages)
    for stage in stages:
        value = stage.value_for(gain_db * stage.range_db / range_left)
        gain_db, range_left = gain_db - stage.gain_at(value), range_left - stage.range_db
        gains.append((stage.name, value))
    return tuple(gains)


def _amplifier_last(gain_db: float, stages: Sequence[Stage]) -> StageGains:
    """A HackRF's maker advises equal LNA and VGA, and leaving off the amplifier, which a strong signal destroys."""
    amplifier, lna, vga = sorted(stages, key=lambda stage: stage.name)
    amplified = amplifier.highest if gain_db > lna.highest + vga.highest else 0.0
    lna_db = lna.value_for((gain_db - amplified) / 2)
    return (lna.name, lna_db), (vga.name, vga.value_for(gain_db - amplified - lna_db)), (amplifier.name, amplified)


@dataclass(frozen=True)
class Make:
    spread: Callable[[float, Sequence[Stage]], StageGains] | None = None  # None leaves it to the driver
    steps_db: dict[str, float] = field(default_factory=dict)  # which older drivers do not give
    gain_db: float | None = None
    rate: float = DEFAULT_RATE
    filter_share: float = 1.0  # of the rate: the widest filter that keeps aliases out


_MAKES = {
    # HackRF. Below 8 MS/s its converter is outside its specification.
    frozenset({"LNA", "VGA", "AMP"}): Make(_amplifier_last, {"LNA": 8, "VGA": 2, "AMP": 14}, 32, 8e6, 0.75),
    frozenset({"LNA", "MIX", "VGA"}): Make(_in_proportion),  # Airspy
    frozenset({"IFGR", "RFGR"}): Make(_in_proportion),  # SDRplay
}


def make_of(radio: Radio) -> Make:
    return _MAKES.get(frozenset(radio.names("listGains")), Make())


def tuner_of(radio: Radio, make: Make, has_bias_tee: bool) -> Tuner:
    rate_ranges = radio.ranges("getSampleRateRange") or ((1.0, math.inf),)
    usual = [rate for rate in _USUAL_RATES if any(low <= rate <= high for low, high in rate_ranges)]
    stages = tuple(_stage(radio, name, make) for name in radio.names("listGains"))
    gains = _overall_gains(radio, make, stages)
    return Tuner(
        name=radio.hardware_key() or "receiver",
        ranges_hz=radio.ranges("getFrequencyRange") or ((1.0, math.inf),),
        rate_ranges=rate_ranges,
        rates=tuple(sorted(radio.listed_rates() or usual)),
        gains_db=gains,
        has_auto_gain=radio.get("hasGainMode"),
        usual_rate=make.rate,
        usual_gain_db=make.gain_db,
        stages=stages,
        antennas=radio.names("listAntennas"),
        bandwidths_hz=tuple(each for each in radio.ranges("getBandwidthRange") if each[1] > 0),
        controls=frozenset(["ppm", *(["gain_db"] if gains else []), *(["bias_tee"] if has_bias_tee else [])]),
    )


def _stage(radio: Radio, name: str, make: Make) -> Stage:
    limits = radio.get("getGainElementRange", name.encode())
    return Stage(name, limits.minimum, limits.maximum, make.steps_db.get(name) or max(limits.step, 1.0))


def _overall_gains(radio: Radio, make: Make, stages: Sequence[Stage]) -> tuple[float, ...]:
    if make.spread:
        lowest, highest, step = 0.0, sum(stage.range_db for stage in stages), min(stage.step for stage in stages)
    else:
        limits = radio.get("getGainRange")
        lowest, highest, step = limits.minimum, limits.maximum, limits.step or 1.0
    steps = min(_MOST_GAIN_STEPS, math.floor((highest - lowest) / step))
    return tuple(np.linspace(lowest, highest, steps + 1).round(1).tolist()) if steps > 0 else ()
