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
    def pending(self) -> range:
        """The samples whose rows have not even a rough value yet. Rows are drawn in order."""
        done = round(self.progress * len(self.power_db))
        drawn = np.flatnonzero(self.power_db[done:, :: max(1, self.power_db.shape[1] // 8)].max(axis=1) > FLOOR_DB)
        first = done + (int(drawn[-1]) + 1 if len(drawn) else 0)
        return self.samples[first * self.resolution.row_samples :]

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
    return float(np.sort(heard)[len(heard) // 2]), peak
