"""Where a named broadcast lies in frequency: round its pilot, or as far as its prefix holds."""

import math
from collections.abc import Container
from itertools import pairwise

import numpy as np
from scipy import ndimage

from workbench.jobs.find.glance import Band, Glance, bins_of
from workbench.progress import Checkpoint
from workbench.sensing.identify.extent import occupied_widths_hz, prefix_holds
from workbench.sensing.identify.standards import Mode
from workbench.sensing.identify.vestige import DATA_PER_PILOT
from workbench.sensing.spectral.floor import local_floor, under_signals
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.receiver import usable_band
from workbench.sensing.spectral.stft import Values
from workbench.sensing.tuning.span import span_of
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, PILOT_ABOVE_EDGE

NARROWEST_BROADCAST_HZ = 1e6  # LTE's narrowest cell has 1.08 MHz
_SLICE_HZ = 360e3  # shows an edge closely, and still holds LTE's prefix of 4.7 µs
_WIDEST_FADE_HZ = 2e6  # an echo's notch; between two neighbours the level falls at once instead
CLIFF, _CLIFF_HZ = 1.6, 90e3  # 2 dB within half a resource block is steeper than a fade or a passband
_STRONG_EDGE, _DEEPEST_FADE = 4.0, 100.0  # leakage lies 6 dB or more under an edge, and few fades pass 20 dB
PROBE_HZ = 1.8e6  # so a wide recording takes no longer


def round_the_pilot(window: Glance, level: Values, band: Band) -> list[Band]:
    """ATSC 1.0's data lies above its pilot, or below in a mirrored recording. If that does not show, it is a line."""
    stft, bins = window.search.receiver.stft, bins_of(window, band)
    lines = (level - local_floor(level, 21))[bins]
    pilot_hz, foretold = (
        stft.offset_hz(bins.start + int(lines.argmax()) + 0.5),
        lines.max() * DATA_PER_PILOT * stft.bin_hz,
    )
    below, above = (
        float(np.median(level[bins_of(window, (pilot_hz + side * 300e3 - 50e3, pilot_hz + side * 300e3 + 50e3))]))
        for side in (-1, 1)
    )
    lower = pilot_hz - (PILOT_ABOVE_EDGE if above > below else CHANNEL_WIDTH - PILOT_ABOVE_EDGE)
    shows = max(above, below) > max(CLIFF * min(above, below), foretold / _STRONG_EDGE)
    return [(max(band[0], lower), min(band[1], lower + CHANNEL_WIDTH))] if shows else []


def where_the_prefix_holds(window: Glance, level: Values, band: Band, mode: Mode, checkpoint: Checkpoint) -> list[Band]:
    """Try it in slices, which are cut at every cliff in the spectrum so that an edge falls between two."""
    span, cliffs, mean = window.span(), _cliffs(window, level, band), window.spectra().mean(axis=0)
    for width in _SLICE_HZ, PROBE_HZ / 2:  # a weak one shows only in wider slices
        edges, is_inside = [band[0]], []
        for lower, upper in pairwise([band[0], *cliffs, band[1]]):
            cuts = np.linspace(lower, upper, max(1, round((upper - lower) / width)) + 1)[1:].tolist()
            # What leaks past a strong signal's edge has its prefix too.
            is_inside += [cliffs.get(lower, 1) > 1 / _STRONG_EDGE and cliffs.get(upper, 1) < _STRONG_EDGE] * len(cuts)
            edges += cuts
        holds = []
        for each, may_hold in zip(pairwise(edges), is_inside, strict=True):
            checkpoint(1, 1)
            holds.append(may_hold and prefix_holds(span, *each, mode))
        if sum(holds) > 2:
            break
    found, usable = list[Band](), usable_band(*span_of(span.rate, span.is_complex))
    for run in runs_of(np.array(holds)):
        lower, upper = edges[run.start], edges[run.stop]
        if found and lower - found[-1][1] < _WIDEST_FADE_HZ and not (lower in cliffs and found[-1][1] in cliffs):
            lower = found.pop()[0]
        found.append((lower, upper))
    floor = window.search.receiver.floor
    found = [_without_skirts(window, mean, each) for each in found]
    return [
        _standard_band(window, level, (lower, upper), cliffs, mode, band)
        for lower, upper in found
        if (upper - lower > NARROWEST_BROADCAST_HZ or lower <= usable[0] or upper >= usable[1])
        and 2 * mean[bins := bins_of(window, (lower, upper))].mean() > floor[bins].mean()  # or it is in a stop band
        and _is_level(mean[bins_of(window, (max(lower, usable[0]), min(upper, usable[1])))])
    ]


def _without_skirts(window: Glance, mean: Values, band: Band) -> Band:
    """What is left of a signal in a filter's stop band has its prefix too."""
    bins, stft = bins_of(window, band), window.search.receiver.stft
    first, last = np.flatnonzero(_DEEPEST_FADE * mean[bins] >= np.quantile(mean[bins], 0.9))[[0, -1]].tolist()
    lower = stft.offset_hz(bins.start + first) if first else band[0]
    return lower, stft.offset_hz(bins.start + last + 1) if bins.start + last + 1 < bins.stop else band[1]


def _is_level(levels: Values) -> bool:
    """A broadcast fills its band. A phone's narrow burst has the same prefix, and so have its skirts."""
    low, high = np.quantile(levels, [0.1, 0.9])
    return bool(high < _DEEPEST_FADE * low)


def _cliffs(window: Glance, level: Values, band: Band) -> dict[float, float]:
    """Return where the level steps at once, as at an OFDM signal's edge and not in a fade; and by what ratio."""
    stft, bins = window.search.receiver.stft, bins_of(window, band)
    run = max(3, round(_CLIFF_HZ / stft.bin_hz))
    wide = under_signals(ndimage.uniform_filter1d(level, run // 2 | 1), round(NARROWEST_BROADCAST_HZ / 2 / stft.bin_hz))
    totals = np.concatenate([[0], np.pad(np.log(wide), run, "edge").cumsum()])
    steps = (totals[2 * run :] - 2 * totals[run:-run] + totals[: -2 * run]) / run
    is_cliff = (np.abs(steps) > math.log(CLIFF)) & (np.abs(steps) == ndimage.maximum_filter1d(np.abs(steps), 3 * run))
    places = [place for place in np.flatnonzero(is_cliff).tolist() if bins.start + run < place < bins.stop - run]
    return {stft.offset_hz(place): math.exp(steps[place]) for place in places}


def _standard_band(
    window: Glance, level: Values, band: Band, cliffs: Container[float], mode: Mode, within: Band
) -> Band:
    """An edge that does not show lies where the standard's next width puts it, which may be outside the span."""
    lower, upper = band
    measured, (has_lower, has_upper) = upper - lower, (lower in cliffs, upper in cliffs)
    *narrower, widest = occupied_widths_hz(mode)
    width = next((each for each in narrower if 1.1 * each > measured), widest)
    if measured > width + 2 * _SLICE_HZ:  # neighbours, with no edge to show between them
        return lower, upper
    if measured > 0.9 * width and (has_lower == has_upper or within[0] < lower < upper < within[1]):
        bins, count = bins_of(window, (lower, upper)), round(width / window.search.receiver.stft.bin_hz)
        totals, spare = np.log(level[bins]).cumsum(), measured - width
        # A slice that it only touches counts whole, so it lies wherever the level is highest.
        share = np.argmax(totals[count:] - totals[:-count]) / (len(totals) - count) if spare > _SLICE_HZ / 2 else 0.5
        lower, upper = lower + float(share) * spare, upper - (1 - float(share)) * spare
    elif has_lower != has_upper:
        lower, upper = (lower, lower + width) if has_lower else (upper - width, upper)
    elif not has_lower:  # the span's ends roll off, and hide it
        lower = within[0] if lower - within[0] < _SLICE_HZ else lower
        upper = within[1] if within[1] - upper < _SLICE_HZ else upper
    return max(lower, within[0]), min(upper, within[1])
