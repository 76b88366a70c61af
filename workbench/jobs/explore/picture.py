"""A spectrogram, ready to be drawn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.explore.resolution import Resolution
from workbench.sensing.spectral.levels import FLOOR_DB


@dataclass(frozen=True)
class Picture:
    power_db: NDArray[np.float32]  # shaped (time, frequency)
    samples: range
    offsets_hz: tuple[float, float]
    resolution: Resolution
    floor_db: float  # the noise, as far as the picture shows
    peak_db: float
    progress: float

    @property
    def levels(self) -> tuple[float, float]:
        """The powers for the two ends of a colour map."""
        return self.floor_db - 5, min(max(self.peak_db - 3, self.floor_db + 20), self.floor_db + 70)


def floor_and_peak(power_db: NDArray[np.float32]) -> tuple[float, float]:
    probes = power_db.ravel()[:: power_db.size // 4096 | 1]
    heard = probes[probes > FLOOR_DB]
    peak = float(power_db.max())
    if len(heard) == 0:
        return max(-120.0, peak - 40), peak
    return float(np.sort(heard)[len(heard) // 2]), peak  # `np.median` would first load masked arrays
