"""Runs a sweep on an Air with no server and no waiting."""

from types import SimpleNamespace

import numpy as np

from workbench.jobs.scan.looks import Taken
from workbench.jobs.scan.sweeps.sweeper import Sweeper
from workbench.sources.devices.rtl_tuners import R820T, TUNERS
from workbench.sources.live.receiver import ReceiverSettings


class InstantLooks:
    def __init__(self, air):
        self._air, self.rate, self.count = air, air.rate, 0

    def at(self, tuned_hz, count):
        yield
        return self._take(tuned_hz, count)

    def across(self, tunings_hz, count):
        return (self._take(hertz, count) for hertz in tunings_hz)

    def _take(self, tuned_hz, count):
        self.count += 1
        return Taken(tuned_hz, np.ascontiguousarray(self._air.heard_at(tuned_hz)[:count]))


def sweeper_for(air, target, quick=False, pfa=0.01):
    settings = ReceiverSettings(center_hz=500e6, rate=air.rate, gain_db=None if air.automatic_gain else 30.0)
    return Sweeper(SimpleNamespace(settings=settings, hardware=None), TUNERS[R820T], target, pfa, quick)


def swept(air, target, quick=False, pfa=0.01):
    """Return the findings, and how many looks they took."""
    sweep, looks = sweeper_for(air, target, quick, pfa), InstantLooks(air)
    for _ in sweep.steps(looks):
        pass
    return sweep.findings(), looks.count


def emitters_of(findings):
    return [vars(emitter) for emitter in findings.emitters]
