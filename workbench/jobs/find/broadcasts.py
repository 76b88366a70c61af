"""Boxes the broadcasts and cells that `identify` names. One that fills the span cannot be told from noise by power."""

import math

import numpy as np

from workbench.counting import divide_up
from workbench.jobs.find.edges import CLIFF, NARROWEST_BROADCAST_HZ, PROBE_HZ, round_the_pilot, where_the_prefix_holds
from workbench.jobs.find.glance import GLANCE_S, Band, Glance, bins_of
from workbench.jobs.identify.window import NARROWEST_BOX_HZ, identify_samples
from workbench.progress import Checkpoint
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.search import StretchSearch
from workbench.sensing.identify.extent import prefix_holds, prefix_snr
from workbench.sensing.identify.pilot import CONFIRMED
from workbench.sensing.identify.standards import MODES, Mode
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.receiver import usable_band
from workbench.sensing.spectral.stft import Values
from workbench.sensing.tuning.settings import MIN_PFA
from workbench.sensing.tuning.span import span_of

_MOST_PROBES = 12  # so a long recording takes no longer
_MOST_QUESTIONS = 4  # a span seldom holds more standards
_FEWEST_FRAMES, _SILENCE = 16, 1e-12  # that measure the noise; and a share of the power that is none
_LOUDER = 1.15  # a broadcast that lifts the floor by less is too weak to name in a glance


def broadcasts_in(search: StretchSearch, center_hz: float | None, pfa: float, checkpoint: Checkpoint) -> list[Feature]:
    """Ask in the middle of the stretch, and where its floor is highest, since a broadcast may not be on throughout."""
    stretch, parts, found = search.stretch, search.parts, list[Feature]()
    span, levels = span_of(stretch.rate, stretch.is_complex), np.median(search.parts.levels, axis=1)
    places = [stretch.length / 2]
    if len(loud := np.flatnonzero(levels > _LOUDER * levels[len(levels) // 2])) > 1:
        places.append(parts.starts[loud[len(loud) // 2]])
    for place in places if span[1] - span[0] >= NARROWEST_BOX_HZ else ():
        window, unasked = Glance.around(search, place, GLANCE_S), [span]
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


def _named_in(window: Glance, band: Band, center_hz: float | None, pfa: float, checkpoint: Checkpoint) -> list[Feature]:
    stretch = window.search.stretch
    samples = stretch.read(window.start, window.count)
    named = identify_samples(samples, stretch.rate, center_hz=center_hz, band=band, pfa=pfa, checkpoint=checkpoint)
    if not named.standard or (named.method != "prefix" and named.mode != CONFIRMED):
        return []
    level, mode = window.spectrum(), None
    if named.mode == CONFIRMED:
        bands = round_the_pilot(window, level, band)
    else:
        mode = next(each for each in MODES if each.name == named.mode and each.belongs_to(named.standard))
        bands = where_the_prefix_holds(window, level, band, mode, checkpoint)
    return [
        _measured(window.search, each, times, named.standard, mode)
        for each in bands
        for times in _when_it_is_on(window, level, each, mode, checkpoint)
    ]


def _when_it_is_on(window: Glance, level: Values, band: Band, mode: Mode | None, checkpoint: Checkpoint) -> list[range]:
    search, bins = window.search, bins_of(window, band)
    length, middle, half = search.stretch.length, sum(band) / 2, min(band[1] - band[0], PROBE_HZ) / 2
    count = min(_MOST_PROBES, divide_up(length, window.count))
    probes = [Glance.around(search, (number + 0.5) * length / count, GLANCE_S) for number in range(count)]
    probes, is_on = sorted([*probes, window], key=lambda each: 2 * each.start + each.count), []
    for probe in probes:
        checkpoint(1, 1)
        if mode:
            is_on.append(probe is window or prefix_holds(probe.span(), middle - half, middle + half, mode))
        else:
            is_on.append(bool(np.median(probe.spectrum()[bins] / level[bins]) > 1 / CLIFF))

    def switch(before: Glance, after: Glance) -> int:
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
        levels = np.log([Glance(search, first, size).spectrum()[bins].sum() for first in firsts])
        best = int(np.abs((levels - levels.mean()).cumsum()[:-1]).argmax())
        start, stop = firsts[best], firsts[best + 1] + size
    return (start + stop) // 2


def _measured(search: StretchSearch, band: Band, times: range, standard: str, mode: Mode | None) -> Feature:
    """The noise is taken while it is off, or beside an edge. Failing both, the prefix says how much is noise."""
    window, receiver = Glance.within(search, times), search.receiver
    bins, level = bins_of(window, band), window.spectra().mean(axis=0)
    total, span = float(level[bins].sum()), span_of(receiver.stft.rate, receiver.stft.is_complex)
    usable = bins_of(window, usable_band(*span))
    beside = np.concatenate([level[usable.start : bins.start], level[bins.stop : usable.stop]])
    off = Glance.within(search, max(range(times.start), range(times.stop, search.stretch.length), key=len))
    if off.count > _FEWEST_FRAMES * receiver.stft.size and (noise := off.spectrum()[bins].sum()) > _SILENCE * total:
        snr = total / noise - 1
    elif mode and len(beside) < 0.03 * len(level):
        samples, rate, _ = window.span().cut(sum(band) / 2, min(band[1] - band[0], PROBE_HZ))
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
