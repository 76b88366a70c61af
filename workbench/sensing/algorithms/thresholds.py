"""Step 7 of the paper: the threshold γ with P(T > γ | H_0) = P_FA, and the rate that a given γ yields."""

import json
import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.errors import SettingsError
from workbench.units import format_probability, round_significant

SMALLEST_KNOWN_RATE = 1e-10


def analytical_threshold(pfa: float, half_bins: float, dwells: int) -> float:
    """Return the γ that white noise exceeds with probability `pfa`.

    T is a one-way analysis of variance across bins, so for Gaussian bins T / N_d would follow
    Beta(K, K (N_d − 1)). Periodogram bins are exponential; the tail table corrects for that.
    """
    true_deviates, beta_deviates = _tail_curve(half_bins, dwells)
    wanted = -special.ndtri(pfa)
    # Only a search of a very long recording goes past the table, and there the slope is carried on.
    slope = max(1.0, (beta_deviates[-1] - beta_deviates[-4]) / (true_deviates[-1] - true_deviates[-4]))
    beyond = slope * max(0.0, wanted - true_deviates[-1])
    beta_rate = special.ndtr(-np.interp(wanted, true_deviates, beta_deviates) - beyond)
    return dwells * float(special.betainccinv(half_bins, half_bins * (dwells - 1), beta_rate))


def white_noise_alarm_rate(threshold: float, half_bins: float, dwells: int) -> float:
    """Return P(T > γ) on white noise, or 0 where that is under SMALLEST_KNOWN_RATE."""
    beta_rate = special.betaincc(half_bins, half_bins * (dwells - 1), min(1.0, threshold / dwells))
    true_deviates, beta_deviates = _tail_curve(half_bins, dwells)
    measured = -special.ndtri(beta_rate)
    deviates = np.interp(measured, beta_deviates, true_deviates, right=np.inf) + min(0.0, measured - beta_deviates[0])
    return float(special.ndtr(-deviates))


def paper_threshold(pfa: float, half_bins: int, dwells: int, alpha_w: float) -> float:
    """Return Theorem 2's γ for a noise correlation α_w that is the same at every lag.

    γ = 2 √(K N_d) (1 + α_w (N_d − 1)) / (2 √(K N_d) − Q⁻¹(P_FA))
    """
    root = 2 * math.sqrt(half_bins * dwells)
    deviates = -float(special.ndtri(pfa))
    if root <= deviates:
        lowest = round_significant(float(special.ndtr(-root)) * 1.01, 2, +1)
        raise SettingsError(
            f"The paper's threshold has no solution at K = {half_bins}, N_d = {dwells} and this P_FA. Use "
            f"P_FA ≥ {format_probability(lowest)}, N_d ≥ {math.floor(deviates**2 / 4 / half_bins) + 1}, "
            "or the analytical rule."
        )
    return root * (1 + alpha_w * (dwells - 1)) / (root - deviates)


@cache
def _tail_table() -> dict[str, Any]:
    """Load what tools/make_tail_table.py measured."""
    table: dict[str, Any] = json.loads(Path(__file__).with_name("tail_table.json").read_bytes())
    return table


@lru_cache(maxsize=64)
def _tail_curve(half_bins: float, dwells: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return matching tail probabilities of T's true law and the Beta law, as normal deviates."""
    table = _tail_table()
    by_bins = _interpolation_weights(table["half_bins"], half_bins, power=0.5)
    by_dwells = _interpolation_weights(table["dwells"], dwells, power=1.0)
    true_deviates = -special.ndtri(np.array(table["rates"]))
    return true_deviates, true_deviates + np.einsum("k,d,kdr->r", by_bins, by_dwells, table["shifts"])


def _interpolation_weights(grid: list[int], value: float, power: float) -> NDArray[np.float64]:
    # The correction falls as size^-power, so interpolate in that; past the grid it fades to nothing.
    positions = np.append(-(np.array(grid, float) ** -power), 0.0)
    return np.array([np.interp(-(value**-power), positions, row) for row in np.eye(len(positions))[:-1]])
