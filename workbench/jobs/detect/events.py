"""Turns a spell of presence into an event, by going back to its samples for the line and the exact edges."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.hindsight import Hindsight
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.strength import NoiseGauge
from workbench.jobs.detect.walk import Step
from workbench.jobs.noise.from_recording import RecordingCalibration
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.detect.cutter import WindowCutter
from workbench.sensing.detect.pipeline import pipeline_for
from workbench.sensing.detect.presence import Episode
from workbench.sensing.dsp.filters import read_from
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_MOST_WINDOWS = 16  # of a learnt line, for its T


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
        steady: whether it was never seen to come on, so that it cannot be told from a receiver's spur.
    """

    sample_start: int
    sample_count: int
    time_s: float
    duration_s: float
    peak_offset_hz: float
    snr_db: float | None
    line_db: float | None
    statistic: float
    steady: bool = False


def events_in(
    step: Step, plan: Plan, watch: WatchedFrequency, cache: TileCache, noise_elsewhere: float | None
) -> list[Event]:
    """Return an event for each episode that ended in this step."""
    return [
        _event_from(episode, step.timeline, plan, watch, cache, noise_elsewhere)
        for episode in step.episodes
        if not episode.ongoing
    ]


def learnt_line_event(calibration: RecordingCalibration, plan: Plan, timeline: Timeline) -> Event:
    """Return the strongest line that a recording learnt as its own, with the T that it gives uncalibrated."""
    line, segment, samples = calibration.lines[0], calibration.segment, calibration.reference.samples
    pipeline = pipeline_for(replace(plan, reference=None), calibration.offset_hz, timeline.format.is_complex)
    windows = WindowCutter(pipeline, read_from(samples)).windows(0, min(_MOST_WINDOWS, plan.decisions_in(len(samples))))
    return Event(
        sample_start=segment.start,
        sample_count=segment.length,
        time_s=timeline.time_of(segment.start),
        duration_s=segment.length / timeline.sample_rate,
        peak_offset_hz=calibration.offset_hz + line.offset_hz,
        snr_db=line.snr_db,
        line_db=line.height_db,
        statistic=float(np.nan_to_num(windows.statistic).max()),
        steady=True,
    )


def _event_from(
    episode: Episode,
    timeline: Timeline,
    plan: Plan,
    watch: WatchedFrequency,
    cache: TileCache,
    noise_elsewhere: float | None,
) -> Event:
    segment, line = timeline.segment_at(episode.stop - 1), None
    offset_hz = watch.offset_from(segment.center_hz)
    if episode.stop > timeline.start:
        cutter = SegmentCutter(timeline, segment, plan, watch)
        hindsight = Hindsight(cutter, episode)
        episode = hindsight.refined()
        if line := hindsight.line_within(episode.start, episode.stop):
            gauge = NoiseGauge(cutter, cache, noise_elsewhere)
            line = gauge.line_over_noise(line, range(episode.start, episode.stop))
    return Event(
        sample_start=episode.start,
        sample_count=episode.stop - episode.start,
        time_s=timeline.time_of(episode.start),
        duration_s=(episode.stop - episode.start) / timeline.sample_rate,
        peak_offset_hz=offset_hz + (line.offset_hz if line else 0.0),
        snr_db=line.snr_db if line else None,
        line_db=line.height_db if line else None,
        statistic=episode.statistic,
        steady=episode.steady,
    )
