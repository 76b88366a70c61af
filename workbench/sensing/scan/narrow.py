"""Signals up to about 300 kHz wide: pilots, carriers and microphones."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from workbench.sensing.scan.grid import BLOCK, Grid, Powers, runs_of
from workbench.sensing.scan.stitching import Stitched
from workbench.sensing.spectral.stft import HANN_BINS

WIDTHS = (1, 5, 17, 65)  # in bins
_LEAST_RATIO = 1.25  # what the floor is known to
_BROADCAST_LINE_BINS = 20.0  # more than the power of an OFDM pilot, in bins of its own signal
_JOINED_HZ = 40e3  # a microphone's squelch tone puts sidebands 32 kHz out
_EDGE_BELOW = 400.0  # 26 dB
_LINE_HZ = 8e3
_SCALLOPING = 1.4  # of a line half way between two bins
_MISS_SIGMAS = 1.65  # each of two views must pass, for a P_D of 0.9


@dataclass(frozen=True)
class Peak:
    lower_hz: float
    upper_hz: float
    center_hz: float  # of its power
    power: float
    floor: float  # the power in one hertz of what it stands on
    is_confirmed: bool  # by two tunings at which nothing else explains it

    @property
    def is_line(self) -> bool:
        return self.upper_hz - self.lower_hz <= _LINE_HZ

    @property
    def snr_db(self) -> float:
        return 10 * math.log10(self.power / self.floor / (self.upper_hz - self.lower_hz))


class PeakFinder:
    """Compares the mean of a few widths of window with the floor, narrowest first.

    `pfa` is the chance of any peak in `searched_hz` of noise. It holds for one view alone, because the
    other may have a spur just there.
    """

    def __init__(self, grid: Grid, searched_hz: float, pfa: float) -> None:
        self._grid = grid
        pfa_each = pfa / (len(WIDTHS) * searched_hz / grid.bin_hz)
        self._counts = {width: grid.averages * max(1, width / 2) for width in WIDTHS}  # neighbouring bins overlap
        self._ratios = {
            width: max(_LEAST_RATIO, float(special.gammainccinv(count, pfa_each)) / count)
            for width, count in self._counts.items()
        }

    @property
    def weakest_line_hz(self) -> float:
        """The width of noise that has the power of the weakest line that is found 9 times in 10."""
        return self._needed_excess(1) * HANN_BINS * _SCALLOPING * self._grid.bin_hz

    @property
    def weakest_snr_db(self) -> float:
        """The same for a signal of about 100 kHz, in its own band."""
        return 10 * math.log10(self._needed_excess(WIDTHS[-1]))

    def threshold(self, spectrum: Stitched, crests: Powers) -> Powers:
        """Return about the level at which one block is found."""
        return spectrum.floor * self._ratio(WIDTHS[2], crests)

    def peaks(self, spectrum: Stitched, crests: Powers) -> list[Peak]:
        """In a broadcast, a peak must also outdo its pilots, and the `crests` that `wide.crests_over_floor` gives."""
        floor, crests = np.repeat(spectrum.floor, BLOCK), np.repeat(crests, BLOCK)
        ratio = spectrum.least / floor
        found = self._passing(ratio, crests)
        confirmed = self._passing(np.where(spectrum.witnesses >= 2, ratio, np.float32(1)), crests)
        excess = np.maximum(spectrum.level, spectrum.least) - floor
        peaks = []
        for run in runs_of(found, round(_JOINED_HZ / self._grid.bin_hz)):
            weights = np.maximum(excess[run], 0, dtype=np.float64) * found[run]
            places = np.flatnonzero(_EDGE_BELOW * weights > weights.max())
            if len(places):
                middle = float(np.average(places, weights=weights[places]))
                reach = max(middle - places[0], places[-1] - middle, 1) + 0.5
                lower, center, upper = (spectrum.hertz_at(run.start + middle + side * reach) for side in (-1, 0, 1))
                power = max(float(excess[max(0, run.start - 1) : run.stop + 1].sum()), float(weights.max()))
                density = float(floor[run].mean()) / self._grid.bin_hz
                peaks.append(Peak(lower, upper, center, power, density, bool(confirmed[run].any())))
        return peaks

    def _passing(self, ratio: Powers, crests: Powers) -> NDArray[np.bool_]:
        found = np.zeros(len(ratio), bool)
        for width in WIDTHS:
            # What is found already is blanked, with its leakage, or every wide window that touched it would pass.
            left = np.where(ndimage.maximum_filter1d(found, 5), np.float32(1), ratio)
            found |= ndimage.uniform_filter1d(left, width) > self._ratio(width, crests)
        return found

    def _ratio(self, width: int, crests: Powers) -> Powers:
        allowance: Powers = np.maximum(
            crests * max(1.0, _BROADCAST_LINE_BINS / 2 / width), _BROADCAST_LINE_BINS / width
        )
        return np.float32(self._ratios[width]) + allowance * (crests > 0)

    def _needed_excess(self, width: int) -> float:
        return self._ratios[width] / (1 - _MISS_SIGMAS / math.sqrt(self._counts[width])) - 1
