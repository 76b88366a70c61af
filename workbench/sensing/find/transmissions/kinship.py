"""Tells a transmission's skirts and other tones, and the receiver's copies of it, from signals of their own."""

import math

import numpy as np

from workbench.sensing.find.lines.dwells import Values
from workbench.sensing.find.pieces.patch import Patch, band_gap, ratio, time_gap
from workbench.sensing.find.spectrogram.block import Block
from workbench.sensing.find.spectrogram.grid import Grid
from workbench.sensing.find.spectrogram.overload import HARD_CLIPPED
from workbench.sensing.find.transmissions.joining import switch_together

CLICK_FRAMES = 4
_SWING_FRAMES = 32
_WEAKER, _MUCH_WEAKER = 4.0, 30.0  # ratios of power
_LOUD = 10.0  # the least SNR of a signal that has skirts, or overloads
_CLEAR = 200.0  # an SNR at which splatter and harmonics rise out of the noise
_PURITY = 1e6  # no transmitter or receiver is clean this far down
_TONE_GAP, _TONE_RATIO = 0.5, 10.0  # of the span, and of power
_ORDERS = -1, -3, 5  # of its offset: where I/Q imbalance and clipping put copies of a signal


def during(parent: Patch, child: Patch) -> bool:
    slack = max(CLICK_FRAMES, min(child.blur, child.length), child.length / 10)
    return parent.start - slack <= child.start and child.stop <= parent.stop + slack


def is_part(parent: Patch, child: Patch) -> bool:
    """Whether something during a signal is its own power: inside its band, a skirt, or a swing of its carrier."""
    if child.strength > 2 * parent.strength:
        return False
    gap, margin = band_gap(parent, child), 1 + parent.width // 8
    if parent.low - margin <= child.middle <= parent.high + margin and child.width <= parent.width + 2 * margin:
        return True
    if gap <= 1 and parent.strength > _WEAKER * child.strength and parent.snr > _WEAKER * child.snr:
        return True
    core = slice(child.low, child.high)
    is_in_skirt = gap <= 4 * parent.width and parent.energy[core].sum() * _WEAKER > child.energy[core].sum()
    if is_in_skirt and parent.snr > _LOUD:
        return True
    is_brief = child.length <= min(_SWING_FRAMES, parent.length / 4, 4 * len(parent.energy) / child.width)
    return is_brief and gap <= parent.width / 2 and parent.snr > 1


def is_copy(parent: Patch, child: Patch, grid: Grid, block: Block | None) -> bool:
    """Whether something during a signal is the receiver's doing, or splatter from its keying."""
    if block and parent.snr > _LOUD and _is_under_overload(parent, child, block):
        return True
    if parent.strength < _WEAKER * child.strength:
        return False
    is_faint = parent.snr > _MUCH_WEAKER * child.snr and parent.strength > _MUCH_WEAKER * child.strength
    if is_faint and (switch_together(parent, child) or _share_an_end(parent, child) or _is_image(grid, parent, child)):
        return True
    is_haze = not child.is_line and child.snr < (0.8 if child.width > grid.bins / 8 else 0.3)
    if (is_haze and parent.snr > _CLEAR) or parent.strength > _PURITY * child.strength:
        return True
    if block is None:
        return False
    if child.length <= CLICK_FRAMES:
        keying = _envelope(block, parent, block.rows(child.start - CLICK_FRAMES, child.stop + CLICK_FRAMES))
        return parent.snr > _MUCH_WEAKER and bool(keying.max() > 10 * keying.min())
    frames = block.rows(child.start, child.stop)
    together = _correlation(_envelope(block, parent, frames), _envelope(block, child, frames))
    return together > _beyond_chance(child.length)


def take_turns(one: Patch, other: Patch, block: Block) -> bool:
    """Whether each is on when the other is off, as FSK's tones are."""
    if band_gap(one, other) > _TONE_GAP * block.cells.shape[1] or ratio(one.strength, other.strength) > _TONE_RATIO:
        return False
    shorter, longer = sorted((one, other), key=lambda patch: patch.length)
    if longer.length < 8 or -time_gap(one, other) < shorter.length / 2:
        return False
    frames = block.rows(longer.start, longer.stop)  # one pulse could fill a pause by chance
    together = _correlation(_envelope(block, one, frames), _envelope(block, other, frames))
    return together < -_beyond_chance(longer.length)


def _is_under_overload(parent: Patch, child: Patch, block: Block) -> bool:
    if block.overloaded[block.rows(child.start, child.stop)].mean() < 0.5:
        return False
    trusted = np.quantile(block.ranges[block.rows(parent.start, parent.stop)], 0.05, method="lower")
    if trusted <= HARD_CLIPPED:  # nothing else gets through, however briefly
        return bool(parent.energy.sum() > trusted * child.energy.sum())
    return bool(parent.strength > trusted * child.strength)


def _share_an_end(parent: Patch, child: Patch) -> bool:
    starts = abs(parent.start - child.start) <= 2 and not parent.cut_start
    return parent.snr > _CLEAR and (starts or (abs(parent.stop - child.stop) <= 2 and not parent.cut_stop))


def _is_image(grid: Grid, parent: Patch, child: Patch) -> bool:
    if not grid.is_complex or child.length < parent.length / 2:
        return False
    offset, child_offset = (patch.centre - 0.5 - grid.dc_bin for patch in (parent, child))
    for order in _ORDERS:
        miss = (order * offset - child_offset + grid.bins / 2) % grid.bins - grid.bins / 2
        if abs(miss) <= abs(order) + parent.width / 4 and (order == -1 or parent.snr > _CLEAR):
            return True
    return False


def _envelope(block: Block, patch: Patch, frames: slice) -> Values:
    return np.asarray(block.cells[frames, patch.low : patch.high].mean(axis=1) - block.fast_gain[frames], float)


def _correlation(one: Values, other: Values) -> float:
    if len(one) < 3:
        return 0.0
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other) / max(math.sqrt((one @ one) * (other @ other)), 1e-300)


def _beyond_chance(frames: int) -> float:
    return max(0.25, math.tanh(4.5 / math.sqrt(max(frames, 1))))
