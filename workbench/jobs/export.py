"""Writes parts of a recording, and results, to new files. Long jobs yield their progress from 0 to 1.

Each file appears only once it is whole, so abandoning a job leaves nothing behind.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields as dataclass_fields
from datetime import timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np

from workbench.errors import RecordingError
from workbench.jobs.analysis import Moment
from workbench.jobs.detect import DetectJob
from workbench.sensing.detector import Decision
from workbench.sensing.statistic import covariance
from workbench.storage import fields
from workbench.storage.annotations import COUNT, GENERATOR_KEY, LOWER, START, UPPER, Annotation
from workbench.storage.archive_writer import writing_archive
from workbench.storage.atomic import replacing, write_atomically
from workbench.storage.extension import SWAP_KEY
from workbench.storage.fields import Fields
from workbench.storage.metadata_file import serialise
from workbench.storage.names import SIGMF_VERSION
from workbench.storage.recording import Recording
from workbench.storage.tables import writing_csv
from workbench.storage.writer import pair_of

_BLOCK = 1 << 20
_TRUE_ONLY_OF_THE_ORIGINAL = {SWAP_KEY} | {
    f"core:{key}"
    for key in ("sha512", "offset", "dataset", "trailing_bytes", "num_channels", "collection", "data_doi", "meta_doi")
}


def export_selection(
    recording: Recording, annotations: Sequence[Annotation], samples: range, path: Path
) -> Iterator[float]:
    """Write the native samples of the channel on show as a pair, or as an archive if `path` ends in .sigmf."""
    samples = range(max(0, samples.start), min(samples.stop, recording.require_dataset().frame_count))
    if not samples:
        raise RecordingError("The selection holds no samples.")
    document = _excerpt_document(recording, annotations, samples)

    def copy_samples(file: BinaryIO) -> Iterator[float]:
        for start in samples[::_BLOCK]:
            file.write(recording.read_stored(start, min(_BLOCK, samples.stop - start)).data)
            yield (start - samples.start) / len(samples)

    if path.suffix.lower() != ".sigmf":
        meta, data = pair_of(path)
        recording.require_apart_from(meta, data)
        with replacing(data) as file:
            yield from copy_samples(file)
        write_atomically(meta, serialise(document))
        return
    recording.require_apart_from(path)
    with writing_archive(path, document, len(samples) * recording.format.sample_bytes) as file:
        yield from copy_samples(file)


def _excerpt_document(recording: Recording, annotations: Sequence[Annotation], samples: range) -> Fields:
    rate = recording.require_rate()
    header = {k: v for k, v in recording.document.get("global", {}).items() if k not in _TRUE_ONLY_OF_THE_ORIGINAL}
    header |= {"core:datatype": recording.datatype, "core:sample_rate": rate, "core:version": SIGMF_VERSION}
    captures = []
    stops = [capture.start for capture in recording.captures[1:]] + [samples.stop]
    for capture, stop in zip(recording.captures, stops, strict=True):
        if (start := max(capture.start, samples.start)) < min(stop, samples.stop):
            skipped = start - capture.start
            entry = {k: v for k, v in capture.entry.items() if k not in ("core:header_bytes", "core:datetime")}
            entry[START] = start - samples.start
            if capture.center_hz is not None:
                entry["core:frequency"] = capture.center_hz
            if capture.time:
                entry["core:datetime"] = fields.format_timestamp(capture.time + timedelta(seconds=skipped / rate))
            if capture.global_index is not None:
                entry["core:global_index"] = capture.global_index + skipped
            captures.append(entry)
    entries = []
    for annotation in annotations:
        if (box := annotation.box) and (start := max(box.start, samples.start)) < (stop := min(box.stop, samples.stop)):
            entry = annotation.fields | {START: start - samples.start, COUNT: stop - start}
            center = [capture.center_hz for capture in recording.captures if capture.start <= box.start][-1] or 0.0
            if box.lower is not None and box.upper is not None:  # the user may have overridden the centre
                entry |= {LOWER: center + box.lower, UPPER: center + box.upper}
            entries.append(entry)
    return {"global": header, "captures": captures, "annotations": sorted(entries, key=lambda entry: entry[START])}


def save_copy(recording: Recording, document: Fields, path: Path) -> Iterator[float]:
    """Write `document` as `path`, beside an exact copy of the data file. SigMF keeps the two together."""
    meta, data = pair_of(path)
    if named := fields.text(document.get("global", {}), "core:dataset"):
        data = data.with_suffix(Path(named).suffix or ".dat")
        document = document | {"global": document["global"] | {"core:dataset": data.name}}
        if data.exists():  # the save dialog has asked only about the metadata
            raise RecordingError(f"{data} exists. Choose another name.")
    elif data.exists() and not meta.exists():
        raise RecordingError(f"{data} exists. Choose another name.")
    recording.require_apart_from(meta, data)
    if recording.dataset:
        source = recording.dataset.data
        with replacing(data) as file:
            for start in range(0, source.size, 4 * _BLOCK):
                file.write(source.map(start, min(4 * _BLOCK, source.size - start)).data)
                yield start / source.size
    write_atomically(meta, serialise(document))


def export_decisions(job: DetectJob, path: Path) -> Iterator[float]:
    with writing_csv(path, [field.name for field in dataclass_fields(Decision)]) as add_rows:
        for _, decisions in job.batches():
            add_rows(vars(decision).values() for decision in decisions)
            yield job.progress


def export_annotations(annotations: Iterable[Annotation], sample_rate: float, path: Path) -> None:
    columns = "sample_start sample_count time_s duration_s lower_hz upper_hz label comment generator"
    with writing_csv(path, columns.split()) as add_rows:
        for annotation in annotations:
            numbers: list[object] = [None] * 6
            if box := annotation.box:
                count, edges = box.stop - box.start, [fields.number(annotation.fields, key) for key in (LOWER, UPPER)]
                numbers = [box.start, count, box.start / sample_rate, count / sample_rate, *edges]
            add_rows([[*numbers, annotation.label, annotation.comment, fields.text(annotation.fields, GENERATOR_KEY)]])


def export_matrices(moment: Moment, path: Path) -> None:
    plan, decision = moment.plan, moment.decision
    with replacing(path) as file:
        np.savez(
            file,
            version=1,
            M=moment.partial,
            C=covariance(moment.partial[moment.usable_bins]),
            offsets_hz=moment.offset_hz + plan.bin_width * np.arange(-plan.half_bins, plan.half_bins + 1),
            sample_start=decision.sample_start,
            sample_count=decision.sample_count,
            statistic=np.nan if decision.statistic is None else decision.statistic,
            threshold=decision.threshold,
        )
