"""Turns a spell of presence into an event, by going back to its samples for the line and the exact edges."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.walk import Step
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.detect.line import BandLine, dwells_before_onset, measure_line
from workbench.sensing.detect.presence import Episode
from workbench.sensing.frontend.dwells import Fault
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_MOST_WINDOWS, _MOST_SAMPLES = 64, 1 << 23  # read to measure a line; more would change little
_PIECES = 8
_EDGE_WINDOWS = 8  # how far an edge may move inwards
_CLEAR_DEVIATIONS = 3.0


@dataclass(frozen=True, kw_only=True)
class Event:
    """One transmission, from when it came on until it went off.

    Attributes:
        sample_start, sample_count: where it is, in source samples.
        time_s, duration_s: the same in seconds.
        peak_offset_hz: its strongest line, from the source's centre.
        snr_db: the SNR in 6 MHz of an ATSC signal whose pilot is that line. None if it could not be measured.
        line_db: the line's power over the noise in one bin. None likewise.
        statistic: the highest T.
    """

    sample_start: int
    sample_count: int
    time_s: float
    duration_s: float
    peak_offset_hz: float
    snr_db: float | None
    line_db: float | None
    statistic: float


def events_in(step: Step, plan: Plan, watch: WatchedFrequency) -> list[Event]:
    """Return an event for each episode that ended in this step."""
    return [_event_from(episode, step.timeline, plan, watch) for episode in step.episodes if not episode.ongoing]


def line_within(cutter: SegmentCutter, start: int, stop: int) -> BandLine | None:
    """Measure from pieces spread over these samples, or over what a live source still holds of them."""
    plan, dwells = cutter.plan, _dwells_within(cutter, start, stop)
    most = max(plan.dwells, min(_MOST_WINDOWS * plan.dwells, _MOST_SAMPLES // plan.dwell_samples))
    pieces = [dwells]
    if len(dwells) > most:
        each = divide_up(most, _PIECES)
        pieces = [dwells[first : first + each] for first in np.linspace(0, len(dwells) - each, _PIECES).astype(int)]
    total, count = np.zeros(plan.bins), 0
    for piece in filter(None, pieces):
        power = _power_of(cutter, piece)
        heard = power[~np.isnan(power).all(axis=1)]
        total, count = total + heard.sum(axis=0), count + len(heard)
    return measure_line(total / count, plan.bin_width) if count else None


def _event_from(episode: Episode, timeline: Timeline, plan: Plan, watch: WatchedFrequency) -> Event:
    start, stop, line = episode.start, episode.stop, None
    segment = timeline.segment_at(stop - 1)
    offset_hz = watch.offset_from(segment.center_hz)
    if stop > timeline.start:
        cutter = SegmentCutter(timeline, segment, plan, watch)
        line = line_within(cutter, start, stop)
        # Only a line that shows in a single window can place an edge within one.
        if line and line.peak * math.sqrt(plan.dwells) > _CLEAR_DEVIATIONS:
            start, stop = _exact_edges(cutter, line, start, stop)
            if stop - start < 8 * plan.window_samples:  # the noise that was cut off had diluted it
                line = line_within(cutter, start, stop)
    return Event(
        sample_start=start,
        sample_count=stop - start,
        time_s=timeline.time_of(start),
        duration_s=(stop - start) / timeline.sample_rate,
        peak_offset_hz=offset_hz + (line.offset_hz if line else 0.0),
        snr_db=line.snr_db if line else None,
        line_db=line.height_db if line else None,
        statistic=episode.statistic,
    )


def _exact_edges(cutter: SegmentCutter, line: BandLine, start: int, stop: int) -> tuple[int, int]:
    """Move each edge to the dwell at which the line likeliest changed, if that is near it."""
    plan, origin = cutter.plan, cutter.segment.start
    # Outwards, less far than switching off takes, so that neighbouring events stay apart.
    outwards = plan.window_samples + min(plan.hop_samples, 2 * plan.window_samples)
    inwards = _EDGE_WINDOWS * plan.window_samples
    first, last = start, stop
    if early := _dwells_within(cutter, start - outwards, min(stop, start + inwards)):
        onset = early.start + dwells_before_onset(line, _power_of(cutter, early))
        is_held = origin + early.start * plan.dwell_samples <= start
        first = origin + onset * plan.dwell_samples if is_held and onset < early.stop else start
    if late := _dwells_within(cutter, max(start, stop - inwards), stop + outwards):
        end = late.stop - dwells_before_onset(line, _power_of(cutter, late)[::-1])
        last = origin + end * plan.dwell_samples if end > late.start else stop
    return (first, last) if first < last else (start, stop)


def _dwells_within(cutter: SegmentCutter, start: int, stop: int) -> range:
    origin, size, held = cutter.segment.start, cutter.plan.dwell_samples, cutter.dwell_numbers
    return range(max(held.start, divide_up(start - origin, size)), min(held.stop, (stop - origin) // size))


def _power_of(cutter: SegmentCutter, numbers: range) -> NDArray[np.float64]:
    """Return M, transposed and flattened, with NaN for the bins and dwells that cannot be used."""
    dwells, floor = cutter.dwells(numbers.start, len(numbers)), cutter.pipeline.floor
    power = np.full_like(dwells.power, np.nan)
    power[:, floor.usable if floor else slice(None)] = floor.flatten(dwells.power) if floor else dwells.power
    power[dwells.fault != Fault.NONE] = np.nan
    return power
