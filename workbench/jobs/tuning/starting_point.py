"""Sensible settings and a sensible band for a source that has just been opened."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from workbench.errors import SettingsError
from workbench.jobs.tuning.line_search import LineSearch
from workbench.jobs.tuning.watched_frequency import PILOT_SEARCH_HZ, WatchedFrequency
from workbench.sensing.tuning.plan import MAX_DWELL_SAMPLES, decimation_for, dwell_samples_for, make_plan, ts_for
from workbench.sensing.tuning.settings import Settings
from workbench.sources.channels import channel_plan
from workbench.sources.timeline import Timeline
from workbench.units import format_hertz, format_seconds, round_significant

ANY_LENGTH = 1 << 62
_USEFUL_HALF_BINS = 8
_USEFUL_DWELLS = 8


def suggest_watch(timeline: Timeline, settings: Settings) -> tuple[WatchedFrequency, str]:
    """Return a TV pilot if the span holds one, else the strongest steady line away from DC; and which."""
    segment = max(timeline.segments, key=lambda segment: segment.length)
    center, bf = segment.center_hz, settings.bf
    low, high = timeline.span[0] + bf, timeline.span[1] - bf
    search = LineSearch(timeline, segment.start, segment.stop, bin_width=bf / 20)
    usable = (search.offsets >= low) & (search.offsets <= high)

    def on_line(offset_hz: float) -> WatchedFrequency:
        return WatchedFrequency.at(float(np.clip(_to_the_hertz(offset_hz, bf), low, high)), center)

    pilots = [channel.pilot_hz - center for channel in channel_plan().channels.values()] if center else []
    if pilots := [pilot for pilot in pilots if low <= pilot <= high]:
        off_dc = usable & (np.abs(search.offsets) > bf / 4)
        lines = {p: search.strongest(off_dc & (np.abs(search.offsets - p) <= PILOT_SEARCH_HZ)) for p in pilots}
        pilot, line = max(lines.items(), key=lambda pair: search.prominence_at(pair[1]) if pair[1] else 0)
        if line is None or search.strongest_near(pilot, 0.9 * bf) is not None:
            return WatchedFrequency.at(pilot, center), "the TV pilot in the span"
        return on_line(line), "the line nearest a TV pilot's frequency"

    line = search.strongest(usable & (np.abs(search.offsets) > 1.25 * bf))
    if line is not None:
        return on_line(line), "the strongest steady line clear of the centre"
    clear_of_dc = WatchedFrequency.at(_to_the_hertz(timeline.span[1] / 2, bf), center)
    return clear_of_dc, "a band clear of DC, since no line stands out"


def _to_the_hertz(offset_hz: float, bf: float) -> float:
    return round(offset_hz) if bf > 10 else offset_hz


def suited_to(timeline: Timeline, wanted: Settings, watch: WatchedFrequency | None, given: Collection[str]) -> Settings:
    """Return `wanted`, unless the defaults in it cannot work at this rate. Those are then replaced."""
    segment = max(timeline.segments, key=lambda each: each.length)
    watch = watch or WatchedFrequency(timeline.span[1] / 2, absolute=False)

    def works(settings: Settings) -> bool:
        try:
            watch.checked_offset(
                make_plan(settings, timeline.sample_rate), timeline.format.is_complex, segment.center_hz
            )
        except SettingsError:
            return False
        return True

    rate_suits_the_defaults = fit_settings(Settings(), timeline.sample_rate, ANY_LENGTH) == Settings()
    if rate_suits_the_defaults or works(wanted):
        return wanted
    return fit_settings(wanted, timeline.sample_rate, segment.length, keep=given)


def fit_settings(settings: Settings, sample_rate: float, length: int, keep: Collection[str] = ()) -> Settings:
    """Return settings near these that work on `length` samples, leaving the fields in `keep` alone."""
    decimation = decimation_for(sample_rate)
    bf, nd, dwell = settings.bf, settings.nd, dwell_samples_for(settings.ts, sample_rate)
    narrowed = "bf" not in keep and bf > sample_rate / decimation / 5
    if narrowed:
        bf = round_significant(sample_rate / decimation / 12, 1, -1)

    def half_bins(dwell_samples: int) -> float:
        return bf * dwell_samples / sample_rate

    if narrowed or half_bins(dwell) < 1:
        while half_bins(dwell) < _USEFUL_HALF_BINS:
            dwell *= 2
    wanted = nd if "nd" in keep else min(nd, _USEFUL_DWELLS)
    while dwell > min(MAX_DWELL_SAMPLES, length / wanted) and half_bins(dwell) >= 2 and dwell > 4 * decimation:
        dwell //= 2

    if "ts" in keep or dwell == dwell_samples_for(settings.ts, sample_rate):
        ts, dwell = settings.ts, dwell_samples_for(settings.ts, sample_rate)
    else:
        ts = ts_for(dwell, sample_rate)
    return replace(settings, ts=ts, bf=bf, nd=nd if "nd" in keep else max(2, min(nd, length // dwell)))


def strongest_line_near(timeline: Timeline, sample: int, offset_hz: float, bf: float) -> float:
    """Return the offset of the strongest line within ±100 kHz, over the second up to `sample`."""
    segment, second = timeline.segment_at(sample), round(timeline.sample_rate)
    start = max(segment.start, timeline.start, sample - second)
    search = LineSearch(timeline, start, min(segment.stop, start + second), bin_width=bf / 20)
    near = np.abs(search.offsets - offset_hz) <= PILOT_SEARCH_HZ
    line = search.strongest(near & (np.abs(search.offsets) > bf / 4))
    if line is None:
        raise SettingsError("No line stands out within ±100 kHz, so the band stays where it is.")
    return line


def describe_fit(wanted: Settings, fitted: Settings) -> list[str]:
    shown = {
        "ts": f"t_s is {format_seconds(fitted.ts)}",
        "nd": f"N_d is {fitted.nd}",
        "bf": f"B_f is {format_hertz(fitted.bf)}",
    }
    changes = [text for name, text in shown.items() if getattr(wanted, name) != getattr(fitted, name)]
    return [f"Changed to suit this source: {', '.join(changes)}."] if changes else []
