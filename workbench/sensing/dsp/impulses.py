"""Blanks impulsive noise, whose ripples across frequency would otherwise move T."""

import numpy as np

from workbench.counting import divide_up
from workbench.sensing.dsp.filters import Read, Samples

CELL = 1024  # samples that share one estimate of the level
# Times the mean magnitude. Noise passes r of it with the chance exp(−π r² / 4), or 2 Q(r √(2/π)) if real: 1e-4.
_COMPLEX_LIMIT, _REAL_LIMIT = 3.4, 4.9


def blank(samples: Samples) -> Samples:
    """Return whole cells of samples with the outliers zeroed."""
    cells = samples.reshape(-1, CELL)
    with np.errstate(invalid="ignore", over="ignore"):
        magnitude = np.abs(cells)
        level = magnitude.mean(axis=1, keepdims=True)
        outliers = magnitude > (_COMPLEX_LIMIT if np.iscomplexobj(samples) else _REAL_LIMIT) * level
    result = cells.copy()
    result[outliers] = 0
    return result.ravel()


def blanked(read: Read) -> Read:
    """Cells lie on a fixed grid, so the result does not depend on how the stream is read."""

    def read_blanked(start: int, count: int) -> Samples:
        skip = start % CELL
        return blank(read(start - skip, divide_up(skip + count, CELL) * CELL))[skip : skip + count]

    return read_blanked
