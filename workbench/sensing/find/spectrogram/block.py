"""A stretch of spectrogram small enough to hold, and what is known of the receiver during it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.find.spectrogram.grid import Cells, Mask
from workbench.sensing.find.spectrogram.overload import Ranges


@dataclass(frozen=True)
class Block:
    first: int  # frame
    cells: Cells  # over the floor's shape
    valid: Mask
    ranges: Ranges
    overloaded: Mask
    slow_gain: NDArray[np.float32]
    fast_gain: NDArray[np.float32]

    def rows(self, start: int, stop: int) -> slice:
        """Return at least one row, for frames that count from the segment's start."""
        first = min(max(0, start - self.first), len(self.valid) - 1)
        return slice(first, max(first + 1, stop - self.first))
