"""Takes the signals out of a block of spectrogram, strongest first."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from workbench.sensing.find.pieces.growth import Field
from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.pieces.seeds import LEAST_LEVEL, Rectangle, discount, score, seeds
from workbench.sensing.find.spectrogram.block import Block
from workbench.sensing.find.spectrogram.gain import roughness
from workbench.sensing.find.spectrogram.grid import CELLS_PER_LOOK, Mask

_SEED_SHARE = 0.55  # of the threshold; a seed's sides are powers of two, so it seldom fits its signal
_RECOVERY_SNR = 3.0  # the floor can be out by this much next to an overload
_PASSES = 8
_WHOLE_SPAN = 0.9
_FLASH_FRAMES, _FLASH_LEVEL = 4, 10.0


def pick(block: Block, threshold: float, pause_frames: int) -> Generator[None, None, list[Patch]]:
    """Return every piece of signal whose score passes the threshold.

    An overloaded receiver has another floor, so each overload is searched by itself.
    """
    patches, calm = [], block.valid & ~block.overloaded
    for (rows,) in ndimage.find_objects(ndimage.label(block.overloaded)[0]):
        patches += yield from _pick_in(block, rows, block.valid[rows], threshold)
    if calm.any():
        recovering = ndimage.maximum_filter1d(block.overloaded, 2 * pause_frames + 1)
        for patch in (yield from _pick_in(block, slice(0, len(calm)), calm, threshold)):
            if patch.snr > _RECOVERY_SNR or not recovering[block.rows(patch.start, patch.stop)].all():
                patches.append(patch)
    return patches


def _pick_in(block: Block, rows: slice, usable: Mask, threshold: float) -> Generator[None, None, list[Patch]]:
    bins = block.cells.shape[1]
    cells = block.cells[rows] * (usable / block.fast_gain[rows]).astype(np.float32)[:, None]
    field, patches = Field(cells, np.repeat(usable.astype(np.float32)[:, None], bins, axis=1)), list[Patch]()
    rough = roughness(cells, usable & ~block.overloaded[rows])
    for _ in range(_PASSES):
        waiting, complete = yield from seeds(field.cells, _SEED_SHARE * threshold, rough)
        found_before = len(patches)
        while len(waiting):
            seed, waiting = Rectangle(*waiting[0].tolist()), waiting[1:]
            area = field.grow(seed)
            level, count = field.level(area)
            count /= discount(rough, area.high - area.low, bins)
            if level >= LEAST_LEVEL and score(level, count) > threshold:
                ground = _ground_beside(field, area)
                if level / ground >= LEAST_LEVEL and score(level / ground, count) > threshold:
                    patch, touched = _take(field, block, rows.start, area, level)
                    patches.append(patch)
                    complete &= touched.high - touched.low <= 2 * patch.width + 4  # or it hid others' seeds
                    waiting = waiting[~_overlapping(waiting, touched)]
                else:
                    field.cells[area.slices] /= level  # it was the floor that rose
                    waiting = waiting[~_overlapping(waiting, area)]
            else:
                waiting = waiting[~_alike(waiting, seed)]
            yield None
        if complete or len(patches) == found_before:
            break
    return patches


def _ground_beside(field: Field, area: Rectangle) -> float:
    """Return the level of the lower flank, where that is plainly above the floor."""
    bins, width = field.cells.shape[1], area.high - area.low
    is_flash = area.stop - area.start <= _FLASH_FRAMES and width > bins / 2  # as at a step in the gain
    if width > _WHOLE_SPAN * bins or (is_flash and field.level(area)[0] < _FLASH_LEVEL):
        return math.inf
    reach, grounds = max(width, bins // 16), []
    for low, high in (max(0, area.low - reach), area.low), (area.high, min(bins, area.high + reach)):
        level, count = field.level(Rectangle(area.start, area.stop, low, high))
        if count and high - low >= bins // 16:
            grounds.append(level if level > 1 + 1.5 * math.sqrt(CELLS_PER_LOOK / count) else 1.0)
    return min(grounds, default=1.0)


def _take(field: Field, block: Block, first_row: int, area: Rectangle, level: float) -> tuple[Patch, Rectangle]:
    """Remove a signal and its skirts from the field. Return it, and all that it covered."""
    frames, length = slice(first_row + area.start, first_row + area.stop), area.stop - area.start
    excess = field.skirts(area, level)
    raised = np.flatnonzero(excess)
    touched = Rectangle(
        area.start, area.stop, int(raised.min(initial=area.low)), int(raised.max(initial=area.high - 1)) + 1
    )
    band, core = slice(touched.low, touched.high), slice(area.low - touched.low, area.high - touched.low)
    sums, counts = field.spectrum(touched)
    levels = np.maximum(sums / np.maximum(counts, 1), 1)
    own = excess[band].copy()
    own[core] = levels[core] - 1
    # The field has been divided by gains and by other signals' skirts, so it gives shares and the block gives powers.
    powers = np.einsum("fk,fk->k", block.cells[frames, band], field.free[touched.slices]) / np.maximum(counts, 1)
    energy = np.zeros(len(excess))
    energy[band] = powers * own / levels * length
    hidden = np.flatnonzero(counts[core] == 0)  # by a line that crosses it
    energy[area.low + hidden] = energy[area.low : area.high].sum() / (area.high - area.low - len(hidden))
    field.cells[touched.slices] /= (1 + excess[band]).astype(np.float32)
    field.take(area)
    patch = Patch(
        start=block.first + frames.start,
        stop=block.first + frames.stop,
        low=area.low,
        high=area.high,
        energy=energy,
        frames_on=length,
        gain=float(block.slow_gain[frames].mean()),
    )
    blur = math.ceil(patch.blur)
    seen = block.valid if block.overloaded[frames.start] else block.valid & ~block.overloaded
    before, after = seen[: frames.start][-blur:], seen[frames.stop :][:blur]
    return replace(patch, cut_start=bool(before.sum() < blur), cut_stop=bool(after.sum() < blur)), touched


def _overlapping(rectangles: NDArray[np.int64], area: Rectangle) -> Mask:
    start, stop, low, high = rectangles.T
    return np.asarray((start < area.stop) & (stop > area.start) & (low < area.high) & (high > area.low))


def _alike(rectangles: NDArray[np.int64], area: Rectangle) -> Mask:
    """Return which rectangles share over half their cells with `area`, and so would grow the same way."""
    start, stop, low, high = rectangles.T
    frames = np.maximum(0, np.minimum(stop, area.stop) - np.maximum(start, area.start))
    bins = np.maximum(0, np.minimum(high, area.high) - np.maximum(low, area.low))
    return np.asarray(2 * frames * bins > (stop - start) * (high - low))
