"""The whole span's spectrum over a stretch of time, from a sample of it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.sensing.dsp.columns import Columns
from workbench.sensing.spectral.floor import local_floor, under_signals
from workbench.sensing.spectral.stft import Mask, Stft, Values
from workbench.sources.timeline import Timeline

WIDEST_HUMP = 0.4  # of the span: anything wider that is always there may as well be the passband
SAME_LEVEL = 1.03  # levels so near are within what a sample of them can tell
_SMOOTHED_BINS, _PIECES, _FEWEST_FRAMES = 25, 32, 64
_QUIET_SHARE = 0.1  # less of the time may be a receiver's start or a drop-out


@dataclass(frozen=True)
class SpanPieces(Columns):
    """Pieces that are spread over the stretch. Silent ones are left out, so there may be none."""

    power: Values  # for each hertz
    frames: Values


class SpanSpectrum:
    def __init__(self, pieces: SpanPieces) -> None:
        self.pieces, self.looks = pieces, float(pieces.frames.sum())
        self.mean: Values = np.maximum(pieces.power.mean(axis=0), 1e-300)

    @cached_property
    def level(self) -> Values:
        """Without its lines."""
        return local_floor(self.mean, _SMOOTHED_BINS, self.looks)

    @cached_property
    def ground(self) -> Values:
        """Without its humps too."""
        return self.raised(under_signals(self.level, int(WIDEST_HUMP * len(self.level))))

    def raised(self, lowest: Values) -> Values:
        """The lowest of noisy levels errs low, so bring it up to the levels that are within their error of it."""
        heights = self.level / lowest
        return np.asarray(lowest * np.median(heights[heights <= max(1, heights.min()) + 3 / math.sqrt(self.looks)]))

    def at_its_quietest(self, bins: Mask) -> "SpanSpectrum":
        power = self.pieces.power[:, bins]
        # Each bin counts alike, or a strong spur would outweigh a signal.
        totals = (power / np.maximum(np.sort(power, axis=0)[len(power) // 4], 1e-300)).sum(axis=1)
        return SpanSpectrum(self.pieces.where(totals <= SAME_LEVEL * np.quantile(totals, _QUIET_SHARE, method="lower")))


def span_pieces(timeline: Timeline, stft: Stft, samples: range, budget: int) -> SpanPieces:
    frames = min(len(samples), max(budget, _FEWEST_FRAMES * stft.size)) // stft.size
    if frames < 2:
        return SpanPieces(np.empty((0, stft.bins)), np.empty(0))
    power = sampled_spectra(timeline, samples.start, samples.stop, stft.size, frames * stft.size, _PIECES, stft.window)
    pieces = SpanPieces(power * (stft.scale / stft.bin_hz), np.full(len(power), float(frames // len(power))))
    return pieces.where(power[:, :: stft.bins // 16].min(axis=1) > 0)
