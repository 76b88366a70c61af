"""Works out what kind of recording a path is, finds its files, and opens it."""

import os
from dataclasses import replace
from pathlib import Path, PurePosixPath

from workbench.errors import RecordingError, SettingsError, os_reason
from workbench.sensing.settings import require_finite, require_sample_rate
from workbench.storage import fields, json_text, raw, wav
from workbench.storage.archive import Checkpoint, is_archive, open_archive
from workbench.storage.dataset import ByteRange
from workbench.storage.extension import SWAP_KEY, declare
from workbench.storage.fields import Fields
from workbench.storage.metadata_file import MetadataFile
from workbench.storage.names import ARCHIVES, COLLECTION, DATA, META, base_of, beside
from workbench.storage.recording import Recording
from workbench.storage.sigmf_reader import Overrides, build_recording, global_fields


def open_recording(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    center: float | None = None,
    datatype: str | None = None,
    recording: str | int | None = None,
    input_channel: int | None = None,
    swap_iq: bool | None = None,
) -> Recording:
    """Open SigMF in any form, a raw file or a WAV, without reading its samples.

    `rate`, `center` and `datatype` supply or override what the file says. `recording` is a name or
    number within an archive or a collection. Recordings and input channels count from 0.
    """
    member = None if recording is None else str(recording)
    return open_with(Path(path), Overrides(rate, center, datatype, member, input_channel, swap_iq))


def open_with(path: Path, overrides: Overrides, checkpoint: Checkpoint = lambda: None) -> Recording:
    if overrides.rate is not None:
        require_sample_rate(overrides.rate)
    if overrides.center is not None:
        require_finite("The centre frequency", overrides.center)
    try:
        recording = _open(path, overrides, checkpoint)
    except OSError as error:
        raise RecordingError(f"Cannot read {error.filename or path}: {os_reason(error)}.") from error
    except RecordingError as error:
        if path.name not in str(error):
            error.args = (f"{path.name}: {error}",)
        raise
    if overrides.member is not None and not recording.members:
        raise SettingsError(f"{path.name} is a single recording, so there is none to choose with --recording.")
    return recording


def _open(path: Path, overrides: Overrides, checkpoint: Checkpoint) -> Recording:
    suffix = path.suffix.lower()
    if suffix in (META, COLLECTION):
        return _open_metadata(path, overrides)
    if suffix not in (DATA, *raw.RAW_DATATYPES) and path.is_file() and is_archive(_first_bytes(ByteRange.whole(path))):
        return _open_archive(path, overrides, checkpoint)
    if meta := beside(base_of(path), META):
        return _open_metadata(meta, overrides, chosen_data=path)
    if not path.is_file() and (found := next(filter(None, (beside(path, s) for s in (*ARCHIVES, COLLECTION))), None)):
        return _open(found, overrides, checkpoint)
    if path.is_dir():
        raise RecordingError(f"{path} is a folder. Choose a recording in it.")
    if (meta := beside(path.with_suffix(""), META)) and describes(meta, path):
        return _open_metadata(meta, overrides, chosen_data=path)

    data = ByteRange.whole(path)
    start = _first_bytes(data)
    if path.name.lower().endswith(ARCHIVES):
        return _open_archive(path, overrides, checkpoint)
    if suffix == ".wav" and not wav.is_wav(start) and not overrides.datatype:
        raise RecordingError(f"{path.name} has no WAV header. If it holds bare samples, give --format.")
    return _open_bare(path, data, wav.is_wav(start), overrides)


def _first_bytes(data: ByteRange) -> bytes:
    return data.map(0, min(data.size, 512)).tobytes() if data.size else b""


def describes(meta: Path, data: Path) -> bool:
    document = json_text.parse_object(json_text.read_limited(meta), meta.name, [])
    return global_fields(document).get("core:dataset") == data.name


def _open_metadata(
    meta: Path, overrides: Overrides, chosen_data: Path | None = None, in_collection: bool = False
) -> Recording:
    notes: list[str] = []
    text = json_text.read_limited(meta)
    document = json_text.parse_object(text, meta.name, notes)
    if "collection" in document and "global" not in document:
        if in_collection:
            raise RecordingError(f"{meta.name} is a collection within a collection.")
        return _open_collection(meta, document, overrides)
    name = _data_name(base_of(meta).name, document)
    data = beside(meta.parent / name.removesuffix(DATA), DATA if name.endswith(DATA) else "")
    homes = meta.parent.resolve(), meta.resolve().parent
    if data is None:
        _note_missing(name, document, notes)
    elif data != chosen_data and not any(data.resolve().is_relative_to(f) for f in homes):
        raise RecordingError(
            f"{name} is a link that leads out of the recording's folder. To follow it, open {name} itself."
        )
    recording = build_recording(meta, document, ByteRange.whole(data) if data else None, overrides, notes)
    return replace(recording, metadata=MetadataFile.as_read(meta, text))


def _data_name(base_name: str, document: Fields) -> str:
    name = fields.text(global_fields(document), "core:dataset")
    if name in (".", "..") or set(name) & set("/\\\0") or name[1:2] == ":":
        raise RecordingError(f"core:dataset must name a file in the same folder, but is {name[:80]!r}.")
    return name or base_name + DATA


def _note_missing(name: str, document: Fields, notes: list[str]) -> None:
    if not global_fields(document).get("core:metadata_only"):
        notes.append(f"The data file {name} is missing.")


def _choose(names: list[str], wanted: str | None) -> tuple[int, list[str]]:
    """Return the index of the wanted recording, and a note if there was a choice that nobody made."""
    listing = ", ".join(names[:8]) + ", …" * (len(names) > 8)
    if wanted is None:
        return 0, [f"Reading the first of {len(names)} recordings ({listing}); choose with --recording."] * (
            len(names) > 1
        )
    for spellings in names, [PurePosixPath(name).name for name in names], list(map(str, range(len(names)))):
        if wanted in spellings:
            return spellings.index(wanted), []
    raise SettingsError(f"There is no recording {wanted!r} in it. It holds: {listing}.")


def _open_collection(path: Path, document: Fields, overrides: Overrides) -> Recording:
    section = document["collection"]
    streams = section.get("core:streams") if isinstance(section, dict) else None
    entries = streams if isinstance(streams, list) else []
    # Early versions list [name, hash] pairs.
    listed = [e.get("name") if isinstance(e, dict) else e[0] if isinstance(e, list) and e else e for e in entries]
    if not (names := [name for name in listed if isinstance(name, str) and name]):
        raise RecordingError("The collection lists no recordings in core:streams.")
    index, notes = _choose(names, overrides.member)
    relative = PurePosixPath(names[index].replace("\\", "/"))
    base = base_of(path.parent / relative)
    leaves = relative.is_absolute() or ".." in relative.parts or set(names[index]) & set(":\0")
    meta = None if leaves else beside(base, META)
    if leaves or (meta and not meta.resolve().is_relative_to(path.parent.resolve())):
        raise RecordingError(f"The collection lists {names[index][:80]!r}, which is outside its folder.")
    if meta is None:
        raise RecordingError(f"The collection lists {names[index][:80]!r}, which is missing.")
    recording = _open_metadata(meta, overrides, in_collection=True)
    return replace(recording, path=path, members=tuple(names), member=index, notes=(*notes, *recording.notes))


def _open_archive(path: Path, overrides: Overrides, checkpoint: Checkpoint) -> Recording:
    with open_archive(path, checkpoint) as archive:
        if not (names := [name[: -len(META)] for name in archive.recordings]):
            raise RecordingError(f"The archive holds no {META} file.")
        index, notes = _choose(names, overrides.member)
        meta = archive.recordings[index]
        document = json_text.parse_object(archive.read(meta), meta, notes)
        folder, slash, base_name = names[index].rpartition("/")
        name = _data_name(base_name, document)
        if (member := archive.find(folder + slash + name)) is None:
            _note_missing(name, document, notes)
        data = archive.data(member) if member else None
    return replace(build_recording(path, document, data, overrides, notes), members=tuple(names), member=index)


def _open_bare(path: Path, data: ByteRange, is_wav: bool, overrides: Overrides) -> Recording:
    notes: list[str] = []
    facts = wav.wav_facts(path, notes) if is_wav else raw.facts_in_name(path, notes)
    if not is_wav:
        raw.note_name_facts(
            None if overrides.rate else facts.rate, facts.center if overrides.center is None else None, notes
        )
    # What the user says goes into the metadata, which annotating will save beside the file.
    stated = {"datatype": overrides.datatype, "rate": overrides.rate, "center": overrides.center}
    vars(facts).update({name: value for name, value in stated.items() if value is not None})
    document = raw.document_for(path, facts)
    if overrides.swap_iq:
        declare(document["global"])
        document["global"][SWAP_KEY] = True
    short = path.with_suffix("")
    taken = path.suffix.lower() != DATA and (beside(short, META) or beside(short, DATA))
    sidecar = MetadataFile(Path(f"{path if taken else short}{META}"), digest=None)
    return replace(build_recording(path, document, data, overrides, notes), metadata=sidecar)
