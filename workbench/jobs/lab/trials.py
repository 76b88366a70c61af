"""One curve's trials: signal plus noise, through a detector."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.jobs.lab.signals import Propagation, Rng, Signal
from workbench.jobs.lab.synthetic import SyntheticSignal
from workbench.sensing.algorithms.base import Algorithm, BandAlgorithm, SpanAlgorithm
from workbench.sensing.detect.cutter import WindowCutter
from workbench.sensing.detect.pipeline import pipeline_for
from workbench.sensing.dsp.filters import Samples, read_from
from workbench.sensing.registry import algorithm_named
from workbench.sensing.steps import window_statistics
from workbench.sensing.tuning.plan import Plan, make_plan
from workbench.sensing.tuning.settings import Settings
from workbench.synthesis.noise import amplitude_for, white_noise

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Curve:
    label: str
    settings: Settings = field(default_factory=Settings)
    channel: Propagation = field(default_factory=Propagation)
    signal: Signal = field(default_factory=SyntheticSignal)

    @cached_property
    def plan(self) -> Plan:
        # The noise is nominally 1. To keep its P_FA, the energy detector must assume the loudest that ρ allows.
        plan = make_plan(replace(self.settings, hop=None, noise_dbfs=self.channel.rho_db), self.signal.rate)
        self.signal.check(plan, self.channel)
        return plan

    def require_workable(self) -> None:
        """Raise SettingsError now, rather than in mid-experiment."""
        self.algorithm.threshold()

    def algorithm_at(self, pfa: float) -> Algorithm:
        plan = replace(self.plan, settings=replace(self.plan.settings, pfa=pfa))
        return algorithm_named(self.settings.detector)(plan, self.signal.is_complex, None)

    @cached_property
    def algorithm(self) -> Algorithm:
        return self.algorithm_at(self.settings.pfa)


def quick_trials(curve: Curve, snr_db: float | None, trials: range, rng: Rng) -> Values:
    """Return each trial's statistic, simulating only what the detector looks at. No SNR means noise alone."""
    plan, algorithm, amplitude = curve.plan, curve.algorithm, _amplitude(curve, snr_db)
    noise_power = _noise_powers(curve, len(trials), rng)
    if isinstance(algorithm, SpanAlgorithm):
        return algorithm.from_lags(_noisy_lags(curve, amplitude, noise_power, trials, rng))

    band = white_noise(len(trials) * plan.bins * plan.dwells, rng).reshape(len(trials), -1)
    if curve.channel.rho_db:
        band *= np.sqrt(noise_power, dtype=np.float32)[:, None]
    if amplitude:  # the band holds only its share of the noise
        gain = amplitude * math.sqrt(plan.source_rate / (plan.bins * plan.bin_width))
        band += gain * curve.signal.band(plan, curve.channel, trials, rng)
    if isinstance(algorithm, BandAlgorithm):
        return algorithm.from_band(band)[0]
    power = np.square(np.abs(scipy.fft.fft(band.reshape(-1, plan.bins))), dtype=np.float64)
    return window_statistics(power, np.zeros(len(power), np.uint8), plan.dwells, plan.dwells).statistic


def full_trials(curve: Curve, snr_db: float | None, trials: range, rng: Rng) -> Values:
    """The same, with every sample made and put through the pipeline that `detect` uses."""
    plan, amplitude = curve.plan, _amplitude(curve, snr_db)
    pipeline, statistics = pipeline_for(plan, curve.signal.offset_hz, curve.signal.is_complex), []
    for trial, noise_power in zip(trials, _noise_powers(curve, len(trials), rng).tolist(), strict=True):
        samples: Samples = white_noise(plan.window_samples, rng, noise_power)
        if not curve.signal.is_complex:
            samples = math.sqrt(2) * samples.real
        if amplitude:
            samples += amplitude * curve.signal.whole(plan, curve.channel, trial, rng)
        statistics.append(WindowCutter(pipeline, read_from(samples)).windows(0, 1).statistic[0])
    return np.array(statistics)


def _amplitude(curve: Curve, snr_db: float | None) -> float:
    signal = curve.signal
    return 0.0 if snr_db is None else amplitude_for(snr_db, signal.rate if signal.is_complex else signal.rate / 2)


def _noise_powers(curve: Curve, count: int, rng: Rng) -> Values:
    powers: Values = 10 ** (rng.uniform(-1, 1, count) * curve.channel.rho_db / 10)
    return powers


def _noisy_lags(curve: Curve, amplitude: float, noise_power: Values, trials: range, rng: Rng) -> Samples:
    """Over thousands of samples, a measured autocorrelation is the true one plus Gaussian error."""
    lags = amplitude**2 * curve.signal.lags(curve.plan, curve.channel, trials)
    lags[:, 0] += noise_power
    errors = white_noise(lags.size, rng).reshape(lags.shape).astype(complex)
    if not curve.signal.is_complex:
        errors = math.sqrt(2) * errors.real + 0j
    errors[:, 0] = math.sqrt(2) * errors[:, 0].real
    result: Samples = lags + errors * lags[:, :1].real / math.sqrt(curve.plan.window_samples)
    return result
