"""Runs the detector over a source from start to end."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from workbench.errors import SettingsError, SourceError
from workbench.jobs.base.forked import SharedFlag
from workbench.jobs.base.parallel import cores
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.cautions import MAY_BE_THE_RECEIVER, presence_caution, wide_signal_caution
from workbench.jobs.detect.events import Event, events_in, learnt_line_event
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.strength import NoiseGauge
from workbench.jobs.detect.walk import DecisionWalk, Step
from workbench.jobs.noise.calibration import median_power_dbfs
from workbench.jobs.noise.from_recording import NOT_SELF_CALIBRATED, RecordingCalibration, calibrate_recording
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.tuning.cautions import (
    CLIPPING,
    band_cautions,
    blind_spot_caution,
    guessed_noise_power,
    needs_noise_power,
    noting_clipping,
    threshold_cautions,
)
from workbench.jobs.tuning.starting_point import describe_fit, suggest_watch, suited_to
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.decision import Decision
from workbench.sensing.detect.pipeline import pipeline_for
from workbench.sensing.frontend.dwells import FAULT_EXPLANATIONS
from workbench.sensing.tuning.plan import make_plan, require_length
from workbench.sensing.tuning.settings import Settings
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.units import format_rate

_MOST_THREADS = 8  # one more than the cores fills the gaps where a thread waits for the interpreter
_LIVE_CACHE_BYTES, _SPECTRA_BYTES = 16 << 20, 4 << 20

OnSkip = Callable[[Timeline, range], None]


class DetectJob:
    """Checks everything when made, so that iterating fails only if the source does."""

    def __init__(
        self, job_input: JobInput, warn: Callable[[str], None], threads: int | None = None, may_fork: bool = False
    ) -> None:
        self._input, self._warn, self._threads = job_input, warn, threads or min(_MOST_THREADS, cores() + 1)
        self._may_fork, self._clipping = may_fork, SharedFlag()
        self._spectra, self._was_present = TileCache(_SPECTRA_BYTES), False
        self._warned: set[str] = set()
        self.timeline = job_input.first
        settings = job_input.settings
        if job_input.given is not None:
            settings = suited_to(self.timeline, settings, job_input.watch, job_input.given)
        self.plan = make_plan(settings, self.timeline.sample_rate, job_input.reference)
        for note in describe_fit(job_input.settings, settings):
            warn(note)
        if needs_noise_power(self.plan):
            self._guess_noise_power()
        if not job_input.stream:
            require_length(self.plan, max(segment.length for segment in self.timeline.segments))
        self.watch, self.watch_reason = (
            (job_input.watch, "") if job_input.watch else suggest_watch(self.timeline, settings)
        )
        self.calibration = self._calibrate() if job_input.calibrates_itself else None
        self._unreported = self.calibration if self.calibration and self.calibration.lines else None
        self.offsets = self._usable_segments()
        self.pipeline = pipeline_for(self.plan, next(iter(self.offsets.values())), self.timeline.format.is_complex)
        cautions = [*threshold_cautions(self.pipeline), blind_spot_caution(self.pipeline)]
        if self.plan.settings.false_per_hour != Settings().false_per_hour:
            cautions.append(presence_caution(self.pipeline))
        for caution in filter(None, cautions):
            self._warn_once(caution)

    @property
    def watching(self) -> str:
        return self.watch.describe(next(iter(self.offsets)).center_hz)

    def __iter__(self) -> Iterator[Decision]:
        for step in self.steps():
            yield from step.decisions

    def events(self) -> Iterator[Event]:
        for step in self.steps():
            yield from self.events_in(step)

    def events_in(self, step: Step) -> list[Event]:
        events = events_in(step, self.plan, self.watch, self._spectra, self._input.noise_elsewhere)
        if any(event.steady for event in events) and not self.plan.reference:
            self._warn_once(MAY_BE_THE_RECEIVER)
        if self._unreported:  # the decisions ignore a line that the calibration learnt, but it may be a carrier
            events, self._unreported = [learnt_line_event(self._unreported, self.plan, self.timeline), *events], None
        return events

    def steps(self, on_skip: OnSkip = lambda *_: None, checkpoint: Checkpoint = unwatched) -> Iterator[Step]:
        """Yield decisions and spells of presence as they are found."""

        def skipped(samples: range) -> None:
            self._warn(f"The detector fell behind and skipped {len(samples):,} samples from {samples.start:,}.")
            on_skip(timeline, samples)

        timeline, done = self.timeline, 0
        if self._input.stream:
            walk = DecisionWalk(
                self.plan, self.watch, timeline.start, cache=TileCache(_LIVE_CACHE_BYTES), on_skip=skipped
            )
        else:
            walk = DecisionWalk(self.plan, self.watch, timeline.start, threads=self._threads, may_fork=self._may_fork)
        try:
            for timeline in self._input.timelines:
                yield Step(timeline, [], [])  # so that a recorder keeps up between decisions
                for _, decisions, episodes in walk.advance(noting_clipping(timeline, self._clipping)):
                    if decisions:
                        done = decisions[-1].sample_start - timeline.start
                        self._warn_about(decisions)
                    self._was_present |= bool(episodes)
                    if timeline.time_shift_s:
                        decisions = [replace(each, time_s=timeline.time_of(each.sample_start)) for each in decisions]
                    yield Step(timeline, decisions, episodes)
                    checkpoint(done, timeline.stop - timeline.start)
        except SourceError:
            yield walk.finish(timeline)  # what was on when the source was lost is still an event
            raise
        yield walk.finish(timeline)
        if self._input.stream:
            require_length(self.plan, timeline.stop)
        if not self._was_present:
            self._warn_of_a_wide_signal(timeline)

    def _warn_of_a_wide_signal(self, timeline: Timeline) -> None:
        segment = timeline.segments[-1] if self._input.stream else max(self.offsets, key=lambda each: each.length)
        with suppress(SettingsError):  # a stream may end on a segment that is too short
            cutter = SegmentCutter(timeline, segment, self.plan, self.watch)
            gauge = NoiseGauge(cutter, self._spectra, self._input.noise_elsewhere)
            if caution := wide_signal_caution(gauge.spread_within(range(segment.start, segment.stop))):
                self._warn(caution)

    def _calibrate(self) -> RecordingCalibration | None:
        try:
            calibration = calibrate_recording(self.timeline, self.plan, self.watch)
        except SettingsError as error:
            self._warn(f"{NOT_SELF_CALIBRATED} {error}")
            return None
        self.plan = replace(self.plan, reference=calibration.reference)
        self._warn(calibration.describe())
        return calibration

    def _guess_noise_power(self) -> None:
        timeline, stream = self.timeline, self._input.stream
        if stream:
            for timeline in stream.timelines():
                if timeline.stop >= timeline.sample_rate:  # a second is enough
                    break
        level = median_power_dbfs(timeline, self.plan.window_samples)
        self.plan = replace(self.plan, settings=replace(self.plan.settings, noise_dbfs=level))
        self._warn_once(f"{guessed_noise_power(level)} Give --noise-power or --noise-ref if it is not.")

    def _warn_about(self, decisions: list[Decision]) -> None:
        if self._clipping:
            self._warn_once(CLIPPING)
        for problem in {decision.problem for decision in decisions if decision.problem}:
            self._warn_once(f"Some windows were not judged: {FAULT_EXPLANATIONS[problem]}.")

    def _usable_segments(self) -> dict[Segment, float]:
        offsets, refusals = {}, []
        for segment in self.timeline.segments:
            try:
                if not self._input.stream:
                    require_length(self.plan, segment.length)
                is_complex = self.timeline.format.is_complex
                offsets[segment] = self.watch.checked_offset(self.plan, is_complex, segment.center_hz)
            except SettingsError as error:
                refusals.append((segment, error))
        if not offsets:
            raise max(refusals, key=lambda refusal: refusal[0].length)[1]
        if refusals:
            self._warn_once(
                f"Skipped {len(refusals)} of {len(self.timeline.segments)} captures, the first at sample "
                f"{refusals[0][0].start:,}: they are shorter than one decision or do not cover the band."
            )
        for offset in set(offsets.values()):
            for warning in band_cautions(self.plan, offset):
                self._warn_once(warning)
        return offsets

    def _warn_once(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warn(warning)


def jobs_for(
    job_input: JobInput, warn: Callable[[str], None], threads: int | None = None, may_fork: bool = False
) -> list[DetectJob]:
    """Return a job for each of the source's rates, all on one band. A stretch that cannot be judged is left out."""
    jobs: list[DetectJob] = []
    refusals = []
    for part in job_input.parts():
        try:
            jobs.append(DetectJob(replace(part, watch=jobs[0].watch) if jobs else part, warn, threads, may_fork))
        except SettingsError as error:
            refusals.append((part.first, error))
    if not jobs:
        raise refusals[0][1]
    for timeline, refusal in refusals:
        warn(f"Skipped the stretch at {format_rate(timeline.sample_rate)} from sample {timeline.start:,}. {refusal}")
    return jobs
