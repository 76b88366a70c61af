"""SigMF metadata with its data file, and collections of those."""

from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import COLLECTION, DATA, META, base_of, beside
from workbench.storage.metadata import fields, json_text
from workbench.storage.metadata.captures import capture_entries
from workbench.storage.metadata.extension import CONTAINER_KEY, PARTS_KEY
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import MetadataFile, require_finished
from workbench.storage.opening.building import (
    build_recording,
    data_name,
    global_fields,
    note_missing,
    require_plain_name,
)
from workbench.storage.opening.containers.members import choose_member
from workbench.storage.opening.contents import UNREAD, layout_for
from workbench.storage.opening.not_samples import HEAD_BYTES, require_samples
from workbench.storage.opening.parts import MAX_PARTS
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.recording import Recording
from workbench.storage.samples.dataset import Layout


def describes(meta: Path, data: Path) -> bool:
    document = json_text.parse_object(json_text.read_limited(meta), meta.name, [])
    return global_fields(document).get("core:dataset") == data.name


def _open_metadata(meta: Path, candidate: Candidate, in_collection: bool = False) -> Recording:
    notes: list[str] = []
    text = json_text.read_limited(meta)
    document = json_text.parse_object(text, meta.name, notes)
    require_finished(document, meta)
    if "collection" in document and "global" not in document:
        if in_collection:
            raise RecordingError(f"{meta.name} is a collection within a collection.")
        return _open_collection(meta, document, candidate)
    data, continues_in = _data_of(meta, document, candidate, notes)
    recording = build_recording(meta, document, data, candidate.overrides, notes)
    return replace(recording, metadata=MetadataFile.as_read(meta, text), continues_in=continues_in)


class _Data(NamedTuple):
    samples: ByteRange | Layout | None
    continues_in: Path | None = None


def _data_of(meta: Path, document: Fields, candidate: Candidate, notes: list[str]) -> _Data:
    header = global_fields(document)
    if parts := header.get(PARTS_KEY):
        if not isinstance(parts, list) or len(parts) > MAX_PARTS:
            raise RecordingError(f"{PARTS_KEY} must list at most {MAX_PARTS:,} files.")
        files = [meta.parent / require_plain_name(str(name), PARTS_KEY) for name in parts]
        for file in files:
            _require_allowed(file, meta, candidate)
        # The parts may have needed the user's word for their format, which is now in this metadata.
        return _Data(candidate.layout_of_parts(files, fields.text(header, "core:datatype")))
    name = data_name(base_of(meta).name, document)
    data = beside(meta.parent / name.removesuffix(DATA), DATA if name.endswith(DATA) else "")
    if data is None and name.lower().endswith(DATA + DATA):  # x.sigmf-data.sigmf-meta
        data = beside(base_of(meta), "")
    if data is None:
        note_missing(name, document, notes)
        return _Data(None)
    _require_allowed(data, meta, candidate)
    whole = ByteRange.whole(data)
    is_laid_out = header.get("core:trailing_bytes") or any(
        c.get("core:header_bytes") for c in capture_entries(document)
    )
    if data.suffix.lower() == DATA:
        if not (is_laid_out or candidate.overrides.force_samples):
            require_samples(whole.read(0, HEAD_BYTES).tobytes(), data.name)
        return _Data(whole)
    if is_laid_out and CONTAINER_KEY not in header:
        return _Data(whole, _named_next(data, header, candidate) if candidate.overrides.join else None)
    # The metadata does not say how to step over a header, so the file's own reader must.
    contents = candidate.contents_of(data, fields.text(header, "core:datatype"))
    notes += [note for note in contents.notes if UNREAD in note]  # the metadata settles the others
    layout = layout_for(contents, candidate.overrides.datatype or fields.text(header, "core:datatype"))
    return _Data(layout, contents.continues_in)


def _named_next(data: Path, header: Fields, candidate: Candidate) -> Path | None:
    try:
        return candidate.contents_of(data, fields.text(header, "core:datatype")).continues_in
    except RecordingError:  # its header is of a kind that only the metadata can step over
        return None


def _require_allowed(data: Path, meta: Path, candidate: Candidate) -> None:
    """Metadata from elsewhere must not be able to lead to any file on the disk."""
    homes = meta.parent.resolve(), meta.resolve().parent
    is_at_home = any(data.resolve().is_relative_to(home) for home in homes)
    if not (is_at_home or data == candidate.path or candidate.overrides.follow_links):
        raise RecordingError(
            f"{data.name} is a link that leads out of the recording's folder. "
            f"To follow it, open {data.name} itself, or give --follow-links."
        )


def _open_collection(path: Path, document: Fields, candidate: Candidate) -> Recording:
    overrides = candidate.overrides
    section = document["collection"]
    streams = section.get("core:streams") if isinstance(section, dict) else None
    entries = streams if isinstance(streams, list) else []
    listed = map(_stream_name, entries)
    if not (names := [name for name in listed if isinstance(name, str) and name]):
        raise RecordingError("The collection lists no recordings in core:streams.")
    index, notes = choose_member(names, overrides.member)
    relative = PurePosixPath(names[index].replace("\\", "/"))
    base = base_of(path.parent / relative)
    leaves = relative.is_absolute() or ".." in relative.parts or set(names[index]) & set(":\0")
    meta = None if leaves else beside(base, META)
    is_linked_out = meta and not meta.resolve().is_relative_to(path.parent.resolve())
    if leaves or (is_linked_out and not overrides.follow_links):
        raise RecordingError(f"The collection lists {names[index][:80]!r}, which is outside its folder.")
    if meta is None:
        raise RecordingError(f"The collection lists {names[index][:80]!r}, which is missing.")
    recording = _open_metadata(meta, candidate, in_collection=True)
    return replace(recording, path=path, members=tuple(names), member=index, notes=(*notes, *recording.notes))


def _stream_name(entry: object) -> object:
    if isinstance(entry, dict):
        return entry.get("name")
    if isinstance(entry, list) and entry:  # early versions list [name, hash] pairs
        return entry[0]
    return entry


def metadata_of(path: Path) -> Path | None:
    """Return the SigMF metadata that `path` is, or that describes it."""
    if path.suffix.lower() in (META, COLLECTION):
        return path
    if meta := beside(base_of(path), META) or beside(path, META):
        return meta
    sidecar = beside(path.with_suffix(""), META) if path.name else None
    return sidecar if sidecar and describes(sidecar, path) else None


def _open(candidate: Candidate) -> Recording:
    meta = metadata_of(candidate.path)
    assert meta is not None
    return _open_metadata(meta, candidate)


READER = Reader(
    is_sigmf=True,
    read=_open,
    recognises=lambda candidate: metadata_of(candidate.path) is not None,
    suffixes=(META, COLLECTION),
)
