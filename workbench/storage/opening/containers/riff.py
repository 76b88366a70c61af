"""The chunks of a WAV or RF64 file, allowing for writers that never got the sizes right."""

import re
import struct
from dataclasses import dataclass, field
from typing import BinaryIO

from workbench.errors import RecordingError
from workbench.progress import Checkpoint
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.contents import MAX_PIECES

_UNKNOWN_SIZE = 0xFFFFFFFF
_MOST_KEPT_BYTES = 1 << 16  # of any chunk but the data
_LARGEST_OTHER_CHUNK = 1 << 24


@dataclass
class Chunks:
    first: dict[bytes, bytes] = field(default_factory=dict)  # the start of the first chunk of each name
    data: list[ByteRange] = field(default_factory=list)
    stamps: dict[int, bytes] = field(default_factory=dict)  # a KiwiSDR's, by the number of the data chunk that follows
    unread_bytes: int = 0
    length_was_wrong: bool = False


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def read_chunks(whole: ByteRange, checkpoint: Checkpoint) -> Chunks:
    chunks, position = Chunks(), 12
    with whole.path.open("rb") as file:
        for _ in range(2 * MAX_PIECES):
            checkpoint(position, whole.size)
            if (found := _chunk_at(file, position, whole.size, after_data=bool(chunks.data))) is None:
                chunks.unread_bytes = max(0, whole.size - position)
                return chunks
            name, size = found
            position += 8
            if name == b"data":
                size = _true_data_size(file, position, size, whole.size, chunks)
                chunks.data.append(whole.part(position, size))
            elif name == b"kiwi":
                chunks.stamps[len(chunks.data)] = file.read(min(size, 10))
            elif name in (b"fmt ", b"ds64", b"auxi"):
                chunks.first.setdefault(name, file.read(min(size, _MOST_KEPT_BYTES)))
            position += size
            if size % 2 and not _chunk_at(file, position, whole.size):  # some writers leave the pad byte out
                position += 1
    raise RecordingError(f"It has more than {2 * MAX_PIECES:,} chunks, which is past the limit.")


def _chunk_at(file: BinaryIO, position: int, end: int, after_data: bool = True) -> tuple[bytes, int] | None:
    """Return a chunk's name and size, if that is what lies here. After data, it could be samples that look like one."""
    file.seek(min(position, end))
    if len(head := file.read(8)) < 8:
        return None
    name, size = struct.unpack("<4sI", head)
    fits = size <= min(end - position - 8, _LARGEST_OTHER_CHUNK)
    is_chunk = name in (b"data", b"kiwi") or not after_data or (fits and re.fullmatch(rb"[\w ]{4}", name))
    return (name, size) if is_chunk else None


def _true_data_size(file: BinaryIO, position: int, size: int, end: int, chunks: Chunks) -> int:
    """A recorder that crashed, or passed 4 GiB, leaves a size that leads neither to the end nor to another chunk."""
    if size == _UNKNOWN_SIZE and len(chunks.first.get(b"ds64", b"")) >= 16:
        (size,) = struct.unpack_from("<Q", chunks.first[b"ds64"], 8)
    stop, padded_stop = position + size, position + size + size % 2
    if end in (stop, padded_stop) or _chunk_at(file, padded_stop, end) or _chunk_at(file, stop, end):
        return size
    file.seek(min(padded_stop, end))
    is_a_music_tag = file.read(3) in (b"TAG", b"ID3") and end - stop < _LARGEST_OTHER_CHUNK
    if is_a_music_tag or (chunks.data and stop < end):  # between many data chunks, the rest is not all samples
        return size
    chunks.length_was_wrong = True
    return end - position
