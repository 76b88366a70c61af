"""Grows a seed into one burst, by moving its times and its edges in turn to the likeliest change points.

Each is a cumulative sum of log likelihood ratios (Page, Biometrika 41, 1954) between the burst's level and the
ground. A strong burst's skirts are significant everywhere, so its ground is taken from its own level.
"""

import math
from itertools import pairwise

import numpy as np
from scipy import ndimage

from workbench.sensing.find.piece import LINE_BINS, MAIN_SHARE
from workbench.sensing.find.seeds import CELLS_PER_LOOK, Rectangle, score
from workbench.sensing.find.sheet import Sheet
from workbench.sensing.spectral.floor import block_floor
from workbench.sensing.spectral.levels import occupied, runs_of
from workbench.sensing.spectral.stft import Stft, Values

LONGEST_PAUSE_S = 0.05  # anything after a longer silence is a new transmission
_PAUSE_SYMBOLS = 40  # keying is off for no longer than this: a remote control's longest gap is some 30 pulses
_DEPTH = 100.0  # the ground is no further under the burst than this, which puts its edges 13 dB down
_SURE = 9.0  # a log likelihood ratio that chance seldom gives
VALLEY = 2.0  # two humps are two if the level rises this much again between them
_ROUNDS = 64  # a sweep grows by a few bins in each
_STRAYED = 0.7  # of the best score so far. Taking in a skirt costs less
_LONGEST_PULSED_S = 1e-3  # radar replies are far shorter, and a remote control's pulses seldom are
_PULSED_LEVEL, _CARRIER_HZ = 4.0, 40e3  # of a carrier that can be told in one frame; and a 50 µs reply's main lobe


def grow(sheet: Sheet, seed: Rectangle) -> Rectangle:
    """Return the likeliest of the areas on the way, since a weak one may stray into the noise."""
    area = first = _own_band(sheet, _own_times(sheet, seed, 0))
    may_be_pulsed = is_short(sheet.stft, first)
    if may_be_pulsed and pulsed_spectrum(sheet, first) is not None:
        return first
    pause, best, tried = 0.0, (score(*sheet.level(area)), area), set[tuple[Rectangle, int]]()
    while len(tried) < _ROUNDS:
        sums, counts = sheet.spectrum(area)
        low, high = occupied(np.maximum(sums - counts, 1e-30), MAIN_SHARE)
        keying_s = min(_PAUSE_SYMBOLS / ((high - low) * sheet.stft.bin_hz), LONGEST_PAUSE_S)
        pause = max(pause, keying_s * sheet.stft.rate / sheet.stft.hop)  # for which it may be keyed off
        if (area, round(pause)) in tried:
            break
        tried.add((area, round(pause)))
        area = _own_band(sheet, _own_times(sheet, area, pause))
        likelihood = score(*sheet.level(area))
        best = (max(likelihood, best[0]), area) if likelihood > _STRAYED * best[0] else best
    # Faint pulsed bursts look like one keyed carrier, until their spread is added up.
    return first if may_be_pulsed and pulsed_spectrum(sheet, best[1]) is not None else best[1]


def is_short(stft: Stft, area: Rectangle) -> bool:
    return area.length * stft.hop < _LONGEST_PULSED_S * stft.rate


def pulsed_spectrum(sheet: Sheet, area: Rectangle) -> Values | None:
    """Return the energy over the whole span of a burst of pulses about one sample long, such as ADS-B; else None.

    Only its carrier stands out, since the rest lifts every bin and so passes for gain.
    """
    if area.width > max(2 * LINE_BINS, sheet.stft.bins // 12):
        return None
    around = area._replace(start=max(0, area.start - 16), stop=min(len(sheet.valid), area.stop + 16, area.start + 512))
    is_on = sheet.envelope(around)[0] > _PULSED_LEVEL * area.width
    is_on[: area.start - around.start] = is_on[area.stop - around.start :] = False
    if not (count := int(is_on.sum())) or 2 * count > around.length:
        return None
    # The median bin is blind to other signals.
    ground = block_floor(sheet.heard[around.rows], sheet.stft.bins, looks=1)[:, 0]
    usual, carrier = np.median(ground[~is_on]), sheet.heard[around.rows, area.band][is_on].sum(axis=0, dtype=float)
    lift, error = ground[is_on].sum() - count * usual, math.sqrt(count) * np.median(np.abs(ground - usual))
    is_carrier = np.ptp(occupied(carrier, MAIN_SHARE)) <= max(LINE_BINS, _CARRIER_HZ / sheet.stft.bin_hz)
    if not is_carrier or lift < 4 * error or not 1 / 3 < lift * sheet.stft.bins / carrier.sum() < 5:
        return None  # a long pulse keeps its power near its carrier, and an impulse has no carrier
    energy = np.full(sheet.stft.bins, lift, float)
    energy[area.band] = carrier
    return energy


def break_even(level: float) -> tuple[float, float]:
    """Return the power that speaks equally for this level and for its ground, and what each unit more is worth."""
    level = max(level, 1.1)
    ground = max(1.0, level / _DEPTH)
    slope = 1 / ground - 1 / level
    return math.log(level / ground) / slope, slope


def _evidence(sums: Values, counts: Values, level: float) -> Values:
    """The cap keeps one strong cell from carrying an edge across many empty ones."""
    even, slope = break_even(level)
    return np.asarray((np.minimum(sums, 3 * even * counts) - even * counts) * slope / CELLS_PER_LOOK)


def _own_times(sheet: Sheet, area: Rectangle, pause: float, reach: int = 512) -> Rectangle:
    """Return the run of frames round the area's in which its band is on, but for pauses. Nearby is tried first."""
    sums, counts = sheet.spectrum(area)
    level = float(sums.sum() / max(1, counts.sum()))
    # Bins count by the burst's own level in them, or a neighbour in the next slot would show through its edges.
    weights = np.minimum(1, smoothed(sums, counts, looks=25) / max(level, 1.0)).astype(np.float32)
    contrast = break_even(level)[0] / max(1.0, level / _DEPTH)
    enough = math.ceil(_SURE / score(contrast, area.width + 1)) | 1  # frames, to tell on from off
    margin = round(pause) + 3 * enough
    rows = slice(max(0, area.start - reach - margin), area.stop + reach + margin)
    valid = sheet.valid[rows]
    sums, counts = ((each[rows, area.band] @ weights).astype(float) for each in (sheet.left, sheet.free))
    is_seen = (counts > 0) | ~valid  # what is taken says nothing; silence says that it is off
    frames = rows.start + np.flatnonzero(is_seen)
    evidence = _evidence(sums, np.where(valid, counts, area.width), level)[is_seen]
    is_on = ndimage.uniform_filter1d(evidence, enough, mode="nearest") > 0
    first, last = np.searchsorted(frames, [area.start, area.stop]).tolist()
    runs = [run for run in runs_of(is_on, round(pause) + enough - 1) if run.start < last and first < run.stop]
    if not runs:  # all its power is in a few frames
        loudest = area.start + int(sums[area.start - rows.start :][: area.length].argmax())
        return _own_times(sheet, area._replace(start=loudest, stop=loudest + 1), pause) if area.length > 1 else area
    run = max(runs, key=lambda run: evidence[max(first, run.start) : min(last, run.stop)].sum())
    if (rows.start and run.start < margin) or (rows.stop < len(sheet.valid) and run.stop > len(frames) - margin):
        return _own_times(sheet, area, pause, len(sheet.valid))
    start = _change_point(evidence, run.start, enough)
    stop = len(frames) - _change_point(evidence[::-1], len(frames) - run.stop, enough)
    start, stop = (start, stop) if start < stop else (run.start, run.stop)
    return area._replace(start=int(frames[start]), stop=int(frames[stop - 1]) + 1)


def _change_point(evidence: Values, near: int, reach: int) -> int:
    first = max(0, near - reach)
    return first + int(np.argmin(np.concatenate([[0], evidence[first : near + reach].cumsum()])))


def _own_band(sheet: Sheet, area: Rectangle) -> Rectangle:
    reach = max(24, 2 * area.width)
    around = area._replace(low=max(0, area.low - reach), high=min(sheet.stft.bins, area.high + reach))
    sums, counts = sheet.spectrum(around)
    inside = slice(area.low - around.low, area.high - around.low)
    evidence = _evidence(sums, counts, sums[inside].sum() / max(1, counts[inside].sum()))
    peak = inside.start + int(np.argmax(ndimage.uniform_filter1d(evidence[inside], area.width // 2 | 1)))
    low, high = peak - _run_length(evidence[:peak][::-1]), peak + 1 + _run_length(evidence[peak + 1 :])
    # Beyond a valley lies a neighbour, unless it keeps the same times.
    levels = smoothed(sums[low:high], counts[low:high], looks=100)
    edges = [around.low + low + edge for edge in (0, *valleys(levels), high - low)]
    humps = [area._replace(low=low, high=high) for low, high in pairwise(edges)]
    first = last = next(index for index, hump in enumerate(humps) if around.low + peak < hump.high)
    own = humps[first]
    while first > 0 and _keeps_times(sheet, humps[first - 1], own):
        first -= 1
    while last + 1 < len(humps) and _keeps_times(sheet, humps[last + 1], own):
        last += 1
    return area._replace(low=humps[first].low, high=humps[last].high)


def _run_length(evidence: Values) -> int:
    """Return how far outwards the total is greatest, giving up once it has surely fallen."""
    totals = np.concatenate([[0], evidence.cumsum()])
    has_fallen = np.maximum.accumulate(totals) - totals > _SURE
    return int(totals[: has_fallen.argmax() if has_fallen.any() else None].argmax())


def smoothed(sums: Values, counts: Values, looks: float) -> Values:
    """Return each bin's level, averaged over enough bins to have this many looks. Taken bins follow those beside."""
    width = math.ceil(looks * CELLS_PER_LOOK / max(1.0, counts.max())) | 1
    if width > 1:
        sums, counts = ndimage.uniform_filter1d(np.array([sums, counts]), width, mode="nearest")
    seen = (counts > 0.05 * counts.max()).nonzero()[0]
    return np.interp(np.arange(len(sums)), seen, sums[seen] / counts[seen]) if len(seen) else np.ones(len(sums))


def valleys(levels: Values) -> list[int]:
    """Return the lowest places between the peaks that stand clear of one another."""
    found, top, bottom, place = [], 0.0, math.inf, 0
    for index, level in enumerate(levels.tolist()):
        if level > VALLEY * bottom and top > VALLEY * bottom:
            found.append(place)
            top, bottom = level, math.inf
        elif level > top:
            top, bottom = level, math.inf
        elif level < bottom:
            bottom, place = level, index
    return found


def _keeps_times(sheet: Sheet, hump: Rectangle, own: Rectangle) -> bool:
    """Whether two humps are alike in each quarter of a burst, and just before and after it."""
    step = max(2, hump.length // 4)
    bounds = np.clip([hump.start - step, *np.linspace(hump.start, hump.stop, 5), hump.stop + step], 0, len(sheet.valid))
    shares = []
    for each in hump, own:
        sums, counts = sheet.envelope(each._replace(start=int(bounds[0]), stop=int(bounds[-1])))
        totals = np.concatenate([[0], (sums - counts).cumsum()])[bounds.astype(int) - int(bounds[0])]
        means = np.diff(totals) / np.maximum(1, np.diff(bounds.astype(int)))
        shares.append(means / max(1e-30, means[1:-1].mean()))
    return bool(np.abs(shares[0] - shares[1]).max() < 0.75)
