"""A short look at a stretch, in which a broadcast's edges and levels are measured."""

from dataclasses import dataclass

import numpy as np

from workbench.sensing.find.search import StretchSearch
from workbench.sensing.identify.cleaning import Span
from workbench.sensing.spectral.floor import rank_share
from workbench.sensing.spectral.stft import Values
from workbench.sensing.spectral.stretch import spectrogram

Band = tuple[float, float]

GLANCE_S, _GLANCE_SAMPLES = 0.1, 1 << 21  # naming takes longer than the samples last, so it gets a glance


@dataclass(frozen=True)
class Glance:
    search: StretchSearch
    start: int
    count: int

    @classmethod
    def around(cls, search: StretchSearch, sample: float, seconds: float) -> "Glance":
        count = min(search.stretch.length, round(seconds * search.stretch.rate), _GLANCE_SAMPLES)
        return cls(search, min(max(0, int(sample) - count // 2), search.stretch.length - count), count)

    @classmethod
    def within(cls, search: StretchSearch, samples: range) -> "Glance":
        return cls.around(
            search, samples.start + len(samples) / 2, min(GLANCE_S, 0.8 * len(samples) / search.stretch.rate)
        )

    def span(self) -> Span:
        samples = np.nan_to_num(self.search.stretch.read(self.start, self.count), posinf=0, neginf=0)
        return Span(samples, self.search.stretch.rate)

    def spectra(self) -> Values:
        """Return the mean spectrum of each of a few dozen parts."""
        receiver, stft = self.search.receiver, self.search.receiver.stft
        samples = self.search.stretch.read(self.start, stft.samples_in(max(1, stft.frames_in(self.count))))
        cells = spectrogram(stft, samples, receiver.dc, receiver.unit)[0]
        parts = np.array_split(cells, max(1, min(48, len(cells) // 8)))
        return np.array([part.mean(axis=0, dtype=float) + 1e-30 for part in parts])

    def spectrum(self) -> Values:
        """Return the usual one, which bursts and a cell's traffic do not lift."""
        spectra, stft = self.spectra(), self.search.receiver.stft
        looks = stft.looks(max(1, stft.frames_in(self.count) // len(spectra)))
        return np.asarray(np.median(spectra, axis=0) / (rank_share(looks) if len(spectra) > 2 else 1))


def bins_of(window: Glance, band: Band) -> slice:
    stft = window.search.receiver.stft
    low, high = (min(max(0, round(stft.place_of(hertz))), stft.bins) for hertz in band)
    return slice(min(low, stft.bins - 1), max(high, low + 1))
