"""Joins overlapping views. Spurs, images and aliases only add power, so the lowest view is the true one.

This is a spectrum analyser's image suppression: the lower of two sweeps with the mixer's oscillator moved.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from workbench.sensing.scan.grid import DialGrid
from workbench.sensing.spectral.floor import block_floor, local_floor, under_signals
from workbench.sensing.spectral.receiver import ReceiverModel, may_be_image
from workbench.sensing.spectral.stft import Mask, Powers, Values
from workbench.sensing.spectral.tunings import BLOCK, View

WIDEST_SIGNAL_HZ = 21e6  # just over LTE's widest. A tuner's gain is about even across it
NARROWEST_BLOCKS = 13  # that the median of twice as many follows
_RAISED = 1.25  # times the floor: more than its scatter
_SPUR_VARIES, _NOISE_SIGMAS = 1.5, 4.0  # from one tuning to the next


@dataclass(frozen=True, eq=False)
class Stitched:
    """A stretch of the dial. Levels are the power in one bin, and are interpolated where there is no view."""

    grid: DialGrid
    first_block: int
    level: Powers  # each bin's mean, over the views that agree
    least: Powers  # its lowest view
    views: NDArray[np.uint8]  # of each block
    clear_views: NDArray[np.uint8]  # of each bin, in which neither a spur nor an image explains it
    broadcasts: Sequence[tuple[float, float]] = ()  # bands that are not noise, however faint
    noise_elsewhere: float = math.inf  # at other tunings nearby

    def hertz_at(self, place: float) -> float:
        return (self.first_block * BLOCK + place) * self.grid.bin_hz

    def blocks_in(self, lower_hz: float, upper_hz: float) -> slice:
        first, stop = (max(0, self.grid.block_at(hertz) - self.first_block) for hertz in (lower_hz, upper_hz))
        return slice(min(first, len(self.views) - 1), max(stop, first + 1))

    def band_of(self, blocks: slice = slice(None)) -> tuple[float, float]:
        first, stop, _ = blocks.indices(len(self.views))
        return self.hertz_at(first * BLOCK), self.hertz_at(stop * BLOCK)

    @cached_property
    def blocks(self) -> Powers:
        """The level of each block, without lines, smoothed over about 125 kHz."""
        return local_floor(block_floor(self.level, BLOCK), 5)

    @cached_property
    def floor(self) -> Powers:
        """What a narrow signal stands on in each block: noise, or a broadcast. It errs high beside an edge."""
        return np.asarray(ndimage.maximum_filter1d(local_floor(self.blocks, 2 * NARROWEST_BLOCKS - 1), 3))

    @cached_property
    def quiet_blocks(self) -> NDArray[np.intp]:
        """Those that show the noise itself. The dip between two stations does not, nor does what an image covers."""
        is_quiet = (self.blocks < _RAISED * self._under(self.blocks)) & (block_floor(self.clear_views, BLOCK) > 0)
        for band in self.broadcasts:
            is_quiet[self.blocks_in(*band)] = False
        return np.flatnonzero(ndimage.binary_opening(is_quiet, np.ones(NARROWEST_BLOCKS, bool)))

    @cached_property
    def noise(self) -> Values:
        """The receiver's floor in each block. A slope or a step in the tuner's gain is kept."""
        if not len(quiet := self.quiet_blocks):
            return np.minimum(self._under(self.blocks), self.noise_elsewhere)
        level = local_floor(self.blocks[quiet], 2 * NARROWEST_BLOCKS)
        base = self._under(np.interp(np.arange(len(self.blocks)), quiet, level))
        lift = np.quantile(level / base[quiet], 0.3)  # the lowest of many is too low, and faint stations lift the rest
        return np.asarray(np.minimum(base * lift, self.noise_elsewhere))

    def _under(self, level: Powers | Values) -> Values:
        return under_signals(level, round(WIDEST_SIGNAL_HZ / self.grid.block_hz))


def passband_of(receiver: ReceiverModel) -> Values:
    return receiver.floor / float(receiver.floor[receiver.stft.dc_bin])


def stitch(grid: DialGrid, views: Sequence[View], receiver: ReceiverModel, fixed_gain: bool) -> Stitched:
    """The views must be in rising order, and under automatic gain each must overlap the one before."""
    starts = [(view.center_block - views[0].center_block) * BLOCK for view in views]
    places = [slice(start, start + len(views[0].power)) for start in starts]
    gain, spurs = passband_of(receiver)[grid.usable], receiver.spurs[grid.usable]
    cleaned = [_cleaned(view.power / gain, spurs / gain, grid.looks) for view in views]
    for ((before, was_clear), (power, is_clear)), step in zip(pairwise(cleaned), np.diff(starts), strict=True):
        if not fixed_gain:  # which then differs at each tuning
            ratios, both_clear = before[step:] / power[:-step], was_clear[step:] & is_clear[:-step]
            power *= np.median(ratios[both_clear] if both_clear.sum() > BLOCK else ratios)

    least, fallback = np.full((2, places[-1].stop), np.inf, np.float32)
    (seen, clear, agreeing), total = np.zeros((3, len(least)), np.uint8), np.zeros_like(least)
    for place, (power, is_clear) in zip(places, cleaned, strict=True):
        least[place] = np.minimum(least[place], power)
        fallback[place] = np.minimum(fallback[place], np.repeat(block_floor(power, BLOCK), BLOCK))
        seen[place], clear[place] = seen[place] + 1, clear[place] + is_clear
    least = np.where(clear > 0, least, np.minimum(least, fallback))
    least[seen == 0] = np.interp(np.flatnonzero(seen == 0), np.flatnonzero(seen), fallback[seen > 0])
    for place, (power, is_clear) in zip(places, cleaned, strict=True):
        agrees = is_clear & (power <= (1 + _NOISE_SIGMAS * math.sqrt(2 / grid.looks)) * least[place])
        total[place], agreeing[place] = total[place] + power * agrees, agreeing[place] + agrees
    level = np.where(agreeing > 0, total / np.maximum(agreeing, 1), least)
    return Stitched(grid, views[0].center_block - grid.half_blocks, level, least, seen[::BLOCK], clear)


def _cleaned(power: Values, spurs: Values, looks: float) -> tuple[Values, Mask]:
    """Return the most that can be on the air in each bin, and which bins neither a spur nor an image explains."""
    floor = np.repeat(block_floor(power, BLOCK), BLOCK)
    scatter = np.sqrt((2 * spurs + floor) * floor / looks)
    is_spur = (spurs > 0) & (power - floor < _SPUR_VARIES * spurs + _NOISE_SIGMAS * scatter)
    quiet = np.quantile(floor[::BLOCK], 0.25)  # which may itself be all image
    mirrored = ndimage.maximum_filter1d(np.where(is_spur, floor, power)[::-1], 3) - quiet
    is_image = may_be_image(np.where(power > _RAISED * quiet, power - quiet, power), mirrored)
    return np.where(is_spur, power, power - spurs), ~(is_spur | is_image)
