"""A recording in a SigMF archive."""

from dataclasses import replace

from workbench.errors import RecordingError
from workbench.storage.disk.names import ARCHIVES, DATA, META
from workbench.storage.metadata import json_text
from workbench.storage.opening.building import build_recording, data_name, note_missing
from workbench.storage.opening.containers.archive_file import is_archive, open_archive
from workbench.storage.opening.containers.members import choose_member
from workbench.storage.opening.file_names import RAW_DATATYPES
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.recording import Recording


def _open(candidate: Candidate) -> Recording:
    path, overrides = candidate.path, candidate.overrides
    with open_archive(path, candidate.checkpoint) as archive:
        if not (names := [name[: -len(META)] for name in archive.recordings]):
            raise RecordingError(f"The archive holds no {META} file.")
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
    # Samples can begin with any bytes, and gzip's mark is short enough to come up by chance.
    suffix = candidate.path.suffix.lower()
    could_be_samples = suffix == DATA or (suffix in RAW_DATATYPES and candidate.head.startswith(b"\x1f\x8b"))
    return is_archive(candidate.head) and not could_be_samples


READER = Reader(is_sigmf=True, read=_open, recognises=_recognises, suffixes=ARCHIVES)
