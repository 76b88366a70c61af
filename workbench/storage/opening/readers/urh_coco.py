"""URH's .coco: a compressed tar of one file of bare samples."""

from pathlib import PurePosixPath

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.containers.archive_file import is_archive, open_archive
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.file_names import RAW_DATATYPES
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.samples.dataset import Layout


def _read(candidate: Candidate) -> Contents:
    with open_archive(candidate.path, candidate.checkpoint) as archive:
        if not archive.names:
            raise RecordingError("The archive holds no file.")
        first, *others = archive.names
        layout = Layout((ByteRange.whole(candidate.path),), (archive.data(first),))
        unread = sum(map(archive.size, others))
    # URH itself gives the member no extension, and writes floats.
    datatype = RAW_DATATYPES.get(PurePosixPath(first).suffix.lower(), "cf32_le")
    contents = Contents(layout=layout, container="coco", datatype=datatype)
    contents.note_unread(unread, "in the archive's other files")
    return contents


READER = Reader(
    read=_read,
    recognises=lambda candidate: candidate.path.suffix.lower() == ".coco" and is_archive(candidate.head),
    suffixes=(".coco",),
)
