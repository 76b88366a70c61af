"""Spectral Covariance Sensing (Kim and Andrews, 2010, section II): T = T_1 / T_2, with or without a noise reference."""

from dataclasses import replace

import numpy as np

from workbench.sensing.algorithms.base import Algorithm
from workbench.sensing.algorithms.floor import BandFloor
from workbench.sensing.algorithms.thresholds import analytical_threshold, paper_threshold, white_noise_alarm_rate
from workbench.sensing.frontend.dwells import Dwells
from workbench.sensing.steps import Windows, window_statistics
from workbench.sensing.tuning.plan import Plan


def widened(threshold: float, dwells: int, factor: float) -> float:
    """Return the threshold for row means whose variance is `factor` times that of white noise.

    T / (N_d − T) is the ratio of the variance between bins to that within them, so it scales.
    """
    return dwells * factor * threshold / (dwells + (factor - 1) * threshold)


def reference_factor(dwells: int, reference_dwells: int, own_share: float = 0.0) -> float:
    """A floor measured over h dwells is off by 1 / √h in every bin, and that error does not average away.

    A window that is part of the reference has instead lost N_d / h of its own variance to it.
    """
    return max(0.5, 1 + (1 - 2 * own_share) * dwells / (reference_dwells - 2))


class Scs(Algorithm):
    title = "SCS"
    takes_floor = True

    def __init__(self, plan: Plan, is_complex: bool, floor: BandFloor | None) -> None:
        super().__init__(plan, is_complex, floor)
        self._half_bins = (floor.usable.sum() - 1) / 2 if floor else plan.half_bins
        self._factor = 1.0
        if floor:
            self._factor = reference_factor(plan.dwells, floor.count, floor.own_share) * _drift_factor(
                floor, plan.dwells
            )

    def statistics(self, dwells: Dwells) -> Windows:
        if self.floor is None:
            return window_statistics(dwells.power, dwells.fault, self.plan.dwells, self.plan.hop)
        windows = window_statistics(self.floor.flatten(dwells.power), dwells.fault, self.plan.dwells, self.plan.hop)
        bins = np.flatnonzero(self.floor.usable) - self.plan.half_bins
        return replace(windows, peak_bin=bins[windows.peak_bin.astype(int) + len(bins) // 2].astype(np.float32))

    def alarm_rate(self, threshold: float) -> float:
        as_if_white = widened(min(threshold, self.plan.dwells), self.plan.dwells, 1 / self._factor)
        return white_noise_alarm_rate(as_if_white, self._half_bins, self.plan.dwells)

    def threshold(self) -> float:
        settings, dwells = self.plan.settings, self.plan.dwells
        if settings.threshold == "paper":
            return paper_threshold(settings.pfa, self.plan.half_bins, dwells, settings.alpha_w)
        return widened(analytical_threshold(settings.pfa, self._half_bins, dwells), dwells, self._factor)


def _drift_factor(floor: BandFloor, dwells: int) -> float:
    """Return how much more the reference's own bins drift from stretch to stretch than white noise would.

    Weak spurs that come and go cause this. One standard error is taken off, so that a steady floor
    seldom pays for the noise in the estimate.
    """
    length = min(dwells, floor.count // 4)
    stretches = floor.count // length
    if length < 2:
        return 1.0
    power = floor.flatten(floor.dwells.power)[: stretches * length].reshape(stretches, length, -1)
    power = power / power.mean(axis=2, keepdims=True)
    ratio = length * power.mean(axis=1).var(axis=0, ddof=1).mean() / power.var(axis=1, ddof=1).mean()
    return max(1.0, float(ratio - np.sqrt(2 / ((stretches - 1) * (power.shape[2] - 1)))))
