"""Print the table _CLUMPING in workbench/sensing/algorithms/multiscale.py.

Force one cell, picked evenly from the scales, over the level, and count the cells that then exceed
it. The mean of one over that count is the share of alarming cells that are separate events.
"""

import numpy as np
from scipy import special

from workbench.sensing.algorithms.base import segment_power
from workbench.sensing.algorithms.multiscale import PADDING, SCALES

LENGTH, TRIALS = 600, 20_000
NEARBY = 1.2  # in bins of the shortest segments; cells further off alarm by themselves


def separate_share(level: float, rng: np.random.Generator) -> float:
    limits = {segments: special.gammainccinv(segments, segments * np.exp(-level)) for segments in SCALES}
    shares = []
    for forced in SCALES:
        noise = rng.standard_normal((TRIALS, forced, LENGTH // forced, 2)) @ [1, 1j] / np.sqrt(2)
        at_zero = noise.mean(axis=2, keepdims=True)
        power = np.sum(np.abs(at_zero) ** 2, axis=1, keepdims=True) * (LENGTH // forced)
        wanted = special.gammainccinv(forced, forced * np.exp(-level) * rng.random(power.shape))
        band = (noise + at_zero * (np.sqrt(wanted / power) - 1)).reshape(TRIALS, LENGTH).astype(np.complex64)
        count = np.zeros(TRIALS)
        for segments in SCALES:
            cells = segment_power(band, segments, PADDING).sum(axis=1) / (LENGTH // segments)
            near = np.abs(np.fft.fftfreq(cells.shape[1])) < NEARBY * max(SCALES) / LENGTH
            count += (cells[:, near] > limits[segments]).sum(axis=1)
        shares.append(np.mean(1 / np.maximum(count, 1)))
    # Unrelated alarms also land among the nearby cells, and were counted as part of the event.
    unrelated = np.mean(shares) * len(SCALES) * PADDING * 2 * NEARBY * max(SCALES) * np.exp(-level)
    return round(float(np.mean(shares) * unrelated / -np.expm1(-unrelated)), 3)


if __name__ == "__main__":
    print({level: separate_share(level, np.random.default_rng(level)) for level in (7, 8, 10, 12, 15, 18, 22, 28, 36)})
