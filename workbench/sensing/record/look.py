"""One searched stretch of an endless stream: the finder's boxes, and the spectra that they were found in."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.find.feature import Feature
from workbench.sensing.find.search import StretchSearch
from workbench.sensing.spectral.stft import Stft, Values


@dataclass(frozen=True, eq=False)
class SearchedLook:
    """Samples count from the stream's start, and powers are shares of full scale."""

    samples: range
    features: list[Feature]
    stft: Stft
    floor: Values
    passband: slice
    part_starts: NDArray[np.int64]  # a few dozen parts, one after another
    part_frames: int
    levels: Values  # each part's spectrum

    @classmethod
    def of(cls, search: StretchSearch, features: list[Feature], start: int) -> "SearchedLook":
        parts, scale = search.parts, search.receiver.unit**2
        return cls(
            range(start, start + search.stretch.length),
            [replace(each, sample_start=start + each.sample_start) for each in features],
            search.receiver.stft,
            scale * search.receiver.floor,
            search.receiver.passband,
            start + np.array(parts.starts, np.int64),
            parts.frames,
            scale * parts.levels,
        )

    @property
    def part_samples(self) -> int:
        return self.stft.samples_in(self.part_frames)

    def band_of(self, feature: Feature, spare: float = 0.0) -> slice:
        """Return its bins, with one more and a share of its width on each side."""
        low, high = self.stft.place_of(feature.lower_offset_hz), self.stft.place_of(feature.upper_offset_hz)
        reach = 1 + spare * (high - low)
        return slice(max(0, int(low - reach)), min(self.stft.bins, math.ceil(high + reach)))

    def level_during(self, feature: Feature) -> Values:
        first = max(0, int(np.searchsorted(self.part_starts, feature.sample_start, "right")) - 1)
        stop = max(first + 1, int(np.searchsorted(self.part_starts, stop_of(feature))))
        return np.asarray(self.levels[first:stop].mean(axis=0))


def stop_of(feature: Feature) -> int:
    return feature.sample_start + feature.sample_count


def power_of(feature: Feature) -> float:
    return float(10 ** (feature.power_dbfs / 10))
