"""Writes a recording, or a part of it, to new files.

A file appears only once it is whole, so cancelling a job leaves nothing behind.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path
from typing import BinaryIO

from workbench.counting import in_batches
from workbench.errors import RecordingError
from workbench.jobs.export.pair import naming_sidecar, writing_pair
from workbench.jobs.export.sidecar import sidecar_for
from workbench.progress import Checkpoint, unwatched
from workbench.storage.annotate.annotations import COUNT, LOWER, START, UPPER, Annotation
from workbench.storage.disk.atomic import replacing, write_atomically
from workbench.storage.disk.names import SIGMF_VERSION, pair_of
from workbench.storage.export.archive_writer import writing_archive
from workbench.storage.metadata import fields
from workbench.storage.metadata.captures import capture_entries
from workbench.storage.metadata.exact_json import serialise
from workbench.storage.metadata.extension import CONTAINER_KEY, PARTS_KEY, RATE_KEY, SWAP_KEY, declare, is_ours
from workbench.storage.metadata.fields import Fields
from workbench.storage.record.noise_sidecar import sidecar_of
from workbench.storage.recording import Recording
from workbench.storage.samples.packing import SDRANGEL_KEYS, Packing

_BLOCK = 1 << 20
_ABOUT_THE_BYTES = {
    "core:sha512",
    "core:dataset",
    "core:trailing_bytes",
    "core:metadata_only",
    CONTAINER_KEY,
    PARTS_KEY,
}
_TRUE_ONLY_OF_THE_WHOLE = {
    "core:offset",
    "core:num_channels",
    "core:collection",
    "core:data_doi",
    "core:meta_doi",
    SWAP_KEY,
}


def export_selection(
    recording: Recording,
    annotations: Sequence[Annotation],
    samples: range,
    path: Path,
    checkpoint: Checkpoint = unwatched,
) -> None:
    """Write the native samples of the channel on show as a pair, or as an archive if `path` ends in .sigmf."""
    samples = range(max(0, samples.start), min(samples.stop, recording.require_dataset().frame_count))
    if not samples:
        raise RecordingError("The selection holds no samples.")
    document = _excerpt_document(recording, annotations, samples)

    def copy_samples(file: BinaryIO) -> None:
        for start in samples[::_BLOCK]:
            file.write(recording.read_stored(start, min(_BLOCK, samples.stop - start)).data)
            checkpoint(start - samples.start, len(samples))

    if path.suffix.lower() != ".sigmf":
        meta, data = pair_of(path)
        recording.require_apart_from(meta, data)
        with writing_pair(meta, data, document, sidecar_for(recording, meta)) as file:
            copy_samples(file)
        return
    recording.require_apart_from(path)
    size = len(samples) * recording.format.sample_bytes
    sidecar = sidecar_for(recording, path)
    with ExitStack() as stack:  # which puts the sidecar in place last
        if sidecar:
            stack.enter_context(replacing(sidecar_of(path))).write(sidecar)
        with writing_archive(path, naming_sidecar(document, path) if sidecar else document, size) as file:
            copy_samples(file)
            if sidecar:  # an archive that lacks its own says so, and one beside another's could not
                sidecar_of(path).unlink(missing_ok=True)


def _excerpt_document(recording: Recording, annotations: Sequence[Annotation], samples: range) -> Fields:
    rate = recording.rate_run_at(samples.start).rate
    header = {k: v for k, v in _plain_header(recording, recording.document).items() if k not in _TRUE_ONLY_OF_THE_WHOLE}
    header |= {"core:datatype": recording.datatype, "core:sample_rate": rate, "core:version": SIGMF_VERSION}
    captures = []
    stops = [capture.start for capture in recording.captures[1:]] + [samples.stop]
    for capture, stop in zip(recording.captures, stops, strict=True):
        if (start := max(capture.start, samples.start)) < min(stop, samples.stop):
            skipped = start - capture.start
            entry = {k: v for k, v in capture.entry.items() if k not in ("core:header_bytes", "core:datetime")}
            entry[START] = start - samples.start
            if (own_rate := capture.rate or recording.sample_rate) != rate:
                entry[RATE_KEY] = own_rate
                declare(header)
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
            center = recording.center_at(box.start) or 0.0
            if box.lower is not None and box.upper is not None:  # the user may have overridden the centre
                entry |= {LOWER: center + box.lower, UPPER: center + box.upper}
            entries.append(entry)
    return {"global": header, "captures": captures, "annotations": sorted(entries, key=lambda entry: entry[START])}


def save_copy(recording: Recording, document: Fields, path: Path, checkpoint: Checkpoint = unwatched) -> None:
    """Write `document` as `path`, beside a plain .sigmf-data of every channel, which any SigMF reader can open."""
    meta, data = pair_of(path)
    if data.exists() and not meta.exists():  # the save dialog has asked only about the metadata
        raise RecordingError(f"{data} exists. Choose another name.")
    recording.require_apart_from(meta, data)
    if (dataset := recording.dataset) is None:
        write_atomically(meta, serialise(document))
        return
    header, layout = document.get("global", {}), dataset.layout
    is_plain = layout.runs == layout.files and layout.packing is Packing.PLAIN and not dataset.spare_bytes
    if is_plain and not header.keys() & {CONTAINER_KEY, PARTS_KEY}:  # the same bytes, so their checksum holds
        document = document | {"global": {key: value for key, value in header.items() if key != "core:dataset"}}
    else:
        captures = [{k: v for k, v in entry.items() if k != "core:header_bytes"} for entry in capture_entries(document)]
        document = document | {"global": _plain_header(recording, document), "captures": captures}
    with writing_pair(meta, data, document, sidecar_for(recording, meta)) as file:
        for frames in in_batches(range(dataset.frame_count), 4 * _BLOCK // dataset.frame_bytes):
            file.write(dataset.read_frames(frames.start, len(frames)).data)
            checkpoint(frames.start, dataset.frame_count)


def _plain_header(recording: Recording, document: Fields) -> Fields:
    """Return the global fields that still hold once the samples are out of their container."""
    is_widened = recording.require_dataset().layout.packing is not Packing.PLAIN
    outdated = _ABOUT_THE_BYTES | SDRANGEL_KEYS if is_widened else _ABOUT_THE_BYTES
    header = {key: value for key, value in document.get("global", {}).items() if key not in outdated}
    if isinstance(declared := header.get("core:extensions"), list):
        header["core:extensions"] = [each | {"optional": True} if is_ours(each) else each for each in declared]
    return header
