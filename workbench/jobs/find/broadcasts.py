"""Boxes the broadcasts and cells that `identify` names. One that fills the span cannot be told from noise by power."""

import math
from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from workbench.counting import divide_up
from workbench.jobs.identify.window import NARROWEST_BOX_HZ, identify_samples
from workbench.progress import Checkpoint
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.search import StretchSearch
from workbench.sensing.identify.cleaning import Span
from workbench.sensing.identify.extent import occupied_widths_hz, prefix_holds, prefix_snr
from workbench.sensing.identify.pilot import CONFIRMED
from workbench.sensing.identify.standards import MODES, Mode
from workbench.sensing.identify.vestige import DATA_PER_PILOT
from workbench.sensing.spectral.floor import local_floor, rank_share, under_signals
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.receiver import usable_band
from workbench.sensing.spectral.stft import Values
from workbench.sensing.spectral.stretch import spectrogram
from workbench.sensing.tuning.settings import MIN_PFA
from workbench.sensing.tuning.span import span_of
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, PILOT_ABOVE_EDGE

Band = tuple[float, float]

NARROWEST_BROADCAST_HZ = 1e6  # LTE's narrowest cell has 1.08 MHz
_WINDOW_S, _WINDOW_SAMPLES = 0.1, 1 << 21  # naming takes longer than the samples last, so it gets a glance
_SLICE_HZ = 360e3  # shows an edge closely, and still holds LTE's prefix of 4.7 µs
_WIDEST_FADE_HZ = 2e6  # an echo's notch; between two neighbours the level falls at once instead
_CLIFF, _CLIFF_HZ = 1.6, 90e3  # 2 dB within half a resource block is steeper than a fade or a passband
_STRONG_EDGE, _DEEPEST_FADE = 4.0, 100.0  # leakage lies 6 dB or more under an edge, and few fades pass 20 dB
_MOST_PROBES, _PROBE_HZ = 12, 1.8e6  # so a long or wide recording takes no longer
_MOST_QUESTIONS = 4  # a span seldom holds more standards
_FEWEST_FRAMES, _SILENCE = 16, 1e-12  # that measure the noise; and a share of the power that is none
_LOUDER = 1.15  # a broadcast that lifts the floor by less is too weak to name in a glance


@dataclass(frozen=True)
class _Window:
    """A short look at the stretch, in which edges and levels are measured."""

    search: StretchSearch
    start: int
    count: int

    @classmethod
    def around(cls, search: StretchSearch, sample: float, seconds: float) -> "_Window":
        count = min(search.stretch.length, round(seconds * search.stretch.rate), _WINDOW_SAMPLES)
        return cls(search, min(max(0, int(sample) - count // 2), search.stretch.length - count), count)

    @classmethod
    def within(cls, search: StretchSearch, samples: range) -> "_Window":
        return cls.around(
            search, samples.start + len(samples) / 2, min(_WINDOW_S, 0.8 * len(samples) / search.stretch.rate)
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


def broadcasts_in(search: StretchSearch, center_hz: float | None, pfa: float, checkpoint: Checkpoint) -> list[Feature]:
    """Ask in the middle of the stretch, and where its floor is highest, since a broadcast may not be on throughout."""
    stretch, parts, found = search.stretch, search.parts, list[Feature]()
    span, levels = span_of(stretch.rate, stretch.is_complex), np.median(search.parts.levels, axis=1)
    places = [stretch.length / 2]
    if len(loud := np.flatnonzero(levels > _LOUDER * levels[len(levels) // 2])) > 1:
        places.append(parts.starts[loud[len(loud) // 2]])
    for place in places if span[1] - span[0] >= NARROWEST_BOX_HZ else ():
        window, unasked = _Window.around(search, place, _WINDOW_S), [span]
        if any(each.sample_start <= place < each.sample_start + each.sample_count for each in found):
            continue
        for _ in range(_MOST_QUESTIONS):
            if not unasked:
                break
            band = unasked.pop()
            boxes = _named_in(window, band, center_hz, max(MIN_PFA, pfa / len(places)), checkpoint)
            # The first answer has boxed its standard all across the span, and this is only what leaks from it.
            boxes = [each for each in boxes if band == span or each.standard not in {other.standard for other in found}]
            edges = sorted({band, *((each.lower_offset_hz, each.upper_offset_hz) for each in boxes)} - {band})
            rest = zip(
                [band[0], *(upper for _, upper in edges)], [*(lower for lower, _ in edges), band[1]], strict=True
            )
            unasked += [each for each in rest if edges and each[1] - each[0] > NARROWEST_BROADCAST_HZ]
            found += boxes
    return found


def _named_in(
    window: _Window, band: Band, center_hz: float | None, pfa: float, checkpoint: Checkpoint
) -> list[Feature]:
    stretch = window.search.stretch
    samples = stretch.read(window.start, window.count)
    named = identify_samples(samples, stretch.rate, center_hz=center_hz, band=band, pfa=pfa, checkpoint=checkpoint)
    if not named.standard or (named.method != "prefix" and named.mode != CONFIRMED):
        return []
    level, mode = window.spectrum(), None
    if named.mode == CONFIRMED:
        bands = _round_the_pilot(window, level, band)
    else:
        mode = next(each for each in MODES if each.name == named.mode and each.belongs_to(named.standard))
        bands = _where_the_prefix_holds(window, level, band, mode, checkpoint)
    return [
        _measured(window.search, each, times, named.standard, mode)
        for each in bands
        for times in _when_it_is_on(window, level, each, mode, checkpoint)
    ]


def _bins(window: _Window, band: Band) -> slice:
    stft = window.search.receiver.stft
    low, high = (min(max(0, round(stft.place_of(hertz))), stft.bins) for hertz in band)
    return slice(min(low, stft.bins - 1), max(high, low + 1))


def _round_the_pilot(window: _Window, level: Values, band: Band) -> list[Band]:
    """ATSC 1.0's data lies above its pilot, or below in a mirrored recording. If that does not show, it is a line."""
    stft, bins = window.search.receiver.stft, _bins(window, band)
    lines = (level - local_floor(level, 21))[bins]
    pilot_hz, foretold = (
        stft.offset_hz(bins.start + int(lines.argmax()) + 0.5),
        lines.max() * DATA_PER_PILOT * stft.bin_hz,
    )
    below, above = (
        float(np.median(level[_bins(window, (pilot_hz + side * 300e3 - 50e3, pilot_hz + side * 300e3 + 50e3))]))
        for side in (-1, 1)
    )
    lower = pilot_hz - (PILOT_ABOVE_EDGE if above > below else CHANNEL_WIDTH - PILOT_ABOVE_EDGE)
    shows = max(above, below) > max(_CLIFF * min(above, below), foretold / _STRONG_EDGE)
    return [(max(band[0], lower), min(band[1], lower + CHANNEL_WIDTH))] if shows else []


def _where_the_prefix_holds(
    window: _Window, level: Values, band: Band, mode: Mode, checkpoint: Checkpoint
) -> list[Band]:
    """Try it in slices, which are cut at every cliff in the spectrum so that an edge falls between two."""
    span, cliffs, mean = window.span(), _cliffs(window, level, band), window.spectra().mean(axis=0)
    for width in _SLICE_HZ, _PROBE_HZ / 2:  # a weak one shows only in wider slices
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
        and 2 * mean[bins := _bins(window, (lower, upper))].mean() > floor[bins].mean()  # or it is in a stop band
        and _is_level(mean[_bins(window, (max(lower, usable[0]), min(upper, usable[1])))])
    ]


def _without_skirts(window: _Window, mean: Values, band: Band) -> Band:
    """What is left of a signal in a filter's stop band has its prefix too."""
    bins, stft = _bins(window, band), window.search.receiver.stft
    first, last = np.flatnonzero(_DEEPEST_FADE * mean[bins] >= np.quantile(mean[bins], 0.9))[[0, -1]].tolist()
    lower = stft.offset_hz(bins.start + first) if first else band[0]
    return lower, stft.offset_hz(bins.start + last + 1) if bins.start + last + 1 < bins.stop else band[1]


def _is_level(levels: Values) -> bool:
    """A broadcast fills its band. A phone's narrow burst has the same prefix, and so have its skirts."""
    low, high = np.quantile(levels, [0.1, 0.9])
    return bool(high < _DEEPEST_FADE * low)


def _cliffs(window: _Window, level: Values, band: Band) -> dict[float, float]:
    """Return where the level steps at once, as at an OFDM signal's edge and not in a fade; and by what ratio."""
    stft, bins = window.search.receiver.stft, _bins(window, band)
    run = max(3, round(_CLIFF_HZ / stft.bin_hz))
    wide = under_signals(ndimage.uniform_filter1d(level, run // 2 | 1), round(NARROWEST_BROADCAST_HZ / 2 / stft.bin_hz))
    totals = np.concatenate([[0], np.pad(np.log(wide), run, "edge").cumsum()])
    steps = (totals[2 * run :] - 2 * totals[run:-run] + totals[: -2 * run]) / run
    is_cliff = (np.abs(steps) > math.log(_CLIFF)) & (np.abs(steps) == ndimage.maximum_filter1d(np.abs(steps), 3 * run))
    places = [place for place in np.flatnonzero(is_cliff).tolist() if bins.start + run < place < bins.stop - run]
    return {stft.offset_hz(place): math.exp(steps[place]) for place in places}


def _standard_band(
    window: _Window, level: Values, band: Band, cliffs: Container[float], mode: Mode, within: Band
) -> Band:
    """An edge that does not show lies where the standard's next width puts it, which may be outside the span."""
    lower, upper = band
    measured, (has_lower, has_upper) = upper - lower, (lower in cliffs, upper in cliffs)
    *narrower, widest = occupied_widths_hz(mode)
    width = next((each for each in narrower if 1.1 * each > measured), widest)
    if measured > width + 2 * _SLICE_HZ:  # neighbours, with no edge to show between them
        return lower, upper
    if measured > 0.9 * width and (has_lower == has_upper or within[0] < lower < upper < within[1]):
        bins, count = _bins(window, (lower, upper)), round(width / window.search.receiver.stft.bin_hz)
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


def _when_it_is_on(
    window: _Window, level: Values, band: Band, mode: Mode | None, checkpoint: Checkpoint
) -> list[range]:
    search, bins = window.search, _bins(window, band)
    length, middle, half = search.stretch.length, sum(band) / 2, min(band[1] - band[0], _PROBE_HZ) / 2
    count = min(_MOST_PROBES, divide_up(length, window.count))
    probes = [_Window.around(search, (number + 0.5) * length / count, _WINDOW_S) for number in range(count)]
    probes, is_on = sorted([*probes, window], key=lambda each: 2 * each.start + each.count), []
    for probe in probes:
        checkpoint(1, 1)
        if mode:
            is_on.append(probe is window or prefix_holds(probe.span(), middle - half, middle + half, mode))
        else:
            is_on.append(bool(np.median(probe.spectrum()[bins] / level[bins]) > 1 / _CLIFF))

    def switch(before: _Window, after: _Window) -> int:
        return _step_between(search, before.start, after.start + after.count, bins)

    return [
        times
        for run in runs_of(np.array(is_on))
        if (
            times := range(
                switch(*probes[run.start - 1 : run.start + 1]) if run.start else 0,
                switch(*probes[run.stop - 1 : run.stop + 1]) if run.stop < len(probes) else length,
            )
        )
    ]


def _step_between(search: StretchSearch, start: int, stop: int, bins: slice) -> int:
    """Return the sample at which a band's level likeliest steps, narrowing the search as it goes."""
    size = 4 * search.receiver.stft.size
    while stop - start > 3 * size:
        count = min(64, (stop - start) // size)
        firsts = np.linspace(start, stop - size, count).astype(int).tolist()
        levels = np.log([_Window(search, first, size).spectrum()[bins].sum() for first in firsts])
        best = int(np.abs((levels - levels.mean()).cumsum()[:-1]).argmax())
        start, stop = firsts[best], firsts[best + 1] + size
    return (start + stop) // 2


def _measured(search: StretchSearch, band: Band, times: range, standard: str, mode: Mode | None) -> Feature:
    """The noise is taken while it is off, or beside an edge. Failing both, the prefix says how much is noise."""
    window, receiver = _Window.within(search, times), search.receiver
    bins, level = _bins(window, band), window.spectra().mean(axis=0)
    total, span = float(level[bins].sum()), span_of(receiver.stft.rate, receiver.stft.is_complex)
    usable = _bins(window, usable_band(*span))
    beside = np.concatenate([level[usable.start : bins.start], level[bins.stop : usable.stop]])
    off = _Window.within(search, max(range(times.start), range(times.stop, search.stretch.length), key=len))
    if off.count > _FEWEST_FRAMES * receiver.stft.size and (noise := off.spectrum()[bins].sum()) > _SILENCE * total:
        snr = total / noise - 1
    elif mode and len(beside) < 0.03 * len(level):
        samples, rate, _ = window.span().cut(sum(band) / 2, min(band[1] - band[0], _PROBE_HZ) * 0.8)
        snr = prefix_snr(samples, rate, mode)
    else:
        snr = float(np.mean(level[bins]) / (np.quantile(beside, 0.25) if len(beside) else level.min())) - 1
    snr, pilot = max(snr, 0.01), bins.start + int(level[bins].argmax()) + 0.5
    return Feature(
        sample_start=times.start,
        sample_count=len(times),
        lower_offset_hz=round(band[0], 1),
        upper_offset_hz=round(band[1], 1),
        peak_offset_hz=round(min(max(receiver.stft.offset_hz(pilot), band[0]), band[1]), 1),
        statistic=0.0,
        snr_db=round(10 * math.log10(snr), 1),
        power_dbfs=round(10 * math.log10(total * snr / (1 + snr)) + 20 * math.log10(receiver.unit), 1),
        standard=standard,
    )
