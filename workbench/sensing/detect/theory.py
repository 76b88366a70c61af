"""How sensitive SCS should be: by the paper's Theorem 3, and by a calculation that agrees with simulation."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.errors import SettingsError
from workbench.sensing.algorithms.thresholds import paper_threshold, white_noise_alarm_rate
from workbench.sensing.tuning.plan import Plan, make_plan

PILOT_SHARE = 1.25**2 / (21 + 1.25**2)
SNR_BANDWIDTH = 6e6
IEEE_802_22_DB = -21.0
WANTED_PD = 0.9
_PLACES = (np.arange(6) + 0.5) / 12  # of the pilot, in bins from a bin's centre
_QUANTILES = (np.arange(24) + 0.5) / 24, (np.arange(8) + 0.5) / 8  # of the nearest bin's power, and the next's
_MOST_DWELLS = 200


def effective_snr(plan: Plan, snr_db: float) -> float:
    """Return Γ_p = f_p B N / F_s × SNR: the pilot's power over the noise in one bin."""
    return PILOT_SHARE * SNR_BANDWIDTH / plan.bin_width * 10 ** (snr_db / 10)


def theorem_3_pd(plan: Plan, snr_db: float) -> float:
    """Return the paper's P_D for a steady pilot (α_p = 1), with Theorem 2's γ at the plan's α_w."""
    k, n, alpha_w = plan.half_bins, plan.dwells, plan.settings.alpha_w
    gamma, pilot = paper_threshold(plan.settings.pfa, k, n, alpha_w), effective_snr(plan, snr_db) ** 2
    noise_term = 2 * math.sqrt(n) / gamma * (1 + alpha_w * (n - 1) - gamma)
    pilot_term = (n + n * (n - 1) - gamma * n) / (gamma * k * math.sqrt(n)) * pilot
    return float(special.ndtr((noise_term + pilot_term) / (1 + 2 * pilot / k)))


def predicted_pd(plan: Plan, snr_db: float, pfa: float | None = None, threshold: float | None = None) -> float:
    """Return P_D for a steady pilot that may fall anywhere between two bins.

    γ is `threshold`, or the analytical one for `pfa`, or else what the plan's own rule gives.

    T passes γ when the variance between bins outweighs that within them. The two bins that share the
    pilot are integrated over their exact laws, and the rest of the band adds a chi-square.
    """
    bins, dwells = plan.bins, plan.dwells
    strengths = effective_snr(plan, snr_db) * np.sinc(np.array([_PLACES, 1 - _PLACES])) ** 2

    def mean_powers(strength: NDArray[np.float64], quantiles: NDArray[np.float64]) -> NDArray[np.float64]:
        # Patnaik: a noncentral chi-square is nearly a gamma with the same mean and variance.
        shape = dwells * (1 + strength[:, None]) ** 2 / (1 + 2 * strength[:, None])
        powers: NDArray[np.float64] = special.gammaincinv(shape, quantiles) / shape * (1 + strength[:, None])
        return powers

    nearest, second = (mean_powers(*pair) for pair in zip(strengths, _QUANTILES, strict=True))
    powers = nearest[:, :, None], second[:, None, :]
    between = dwells * (sum((p - 1) ** 2 for p in powers) - (powers[0] + powers[1] - 2) ** 2 / bins)
    within = sum(
        p * (1 + 2 * s[:, None, None]) / (1 + s[:, None, None]) for p, s in zip(powers, strengths, strict=True)
    )
    freedom = (bins - 1) * (dwells - 1) / 2  # halved, since exponential bins make the variance within twice as noisy
    if threshold is None and pfa is None and plan.settings.threshold == "paper":
        threshold = paper_threshold(plan.settings.pfa, plan.half_bins, dwells, plan.settings.alpha_w)
    if threshold is None:
        limit = (bins - 1) * float(special.fdtri(bins - 1, freedom, 1 - (pfa or plan.settings.pfa)))
    elif threshold >= dwells:
        return 0.0
    else:
        limit = (bins - 1) * (dwells - 1) * threshold / (dwells - threshold)
    needed = np.maximum(limit * (bins - 2 + within) / bins - between, 0)
    rest = max(bins - 3, 0.5)
    return float(np.mean(special.fdtrc(rest, freedom, needed / rest)))


def snr_for(pd_at: Callable[[float], float]) -> float | None:
    """Return the lowest SNR, in dB, at which P_D reaches WANTED_PD."""
    low, high = -70.0, 20.0
    if pd_at(high) < WANTED_PD:
        return None
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if pd_at(middle) < WANTED_PD else (low, middle)
    return (low + high) / 2


@lru_cache(maxsize=256)
def predicted_sensitivity(plan: Plan, threshold: float | None = None) -> float | None:
    """Return the SNR for P_D = 0.9."""
    return snr_for(lambda snr_db: predicted_pd(plan, snr_db, threshold=threshold))


def meets_802_22(plan: Plan, threshold: float | None = None) -> bool:
    """Whether P_D ≥ 0.9 at −21 dB, with false alarms that really are 0.1 or less."""
    settings, alarm_rate = plan.settings, plan.settings.pfa
    if settings.threshold == "paper":
        gamma = paper_threshold(settings.pfa, plan.half_bins, plan.dwells, settings.alpha_w)
        alarm_rate = white_noise_alarm_rate(gamma, plan.half_bins, plan.dwells)
    return alarm_rate <= 0.1 and predicted_pd(plan, IEEE_802_22_DB, threshold=threshold) >= WANTED_PD


def quickest_plan(base: Plan, snr_db: float, longest_ts: float) -> Plan:
    """Return the t_s and N_d that reach `snr_db` in the least sensing time, with B_f and P_FA as they are."""
    best = None
    for doublings in range(-4, math.ceil(math.log2(longest_ts / 1e-3) - 1e-9) + 1):
        ts = min(longest_ts, 1e-3 * 2.0**doublings)
        try:
            plan = make_plan(replace(base.settings, ts=ts, nd=_MOST_DWELLS), base.source_rate)
        except SettingsError:
            continue
        low, high = 1, _MOST_DWELLS + 1
        while high - low > 1:
            trial = replace(plan, settings=replace(plan.settings, nd=(low + high) // 2))
            if _reaches(trial, snr_db):
                high = trial.dwells
                best = trial if best is None or trial.sensing_time < best.sensing_time else best
            else:
                low = trial.dwells
    if best is None:
        raise SettingsError(
            f"No N_d up to {_MOST_DWELLS} reaches {snr_db:g} dB with dwells up to {1e3 * longest_ts:g} ms."
        )
    return best


def _reaches(plan: Plan, snr_db: float) -> bool:
    try:
        return predicted_pd(plan, snr_db) >= WANTED_PD
    except SettingsError:  # the paper's rule has no threshold for so few dwells
        return False
