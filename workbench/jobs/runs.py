"""Runs of detections, and the annotations that they become."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from workbench.errors import RecordingError
from workbench.jobs.detect import DetectJob
from workbench.jobs.feed import Feed
from workbench.jobs.watch import Watch
from workbench.sensing.detector import Decision
from workbench.sensing.plan import Plan
from workbench.sources.timeline import Timeline
from workbench.storage import fields
from workbench.storage.annotations import GENERATOR_KEY, LABEL, Annotation, Box, Placement
from workbench.storage.edits import edited_document
from workbench.storage.extension import DETECT_GENERATOR, DETECTOR_KEY, detector_fields
from workbench.storage.fields import Fields
from workbench.storage.recording import Recording


@dataclass(frozen=True, slots=True)
class Run:
    start: int
    stop: int
    decisions: int
    statistic: float  # the highest T
    peak_offset_hz: float  # where that was


class RunCollector:
    def __init__(self, plan: Plan, timeline: Timeline) -> None:
        self.runs: list[Run] = []
        self._hop, self._timeline = plan.hop_samples, timeline
        self._next_start = -1

    def add(self, decisions: Iterable[Decision]) -> None:
        for decision in decisions:
            if not decision.detected or decision.statistic is None or decision.peak_offset_hz is None:
                continue
            start = decision.sample_start
            run = Run(start, start + decision.sample_count, 1, decision.statistic, decision.peak_offset_hz)
            if start == self._next_start and start != self._timeline.segment_at(start).start:
                last = self.runs.pop()
                strongest = max(last, run, key=lambda each: each.statistic)
                run = replace(strongest, start=last.start, stop=run.stop, decisions=last.decisions + 1)
            self.runs.append(run)
            self._next_start = start + self._hop


def annotations_for(
    runs: Iterable[Run], plan: Plan, watch: Watch, timeline: Timeline, placement: Placement
) -> list[Annotation]:
    settings, bf = detector_fields(plan.settings, watch.hertz, watch.absolute), plan.settings.bf
    annotations = []
    for run in runs:
        offset = watch.offset_from(timeline.segment_at(run.start).center_hz)
        details: Fields = {LABEL: "Detection", GENERATOR_KEY: DETECT_GENERATOR, DETECTOR_KEY: settings}
        details["scs:statistic"] = round(run.statistic, 4)
        annotations.append(placement.make(Box(run.start, run.stop, offset - bf, offset + bf), details))
    return annotations


def replacing_own(
    existing: Iterable[Annotation], fresh: Sequence[Annotation], generator: str, examined: Timeline
) -> tuple[Annotation, ...]:
    """Return the annotations with `fresh` in place of what `generator` made before in the time examined."""

    def is_outdated(annotation: Annotation) -> bool:
        box, own = annotation.box, annotation.fields.get(GENERATOR_KEY) == generator
        return own and box is not None and box.start < examined.stop and box.stop > examined.start

    return (*(annotation for annotation in existing if not is_outdated(annotation)), *fresh)


def require_annotatable(recording: Recording | None) -> Recording:
    if recording is None:
        raise RecordingError("A live source cannot be annotated. Record it first.")
    recording.require_metadata().require_writable()
    return recording


def save_annotations(recording: Recording, fresh: Sequence[Annotation], generator: str, examined: Timeline) -> str:
    """Return a line that says what was saved."""
    existing = Placement(recording).read_all(fields.objects(recording.document, "annotations"))
    entries = [annotation.fields for annotation in replacing_own(existing, fresh, generator, examined)]
    recording.require_metadata().save(edited_document(recording.document, entries, {}))
    return f"Saved {len(fresh):,} annotation(s) in {recording.require_metadata().path}."


class DetectionAnnotator:
    """Saves a job's runs of detections. It refuses a place that cannot be written before the job begins."""

    def __init__(self, feed: Feed, job: DetectJob, shortest_run: int) -> None:
        self._recording, self._job, self._shortest_run = require_annotatable(feed.recording), job, shortest_run
        self._collector = RunCollector(job.plan, job.timeline)
        self.add = self._collector.add

    def save(self) -> str:
        job, runs = self._job, [run for run in self._collector.runs if run.decisions >= self._shortest_run]
        fresh = annotations_for(runs, job.plan, job.watch, job.timeline, Placement(self._recording))
        return save_annotations(self._recording, fresh, DETECT_GENERATOR, job.timeline)
