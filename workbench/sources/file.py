"""A recording as a source."""

import math
from bisect import bisect_left
from dataclasses import replace
from datetime import timedelta
from numbers import Real

import numpy as np

from workbench.errors import RecordingError, SettingsError
from workbench.sensing.tuning.settings import require_finite
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment, segments_of
from workbench.storage.recording import RateRun, Recording
from workbench.units import format_seconds


def file_timelines(recording: Recording, start_s: float = 0.0, duration_s: float | None = None) -> list[Timeline]:
    """Return a recording, or an excerpt that keeps the file's sample numbers: one timeline for each of its rates."""
    if recording.require_dataset().frame_count == 0:
        raise RecordingError(f"{recording.path.name} has no samples: its data file is empty.")
    require_finite("The start", start_s)
    runs = [run for run in recording.rate_runs if (run.stop_s - start_s) * run.rate > 0.5]
    if start_s < 0 or not runs:
        length = format_seconds(recording.rate_runs[-1].stop_s)
        raise SettingsError(f"The start must be from 0 to under {length}, the recording's length.")
    if duration_s is not None and not (isinstance(duration_s, Real) and duration_s * runs[0].rate >= 1):
        raise SettingsError("The duration must be at least one sample.")
    timelines, left_s = [], math.inf if duration_s is None else duration_s
    for run in runs:
        start = run.samples.start + max(0, round((start_s - run.start_s) * run.rate))
        count = round(min(left_s * run.rate, run.samples.stop - start))
        if count < 1:
            break
        timelines.append(_timeline(recording, run, start, start + count))
        left_s -= count / run.rate
    return timelines


def file_timeline(recording: Recording, start_s: float = 0.0, duration_s: float | None = None) -> Timeline:
    """Return the same, as far as the first change of rate."""
    return file_timelines(recording, start_s, duration_s)[0]


def _timeline(recording: Recording, run: RateRun, start: int, stop: int) -> Timeline:
    first, last = (
        bisect_left(recording.captures, end, key=lambda each: each.start) for end in (run.samples.start, stop)
    )
    segments = [
        _clipped(segment, start, stop, run.rate)
        for segment in segments_of(recording.captures[first:last], stop, run.rate)
        if segment.stop > start
    ]
    shift_s = run.start_s - run.samples.start / run.rate
    return Timeline(object(), run.rate, recording.format, segments, recording.read_stored, time_shift_s=shift_s)


def _clipped(segment: Segment, start: int, stop: int, rate: float) -> Segment:
    skipped = max(0, start - segment.start)
    time = segment.time and segment.time + timedelta(seconds=skipped / rate)
    return replace(segment, start=segment.start + skipped, stop=min(stop, segment.stop), time=time)


def blank_timeline(recording: Recording, sample_count: int) -> Timeline:
    """Return silence in place of missing data, so that annotations still have somewhere to lie."""
    rate, silence = recording.require_rate(), recording.format.silence
    segments = segments_of(recording.captures, sample_count, rate)
    return Timeline(object(), rate, recording.format, segments, lambda _, count: np.tile(silence, count))
