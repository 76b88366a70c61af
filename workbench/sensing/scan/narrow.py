"""Pilots, carriers and microphones, up to about 300 kHz wide: Rohling's CFAR test over the `floor`, at a few widths."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from workbench.sensing.scan.grid import DialGrid
from workbench.sensing.scan.stitching import Stitched
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.lines import LINE_REACH, rare_height
from workbench.sensing.spectral.stft import HANN_BINS, Mask, Powers
from workbench.sensing.spectral.tunings import BLOCK

JOINED_HZ = 40e3  # a microphone's squelch tone puts sidebands 32 kHz out
_WIDTHS = (1, 5, 17, 65)  # in bins
_LEAST_RATIO = 1.25  # what the floor is known to
_BROADCAST_LINE_BINS = 20.0  # more than the power of an OFDM pilot, in bins of its own signal
_CREST_BLOCKS, _CREST_PERCENTILE, _EDGE_BLOCKS = 121, 85, 3
_EDGE_BELOW, _LINE_HZ = 400.0, 8e3  # edges are 26 dB down, where a line's are no farther apart than this
_SCALLOPING, _MISS_SIGMAS = 1.4, 1.65  # of a line half way between bins; and for a P_D of 0.9 in two views together


@dataclass(frozen=True)
class Peak:
    lower_hz: float
    upper_hz: float
    center_hz: float  # of its power
    power: float
    is_confirmed: bool  # by two tunings at which nothing else explains it

    @property
    def is_line(self) -> bool:
        return self.upper_hz - self.lower_hz <= _LINE_HZ


class PeakFinder:
    """`pfa` is the chance of any peak in `searched_hz` of noise, in one view, since the other may have a spur there."""

    def __init__(self, grid: DialGrid, searched_hz: float, pfa: float) -> None:
        pfa_each = pfa / (len(_WIDTHS) * searched_hz / grid.bin_hz)
        looks = {width: grid.stft.looks(grid.frames, width) for width in _WIDTHS}
        self._ratios = {width: max(_LEAST_RATIO, rare_height(looks[width], pfa_each)) for width in _WIDTHS}
        needed = [self._ratios[width] / (1 - _MISS_SIGMAS / math.sqrt(looks[width])) - 1 for width in _WIDTHS]
        #: What is found 9 times in 10: a line with the power of this width of noise, or 100 kHz at this SNR.
        self.weakest_line_hz = needed[0] * HANN_BINS * _SCALLOPING * grid.bin_hz
        self.weakest_snr_db = 10 * math.log10(needed[-1])

    def search(self, spectrum: Stitched, broadcasts: Iterable[slice]) -> tuple[list[Peak], Powers]:
        """Also return about the level at which a block is found. A peak must outdo a broadcast's pilots and ripple."""
        crests = np.zeros_like(spectrum.blocks)  # of the ripple that echoes make, over the floor
        for body in broadcasts:
            blocks = slice(max(0, body.start - _EDGE_BLOCKS), body.stop + _EDGE_BLOCKS)
            own = ndimage.percentile_filter(spectrum.blocks[blocks], _CREST_PERCENTILE, _CREST_BLOCKS)
            crests[blocks] = np.maximum(crests[blocks], own / spectrum.floor[blocks])
        floor, limits = np.repeat(spectrum.floor, BLOCK), {}
        for width, ratio in self._ratios.items():
            allowance = np.maximum(crests * max(1.0, _BROADCAST_LINE_BINS / 2 / width), _BROADCAST_LINE_BINS / width)
            limits[width] = ratio + allowance * (crests > 0)
        found = _passing(np.where(np.repeat(spectrum.views, BLOCK), spectrum.least / floor, 1), limits)
        confirmed = _passing(np.where(spectrum.clear_views >= 2, spectrum.least / floor, 1), limits)
        excess, peaks = np.maximum(spectrum.level, spectrum.least) - floor, []
        for run in runs_of(found, round(JOINED_HZ / spectrum.grid.bin_hz)):
            weights = np.maximum(excess[run], 0, dtype=np.float64) * found[run]
            if len(places := run.start + np.flatnonzero(_EDGE_BELOW * weights > weights.max())):
                middle = float(np.average(places, weights=weights[places - run.start]))
                reach = max(middle - places[0], places[-1] - middle, 1) + 0.5
                lower, center, upper = (spectrum.hertz_at(middle + side * reach) for side in (-1, 0, 1))
                power = max(float(excess[max(0, run.start - 1) : run.stop + 1].sum()), float(weights.max()))
                peaks.append(Peak(lower, upper, center, power, bool(confirmed[run].any())))
        return peaks, spectrum.floor * limits[_WIDTHS[2]]


def _passing(ratio: Powers, limits: dict[int, Powers]) -> Mask:
    found = np.zeros(len(ratio), bool)
    for width, limit in limits.items():
        # What is found already is blanked, with its leakage, or every wide window that touched it would pass.
        left = np.where(ndimage.maximum_filter1d(found, 2 * LINE_REACH + 1), 1, ratio)
        found |= ndimage.uniform_filter1d(left, width) > np.repeat(limit, BLOCK)
    return found
