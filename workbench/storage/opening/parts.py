"""Opens a recording that its writer split into several files, as one."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from workbench.errors import RecordingError
from workbench.storage.annotate.annotations import START, Placement
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import DATA, META, base_of, beside
from workbench.storage.metadata import fields
from workbench.storage.metadata.extension import CONTAINER_KEY, PARTS_KEY, RATE_KEY, declare, is_ours
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import MetadataFile
from workbench.storage.opening.building import build_recording, data_name
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording
from workbench.storage.samples.dataset import Layout

MAX_PARTS = 10_000
JOINED = ".joined"  # in the name of the whole's metadata
_COUNTER = re.compile(r"(?P<before>.*?)(?<!\d)(?P<number>\d{1,5})(?P<after>(\.[a-z][\w-]*)?)", re.IGNORECASE)
_TRUE_ONLY_OF_A_PART = ("core:sha512", "core:offset", "core:trailing_bytes", "core:dataset", CONTAINER_KEY)


def following_file(path: Path) -> Path | None:
    """Return x_002.wav for x_001.wav, or x_001.wav for x.wav, if there is such a file."""
    names = [f"{path.stem}{mark}{number}{path.suffix}" for number in ("001", "01", "1", "002", "2") for mark in "_- ."]
    if counter := _COUNTER.fullmatch(path.name):
        number = str(int(counter["number"]) + 1).zfill(len(counter["number"]))
        names.insert(0, counter["before"] + number + counter["after"])
    return next(filter(None, (beside(path.parent / name, "") for name in names)), None)


def hint_of_parts(path: Path, continues_in: Path | None, overrides: Overrides) -> list[str]:
    """Many programs number separate recordings too, so files are never joined unasked."""
    is_counted = re.search(r"[ _.-]\d{3}(\.\w+)?$", path.name)
    following = continues_in or (following_file(path) if is_counted else None)
    return (
        [f"It may go on in {following.name}; read them as one with --join."] if following and not overrides.join else []
    )


def joined(first: Recording, overrides: Overrides, open_file: Callable[[Path], Recording]) -> Recording:
    """Return `first` with all that follows it. Its annotations are saved in a file of their own."""
    if first.members or PARTS_KEY in first.document.get("global", {}):
        return first
    sidecar = Path(f"{_numbered_file(first)}{JOINED}{META}")
    for saved in sidecar, Path(f"{first.path}{JOINED}{META}"):  # earlier releases also wrote the second
        if saved.exists():
            return open_file(saved)
    parts, seen = [first], {_numbered_file(first).name}
    while (path := _file_after(parts[-1])) and path.name not in seen:
        if len(parts) == MAX_PARTS:
            raise RecordingError(f"There are more than {MAX_PARTS:,} parts, which is past the limit.")
        seen.add(path.name)
        parts.append(open_file(path))
    if len(parts) == 1:
        return replace(first, notes=(*first.notes, "No file continues this one, so there was nothing to join."))
    layout = layout_across(parts)
    notes = [*dict.fromkeys(note for part in parts for note in part.notes)]
    notes.append(f"Joined {len(parts):,} files, up to {_numbered_file(parts[-1]).name}.")
    whole = build_recording(sidecar, _document_across(parts), layout, overrides, notes)
    return replace(whole, metadata=MetadataFile(sidecar, digest=None))


def _numbered_file(part: Recording) -> Path:
    """Return the file that the writer named. Annotating it adds a sidecar, which then stands as its path."""
    data = part.path.with_name(data_name(base_of(part.path).name, part.document))
    return data if part.path.name in (data.name + META, data.stem + META) and data.suffix != DATA else part.path


def _file_after(part: Recording) -> Path | None:
    return part.continues_in or following_file(_numbered_file(part))


def layout_across(parts: list[Recording]) -> Layout:
    first = parts[0]
    files: list[ByteRange] = []
    runs: list[ByteRange] = []
    for part in parts:
        dataset = part.require_dataset()
        layout = dataset.layout
        is_packed_alike = layout.packing is first.require_dataset().layout.packing
        if (part.format, part.channels) != (first.format, first.channels) or not is_packed_alike:
            raise RecordingError(
                f"{part.path.name} cannot be joined to {first.path.name}: their sample formats differ."
            )
        files += layout.files
        runs += layout.runs
        # A writer of headers starts each file on a whole sample; a splitter of bytes does not.
        if layout.runs[0].offset:
            runs[-1] = runs[-1].part(0, max(0, runs[-1].size - dataset.spare_bytes))
    return Layout(tuple(files), tuple(runs), layout.packing)


def _document_across(parts: list[Recording]) -> Fields:
    first = parts[0]
    header = {key: value for key, value in first.document["global"].items() if key not in _TRUE_ONLY_OF_A_PART}
    header |= {PARTS_KEY: [_numbered_file(part).name for part in parts], "core:metadata_only": True}
    header["core:extensions"] = [each for each in _declared(header) if not is_ours(each)]
    declare(header, optional=False)
    captures, annotations, start = [], [], 0
    for part in parts:
        for capture in part.captures:
            entry = {key: value for key, value in capture.entry.items() if key != "core:header_bytes"}
            entry[START] = start + capture.start
            if start and capture.time == first.captures[0].time:  # it dates the whole, and not this part
                entry.pop("core:datetime", None)
            if (rate := capture.rate or part.sample_rate) != first.sample_rate:
                entry[RATE_KEY] = rate
            captures.append(entry)
        for annotation in Placement(part).read_all(fields.objects(part.document, "annotations")):
            annotations.append(annotation.fields | ({START: start + annotation.box.start} if annotation.box else {}))
        start += part.require_dataset().frame_count
    return {"global": header, "captures": captures, "annotations": annotations}


def _declared(header: Fields) -> list[object]:
    declared = header.get("core:extensions")
    return declared if isinstance(declared, list) else []
