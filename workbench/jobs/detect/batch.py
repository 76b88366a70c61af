"""Runs the detector over many files at once. One that fails does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from workbench.jobs.base.parallel import cores, in_order_with_progress
from workbench.jobs.detect.annotating import DetectionAnnotator
from workbench.jobs.detect.events import Event
from workbench.jobs.detect.job import jobs_for
from workbench.jobs.opening.for_job import open_input
from workbench.jobs.opening.many_files import FileOutcome
from workbench.jobs.opening.request import OpenRequest
from workbench.progress import Checkpoint
from workbench.sensing.decision import Decision


@dataclass
class FileResult(FileOutcome):
    decisions: list[Decision] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    saved: str | None = None  # what annotating did


class Batch:
    def __init__(self, paths: Sequence[str], request: OpenRequest, annotate: bool, shortest_run: int | None) -> None:
        self._paths, self._request, self._annotate, self._shortest_run = paths, request, annotate, shortest_run

    def results(self, checkpoint: Checkpoint) -> Iterator[FileResult]:
        return in_order_with_progress(self._run, self._paths, max(2, cores()), checkpoint)

    def _run(self, path: str, checkpoint: Checkpoint) -> FileResult:
        result = FileResult(path)
        with result.noting_failure():
            self._detect(result, result.warnings.append, checkpoint)
        return result

    def _detect(self, result: FileResult, warn: Callable[[str], None], checkpoint: Checkpoint) -> None:
        with open_input(replace(self._request, source=result.source), warn) as job_input:
            jobs = jobs_for(job_input, warn, threads=max(1, cores() // len(self._paths)))
            annotator = DetectionAnnotator(job_input, self._shortest_run) if self._annotate else None
            if jobs[0].watch_reason:
                warn(f"Watching {jobs[0].watching}: {jobs[0].watch_reason}.")
            for job in jobs:
                for step in job.steps(checkpoint=checkpoint):
                    events = job.events_in(step)
                    result.decisions += step.decisions
                    result.events += events
                    if annotator:
                        annotator.add(job, step, events)
            if annotator:
                result.saved = annotator.save()
