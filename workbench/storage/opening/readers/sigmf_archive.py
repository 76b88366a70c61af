"""A recording in a SigMF archive."""

from dataclasses import replace

from workbench.errors import RecordingError
from workbench.storage.disk.names import ARCHIVES, DATA, META
from workbench.storage.metadata import json_text
from workbench.storage.opening.building import build_recording, data_name, note_missing
from workbench.storage.opening.containers.archive_file import holds_a_tar, is_archive, open_archive
from workbench.storage.opening.containers.members import choose_member
from workbench.storage.opening.not_samples import kind_of
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.recording import Recording


def _open(candidate: Candidate) -> Recording:
    path, overrides = candidate.path, candidate.overrides
    with open_archive(path, candidate.checkpoint) as archive:
        if not (names := [name[: -len(META)] for name in archive.recordings]):
            kind, advice = kind_of(candidate.head) or ("an archive", "Unpack it first.")
            raise RecordingError(f"{path.name} is {kind}, and holds no {META} file. {advice}")
        index, notes = choose_member(names, overrides.member)
        meta = archive.recordings[index]
        document = json_text.parse_object(archive.read(meta), meta, notes)
        folder, slash, base_name = names[index].rpartition("/")
        name = data_name(base_name, document)
        if (member := archive.find(folder + slash + name)) is None:
            note_missing(name, document, notes)
        data = archive.data(member) if member else None
    return replace(build_recording(path, document, data, overrides, notes), members=tuple(names), member=index)


def _recognises(candidate: Candidate) -> bool:
    head = candidate.head
    is_bare_stream = head.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"BZh")) and not holds_a_tar(candidate.path)
    is_named = candidate.path.name.lower().endswith(ARCHIVES)
    return is_archive(head) and candidate.path.suffix.lower() != DATA and (is_named or not is_bare_stream)


READER = Reader(is_sigmf=True, read=_open, recognises=_recognises, suffixes=ARCHIVES)
