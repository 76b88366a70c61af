"""Writes decisions, annotations and matrices to new files."""

from collections.abc import Iterable
from dataclasses import fields as dataclass_fields
from pathlib import Path

import numpy as np

from workbench.jobs.detect.job import DetectJob
from workbench.jobs.detect.moment import Moment
from workbench.jobs.opening.for_job import JobInput
from workbench.progress import Checkpoint
from workbench.sensing.decision import Decision
from workbench.sensing.steps import covariance
from workbench.storage.annotate.annotations import ROW_KEYS, Annotation, row_of
from workbench.storage.disk.atomic import replacing
from workbench.storage.export.tables import writing_csv
from workbench.storage.recording import Recording


def export_decisions(job_input: JobInput, path: Path, checkpoint: Checkpoint) -> None:
    job = DetectJob(job_input, warn=lambda _: None)  # the window gives its own warnings
    with writing_csv(path, [field.name for field in dataclass_fields(Decision)]) as add_rows:
        for step in job.steps(checkpoint=checkpoint):
            add_rows(vars(decision).values() for decision in step.decisions)


def export_annotations(annotations: Iterable[Annotation], recording: Recording, path: Path) -> None:
    with writing_csv(path, ROW_KEYS) as add_rows:
        add_rows(row_of(annotation, recording).values() for annotation in annotations)


def export_matrices(moment: Moment, path: Path) -> None:
    decision = moment.decision
    with replacing(path) as file:
        np.savez(
            file,
            version=1,
            M=moment.partial,
            C=covariance(moment.partial[moment.usable_bins]),
            offsets_hz=moment.offsets_hz,
            sample_start=decision.sample_start,
            sample_count=decision.sample_count,
            statistic=np.nan if decision.statistic is None else decision.statistic,
            threshold=decision.threshold,
        )
