"""How surprising a statistic would be on noise, and how much surprise must add up before a signal is present.

Surprise is −ln p. The limit comes from the mean run length of Brook and Evans (Biometrika 59, 1972).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.sensing.algorithms.thresholds import SMALLEST_KNOWN_RATE
from workbench.sensing.detect.pipeline import Pipeline

#: A signal's p-values are taken to have the density a p^(a − 1). This a suits one that is barely there.
WEAK_SHAPE = 0.4
_CELLS, _STATES = 96, 80
_LOWEST_LIMIT, _HIGHEST_SOLVED = 0.05, 16.0
_REFERENCE_MARGIN = 2  # standard errors

Values = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class EvidenceScale:
    levels: Values  # of the statistic, which cut its range into cells
    surprises: Values  # each cell's mean of −ln p
    limit: float  # h: the sum that switches presence on
    false_per_hour: float  # what white noise gives, which is less than was asked if decisions are too few

    def surprise_of(self, statistics: Values) -> Values:
        """A window that was not judged counts as ordinary noise."""
        return np.where(np.isnan(statistics), 1.0, self.surprises[np.searchsorted(self.levels, statistics)])


def log_ratio(surprise: float, shape: float) -> float:
    """Return ln a + (a − 1) ln p: how much better a signal of this shape explains one decision than noise does."""
    return math.log(shape) + (1 - shape) * surprise


@lru_cache(maxsize=8)
def evidence_for(pipeline: Pipeline) -> EvidenceScale:
    plan, algorithm = pipeline.plan, pipeline.algorithm
    levels = np.geomspace(algorithm.level_for(0.995), algorithm.level_for(SMALLEST_KNOWN_RATE) * (1 + 1e-9), _CELLS)
    tails = np.minimum.accumulate([1.0, *map(algorithm.alarm_rate, levels.tolist()), 0.0])
    # A reference's error is the same in every window, so it would add up as a signal does.
    tails = special.ndtr(special.ndtri(tails) + _REFERENCE_MARGIN * algorithm.reference_error)
    chances = -np.diff(tails)
    integral = tails - special.xlogy(tails, tails)  # of −ln p, from 0 up to each tail
    surprises = -np.log(np.maximum(tails[1:], SMALLEST_KNOWN_RATE))
    np.divide(-np.diff(integral), chances, out=surprises, where=chances > 1e-13)
    steps = np.array([log_ratio(surprise, WEAK_SHAPE) for surprise in surprises.tolist()])

    per_hour = 3600 * plan.source_rate / (plan.stride * plan.hop_samples)
    limit, wait = _limit_for(per_hour / plan.settings.false_per_hour, steps, chances)
    return EvidenceScale(levels, surprises, limit, per_hour / wait)


def _limit_for(wanted_wait: float, steps: Values, chances: Values) -> tuple[float, float]:
    """Return the h that noise takes this many decisions to reach, and the wait that it really gives."""
    limit = min(max(math.log(wanted_wait) - 2, 1.0), _HIGHEST_SOLVED)
    wait = _mean_wait(limit, steps, chances)
    for _ in range(6):
        shortfall = math.log(wanted_wait / wait)
        if abs(shortfall) < 0.02:
            break
        if limit + shortfall > _HIGHEST_SOLVED:  # out here each unit of h multiplies the wait by at least e
            return limit + shortfall, wanted_wait
        limit = max(_LOWEST_LIMIT, limit + 0.9 * shortfall)
        wait = _mean_wait(limit, steps, chances)
    return limit, wait


def _mean_wait(limit: float, steps: Values, chances: Values) -> float:
    """Treat the sum as a Markov chain on a grid from 0 to h (Brook and Evans), and solve for its time to leave."""
    states = np.arange(_STATES)[:, None]
    landing = np.maximum(0, states + steps * ((_STATES - 1) / limit))
    staying = np.where(landing <= _STATES - 1, chances, 0.0)
    below = np.minimum(landing, _STATES - 2).astype(int)
    upper_share = np.minimum(landing - below, 1)
    moves = np.zeros((_STATES, _STATES))
    np.add.at(moves, (states, below), staying * (1 - upper_share))
    np.add.at(moves, (states, below + 1), staying * upper_share)
    np.fill_diagonal(moves, moves.diagonal() - 1e-14)  # so that a chain that cannot leave still has an answer
    return float(np.linalg.solve(np.eye(_STATES) - moves, np.ones(_STATES))[0])
