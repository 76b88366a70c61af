"""Record-on-detection, and where a recording should begin."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from workbench.errors import SettingsError
from workbench.jobs.detect.walk import Step
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import LOWER, UPPER
from workbench.storage.record.notes import TRIGGER

MAX_PRE_ROLL_S = 10.0
_MOST_OF_HISTORY = 2 / 3  # the rest is slack for a slow disk


@dataclass(frozen=True)
class Rolls:
    pre_s: float = 1.0
    post_s: float = 1.0
    run: int | None = None  # detections in a row that start a recording; None for presence

    def __post_init__(self) -> None:
        if not 0 <= self.pre_s <= MAX_PRE_ROLL_S:
            raise SettingsError(f"The time kept from before a trigger must be from 0 to {MAX_PRE_ROLL_S:g} s.")
        if not 0 <= self.post_s <= 86_400:
            raise SettingsError("The post-roll must be from 0 s to a day.")
        if self.run is not None and self.run < 1:
            raise SettingsError("A trigger needs at least one detection.")


def start_before(timeline: Timeline, plan: Plan | None, sample: int, seconds: float) -> int:
    """Return a sample about `seconds` earlier where a decision starts, so that a replay has the same windows."""
    # Samples from before a self-calibration would need a file of their own.
    earliest = max([timeline.start, *(start for start, _ in timeline.references if start <= sample)])
    most = _MOST_OF_HISTORY * timeline.capacity if timeline.capacity else math.inf
    start = max(earliest, sample - round(min(seconds * timeline.sample_rate, most)))
    if plan is None:
        return start
    segment = timeline.segment_at(start)
    if start >= segment.stop:  # it lies in a gap
        return start
    start -= (start - segment.start) % plan.hop_samples
    return start if start >= earliest else start + plan.hop_samples


class Trigger:
    def __init__(self, recorder: Recorder, rolls: Rolls) -> None:
        self._recorder, self._rolls = recorder, rolls
        self._run = range(0)  # the samples of the latest detections in a row
        self._run_length, self._next_in_run = 0, -1
        self._marked: tuple[Hashable, int] | None = None  # the timeline and start of the latest episode

    def consider(self, step: Step, plan: Plan, watch: WatchedFrequency) -> None:
        if self._rolls.run:
            self._follow_runs(step, plan, watch, self._rolls.run)
            return
        for episode in step.episodes:
            samples = range(episode.start, episode.stop)
            self._keep(step.timeline, plan, samples)
            if (this := (step.timeline.identity, episode.start)) != self._marked:
                self._marked = this
                self._mark(step.timeline, samples[: plan.window_samples], plan, watch)

    def _follow_runs(self, step: Step, plan: Plan, watch: WatchedFrequency, needed: int) -> None:
        for decision in step.decisions:
            if not decision.detected:
                self._next_in_run = -1
                continue
            start = decision.sample_start
            follows, self._next_in_run = start == self._next_in_run, start + plan.hop_samples
            self._run = range(self._run.start if follows else start, start + decision.sample_count)
            self._run_length = self._run_length + 1 if follows else 1
            if self._run_length >= needed:
                self._keep(step.timeline, plan, self._run)
            if self._run_length == needed:
                self._mark(step.timeline, self._run, plan, watch)

    def _mark(self, timeline: Timeline, samples: range, plan: Plan, watch: WatchedFrequency) -> None:
        center_hz = timeline.segment_at(samples.start).center_hz
        middle_hz, bf = (center_hz or 0.0) + watch.offset_from(center_hz), plan.settings.bf
        self._recorder.mark(timeline, samples, TRIGGER, {LOWER: middle_hz - bf, UPPER: middle_hz + bf})

    def _keep(self, timeline: Timeline, plan: Plan, samples: range) -> None:
        start = start_before(timeline, plan, samples.start, self._rolls.pre_s)
        self._recorder.keep(timeline, start, samples.stop + round(self._rolls.post_s * timeline.sample_rate))
