"""Takes the bursts out of a sheet, strongest first, as CLEAN does sources (Högbom, Astron. Astrophys. Suppl., 1974)."""

import math

import numpy as np

from workbench.progress import Checkpoint
from workbench.sensing.find.growing import VALLEY, grow, smoothed
from workbench.sensing.find.keying import keyed_with
from workbench.sensing.find.measuring import is_impulse
from workbench.sensing.find.piece import Piece
from workbench.sensing.find.seeds import CELLS_PER_LOOK, Rectangle, least_level, overdispersion, score, seeds
from workbench.sensing.find.sheet import Sheet
from workbench.sensing.find.taking import take

_SEED_SHARE = 0.6  # of the threshold: a seed's sides are powers of two, so it seldom fits its signal
_PASSES = 12  # bounds the time on a hopelessly busy sheet
_STRONG_SCORE, _POOLED_FRAMES = 100.0, 16  # of the coarse passes, which noise then never troubles
_BESIDE_FRAMES, _HIGHEST_SWELL = 64, 3.0  # a band that is higher than this just before and after holds other bursts


def pick(sheet: Sheet, threshold: float, own_rows: range, checkpoint: Checkpoint) -> list[Piece]:
    """Return the pieces that reach into `own_rows`, with the energy that they have there."""
    pieces, pooled = list[Piece](), _POOLED_FRAMES  # long, strong signals give countless seeds, so they go first
    for _ in range(_PASSES):
        least_score = _STRONG_SCORE if pooled > 1 else _SEED_SHARE * threshold
        waiting, is_complete = seeds(sheet.left, least_score, sheet.roughness, pooled)
        has_changed = False
        while len(waiting):
            checkpoint(1, 1)
            seed, waiting = Rectangle(*waiting[0].tolist()), waiting[1:]
            if pooled > 1 and not _is_sustained(sheet, seed):  # or brief bursts would be strung together
                waiting = waiting[~seed.holds(waiting, 0)]
                continue
            # A seed may have lain on the skirts of a burst that has since been taken.
            area = grow(sheet, seed) if _is_significant(sheet, seed, _SEED_SHARE * threshold) else seed
            if not _is_significant(sheet, area, threshold):
                waiting = waiting[~(seed.holds(waiting, 0.5) | area.holds(waiting, 0.9))]
                continue
            has_changed, touched = True, area
            if _stands_over_the_floor(sheet, area, threshold) and _is_hill(sheet, area, threshold):
                touched = _add(sheet, area, own_rows, pieces)
                is_complete &= touched.width <= 2 * area.width + 8  # or its skirts hid others' seeds
            else:  # it was the floor that rose
                sheet.left[area.rows, area.band] /= sheet.level(area)[0]
            waiting = waiting[~touched.holds(waiting, 0)]
        if (is_complete or not has_changed) and pooled == 1:
            break
        pooled = pooled if has_changed and not is_complete else 1
    return [piece.later_by(sheet.first) for piece in pieces]


def _add(sheet: Sheet, area: Rectangle, own_rows: range, pieces: list[Piece]) -> Rectangle:
    source, is_part = keyed_with(sheet, area, pieces)
    piece, touched = take(sheet, area, own_rows)
    is_pulsed = piece.area.width > area.width
    if piece.total and (is_pulsed or not is_impulse(sheet.stretch, sheet.receiver, piece.later_by(sheet.first))):
        if source is None:
            pieces.append(piece)
        elif is_part:
            pieces[source] = pieces[source].joined_with(piece)
    return touched


def _is_sustained(sheet: Sheet, area: Rectangle) -> bool:
    excess = np.subtract(*sheet.envelope(area))
    return bool(2 * np.count_nonzero(2 * excess > excess.mean()) > area.length)


def _is_significant(sheet: Sheet, area: Rectangle, threshold: float, ground: float = 1.0) -> bool:
    level, count = sheet.level(area)
    return score(level / ground, count) > threshold * overdispersion(sheet.roughness, area.width / sheet.stft.bins)


def _stands_over_the_floor(sheet: Sheet, area: Rectangle, threshold: float) -> bool:
    """A real floor is never quite flat, and may swell in one band for a while."""
    before = area._replace(start=max(0, area.start - _BESIDE_FRAMES), stop=area.start)
    after = area._replace(start=area.stop, stop=min(len(sheet.valid), area.stop + _BESIDE_FRAMES))
    swell = max(1.0, min(sheet.level(before)[0], sheet.level(after)[0], _HIGHEST_SWELL))
    least = least_level(area.width / sheet.stft.bins, float(sheet.gain[area.rows].mean()))
    return sheet.level(area)[0] >= least and _is_significant(sheet, area, threshold, swell)


def _is_hill(sheet: Sheet, area: Rectangle, threshold: float) -> bool:
    """Whether in its own time it stands over the ground on both sides, as a skirt does not. The span's ends meet."""
    weights = (sheet.valid[area.rows] / sheet.gain[area.rows]).astype(np.float32)
    frames, bins = int(sheet.valid[area.rows].sum()), sheet.stft.bins
    heard, free = np.einsum("f,fk->k", weights, sheet.heard[area.rows]).astype(float), sheet.spectrum(area)[1]
    own = float(heard[area.band] @ free / free.sum()) / frames
    # Enough looks to know the ground to a quarter of its height, but no more than it has itself.
    looks = min(16 / min(1.0, max(own - 1, 0.1)) ** 2, frames * area.width / CELLS_PER_LOOK)
    levels, ground = smoothed(heard, np.full(bins, float(frames)), looks), 1.0
    outwards = np.arange(max(8, bins // 16, area.width))
    for places in area.high + outwards, area.low - 1 - outwards:
        side = levels[places % bins if sheet.stft.is_complex else places[(places >= 0) & (places < bins)]]
        higher = np.flatnonzero(side > VALLEY * own)
        ground = max(ground, side[: higher[0] + 1 if len(higher) else None].min(initial=math.inf if len(side) else 1))
    return own - 1 > VALLEY * (ground - 1) and score(own / ground, free.sum()) > threshold / 2
