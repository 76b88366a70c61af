"""Writes boxes as recordings of their own: tuned, filtered and decimated."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from workbench.errors import RecordingError
from workbench.jobs.export.cutout import Cutout
from workbench.jobs.export.defaults import DECODER_MARGIN_S, DECODER_RATE
from workbench.jobs.export.pair import writing_pair
from workbench.jobs.export.sidecar import require_room_for
from workbench.jobs.noise.calibration import FEWEST_SAMPLES
from workbench.progress import Checkpoint, unwatched
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import COUNT, LABEL, LOWER, START, UPPER, Box
from workbench.storage.disk.names import SIGMF_VERSION, base_of, is_taken, pair_of
from workbench.storage.metadata.captures import Segment
from workbench.storage.metadata.extension import GENERATOR, declare
from workbench.storage.metadata.fields import Fields, format_timestamp
from workbench.storage.record.noise_sidecar import sidecar_holding, sidecar_of
from workbench.storage.recording import Recording

ORIGIN_KEY = "scs:origin"
_INHERITED = "core:author", "core:license", "core:hw", "core:geolocation"


class Extract(NamedTuple):
    cutout: Cutout
    name: Path  # with or without a SigMF suffix
    label: str = ""


class ExtractJob:
    """Every name is checked before anything is written. A pair appears only once it is whole."""

    def __init__(self, extracts: Sequence[Extract], recording: Recording | None, overwrite: bool = False) -> None:
        """`recording` is None for a live source."""
        self.written: list[Path] = []  # the metadata of each finished pair
        self._extracts, self._recording, self._overwrite = extracts, recording, overwrite
        for extract in extracts:
            self._require_free(extract.name)

    def run(self, checkpoint: Checkpoint = unwatched) -> None:
        total, done = sum(each.cutout.count * each.cutout.decimation for each in self._extracts), 0
        for extract in self._extracts:
            self._require_free(extract.name)
            meta, data = pair_of(extract.name)
            reference, sidecar = extract.cutout.reference(), None
            if reference and len(reference.samples) >= FEWEST_SAMPLES:
                sidecar = require_room_for(sidecar_holding(reference, sidecar_of(meta)), meta)
            with writing_pair(meta, data, _document(extract, self._recording), sidecar) as file:
                for samples in extract.cutout.batches():
                    checkpoint(done, total)
                    file.write(samples.astype("<c8", copy=False).tobytes())
                    done += len(samples) * extract.cutout.decimation
            self.written.append(meta)

    @property
    def caution(self) -> str:
        places = [each.cutout.first_not_finite for each in self._extracts if each.cutout.first_not_finite is not None]
        return (
            f"Samples that are NaN or infinite, from sample {min(places):,} on, were taken as zero." if places else ""
        )

    def _require_free(self, name: Path) -> None:
        meta, data = pair_of(name)
        if self._recording:
            self._recording.require_apart_from(meta, data)
        if not meta.parent.is_dir():
            raise RecordingError(f"Cannot write {meta}: there is no such folder.")
        if meta.is_dir() or data.is_dir():
            raise RecordingError(f"Cannot write {base_of(name)}: a folder has that name.")
        if is_taken(name) and not self._overwrite:
            raise RecordingError(f"{meta if meta.exists() else data} exists. Choose another name, or give --overwrite.")


def extract_boxes(
    timeline: Timeline,
    recording: Recording | None,
    boxes: Sequence[tuple[Box, str]],
    for_a_decoder: bool,
    path: Path,
    checkpoint: Checkpoint,
) -> str:
    """Write labelled boxes, and return in words where. One replaces `path`, and several are numbered."""
    margin_s, least_rate = (DECODER_MARGIN_S, DECODER_RATE) if for_a_decoder else (0, 0)
    margin, names = round(margin_s * timeline.sample_rate), [path] if len(boxes) == 1 else numbered(path, len(boxes))
    extracts = [
        Extract(
            Cutout(timeline, box._replace(start=box.start - margin, stop=box.stop + margin), least_rate), name, text
        )
        for (box, text), name in zip(sorted(boxes, key=lambda each: each[0].start), names, strict=True)
    ]
    job = ExtractJob(extracts, recording, overwrite=len(boxes) == 1)
    job.run(checkpoint)
    where = f"{job.written[0]} and {len(boxes) - 1} more" if len(boxes) > 1 else str(job.written[0])
    return f"{where}. {job.caution}".rstrip(". ")


def numbered(name: Path, count: int) -> list[Path]:
    """Return NAME-1, NAME-2..., with as many digits as keep them in order."""
    return [Path(f"{base_of(name)}-{number:0{len(str(count))}}") for number in range(1, count + 1)]


def _document(extract: Extract, recording: Recording | None) -> Fields:
    cutout, half_width = extract.cutout, (extract.cutout.upper_hz - extract.cutout.lower_hz) / 2
    origin: Fields = {
        "sample_start": cutout.start,
        "sample_count": cutout.stop - cutout.start,
        "sample_rate": cutout.timeline.sample_rate,
        "time_s": cutout.timeline.time_of(cutout.start),
        "lower_offset_hz": cutout.lower_hz,
        "upper_offset_hz": cutout.upper_hz,
    }
    header: Fields = {"core:datatype": "cf32_le", "core:sample_rate": cutout.rate, "core:version": SIGMF_VERSION}
    if recording:
        header |= {key: value for key, value in recording.document.get("global", {}).items() if key in _INHERITED}
        origin["name"] = recording.path.name
        if recording.members:
            origin["recording"] = recording.members[recording.member]
        if recording.channels > 1:
            origin["input_channel"] = recording.channel
    source = recording.path.name if recording else "a live source"
    header["core:description"] = f"Extracted from {source}, from sample {cutout.start}."
    header |= {"core:recorder": GENERATOR, ORIGIN_KEY: origin}
    declare(header)

    captures, annotations, position = [], [], 0
    for part in cutout.parts():
        captures.append({START: position} | _capture(cutout, part))
        center = captures[-1].get("core:frequency", 0.0)
        edges = {LOWER: center - half_width, UPPER: center + half_width}
        if extract.label:
            annotations.append({START: position, COUNT: cutout.count_in(part), LABEL: extract.label} | edges)
        position += cutout.count_in(part)
    return {"global": header, "captures": captures, "annotations": annotations}


def _capture(cutout: Cutout, part: Segment) -> Fields:
    entry: Fields = {f"scs:{name}": value for name, value in part.receiver.items()}
    if part.center_hz is not None:
        entry["core:frequency"] = part.center_hz + cutout.offset_hz
    if part.time:
        skipped = part.start - cutout.timeline.segment_at(part.start).start
        entry["core:datetime"] = format_timestamp(part.time + timedelta(seconds=skipped / cutout.timeline.sample_rate))
    return entry
