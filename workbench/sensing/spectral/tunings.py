"""A ReceiverModel learnt from other tunings: a station stays put on the dial, so what stays put in the span is not one.

The passband is fitted as in frequency switching (Heiles, "Least-Squares Frequency Switching", PASP 119, 2007).
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from workbench.sensing.spectral.floor import block_floor
from workbench.sensing.spectral.lines import rare_height, steady_lines
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Powers, Stft, Values

BLOCK = 25  # bins. A block's median is the floor under any lines in it
_LEAST_SPREAD_DB = 0.15  # of a block's level in noise
_FEWEST_TO_OUTVOTE = 3
_FAINTEST_SPUR = 1.2  # times the floor: less cannot pass for a line


@dataclass(frozen=True, eq=False)
class View:
    center_block: int
    power: Powers  # in whole blocks round DC, where full scale is 1


def learn_from_tunings(stft: Stft, views: Sequence[View], looks: float) -> ReceiverModel:
    """Each view is a mean of this many looks. Beyond the views' ends, the model's floor is held level."""
    views = sorted(views, key=lambda view: view.center_block)
    power = np.array([view.power for view in views])
    levels_db = 10 * np.log10(block_floor(power, BLOCK, looks), dtype=np.float64)
    shape_db = _shape_db(levels_db, [view.center_block for view in views])
    shape_db += np.quantile(levels_db - shape_db, 0.1)  # low, since signals may fill most views
    floor = 10 ** (np.interp(np.arange(power.shape[1]), np.arange(BLOCK // 2, power.shape[1], BLOCK), shape_db) / 10)
    floors = floor * np.repeat(block_floor(power / floor, BLOCK), BLOCK, axis=1)
    spurs = np.median(power - floors, axis=0)
    heights, looks = 1 + spurs / np.median(floors, axis=0), looks * len(views) * 2 / np.pi  # a median's efficiency
    is_spur = np.zeros(len(spurs), bool)
    is_spur[[line.peak_bin for line in steady_lines(heights, looks, rare_height(looks, 0.1 / len(spurs)))]] = True
    is_spur = ndimage.binary_propagation(is_spur & (heights > _FAINTEST_SPUR), mask=heights > _FAINTEST_SPUR)
    beyond = (stft.bins - len(floor)) // 2
    return ReceiverModel(stft, np.pad(floor, beyond, "edge"), np.pad(spurs * is_spur, beyond))


def _shape_db(levels_db: Values, centers: list[int]) -> Values:
    """Fit the smoothest views' usual shape, and the steps between views of one frequency, whatever is there."""
    blocks = levels_db.shape[1]
    roughness = np.polyfit(np.linspace(-1, 1, blocks), levels_db.T, 4, full=True)[1]  # which signals only add to
    smooth_db = levels_db[np.argsort(roughness)[: max(_FEWEST_TO_OUTVOTE, len(centers) // 3)]]
    same = sparse.eye_array(blocks, format="csr")
    evidence = [(same, smooth_db - np.median(smooth_db - smooth_db[0], axis=1, keepdims=True))]
    by_step = defaultdict(list)
    for (lower, lower_db), (upper, upper_db) in pairwise(zip(centers, levels_db, strict=True)):
        if 0 < (step := upper - lower) < blocks:
            by_step[step].append(lower_db[step:] - upper_db[:-step])
    evidence += [(same[n:] - same[:-n], np.array(db)) for n, db in by_step.items() if len(db) >= _FEWEST_TO_OUTVOTE]
    normal, target = 0 * same, np.zeros(blocks)
    for equations, rows_db in evidence:  # each is weighted by how well the views agree on it
        middle_db = np.median(rows_db, axis=0)
        spread_db = np.quantile(np.abs(rows_db - middle_db), 0.6, axis=0)
        weighted = equations.T.multiply(len(rows_db) / (spread_db**2 + _LEAST_SPREAD_DB**2))
        normal, target = normal + weighted @ equations, target + weighted @ middle_db
    return np.asarray(spsolve(sparse.csc_array(normal), target))
