"""The numeric arrays in a MAT-file of level 5, by MathWorks' "MAT-File Format".

SciPy's reader holds whole arrays in memory, which a long recording does not fit.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError
from workbench.progress import Checkpoint
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.containers.converted import unpacked

MAX_VARIABLES, MAX_UNPACKED_BYTES = 200, 8 << 30
_HEADER_BYTES, _BLOCK = 128, 1 << 20
_MATRIX, _COMPRESSED, _IS_COMPLEX = 14, 15, 0x800
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CLASSES = {6: "f8", 7: "f4", 8: "i1", 9: "u1", 10: "i2", 11: "u2", 12: "i4", 13: "u4", 14: "f8", 15: "f8"}
_DAMAGED = "The MATLAB file is damaged, or cut short."


class Part(NamedTuple):
    """The real or the imaginary values, by columns. They may be stored in a narrower type than their own."""

    data: ByteRange
    stored_as: np.dtype[Any]

    def read(self, start: int, count: int) -> NDArray[Any]:
        return self.data.read(start * self.stored_as.itemsize, count * self.stored_as.itemsize).view(self.stored_as)


class Variable(NamedTuple):
    shape: tuple[int, ...]
    kind: np.dtype[Any]
    parts: list[Part]

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def read_variables(whole: ByteRange, checkpoint: Checkpoint) -> dict[str, Variable]:
    order = {b"IM": "<", b"MI": ">"}.get(whole.read(_HEADER_BYTES - 2, 2).tobytes())
    if order is None:
        raise RecordingError(_DAMAGED)
    variables, room = dict[str, Variable](), MAX_UNPACKED_BYTES
    for number, (kind, body) in enumerate(_elements(whole.part(_HEADER_BYTES), order)):
        if number == MAX_VARIABLES:
            raise RecordingError(f"It has more than {MAX_VARIABLES:,} variables, which is past the limit.")
        if kind == _COMPRESSED:
            plain = unpacked(whole.path, _inflated(body, room, checkpoint))
            room -= plain.size
            kind, body = next(_elements(plain, order), (0, body))
        if kind == _MATRIX and (found := _numeric(body, order)):
            variables[found[0]] = found[1]
    return variables


def _elements(data: ByteRange, order: str) -> Iterator[tuple[int, ByteRange]]:
    while data.size >= 8:
        kind, size = struct.unpack(f"{order}II", data.read(0, 8).tobytes())
        if kind >> 16:  # up to four bytes share their tag's room
            yield kind & 0xFFFF, data.part(4, min(4, kind >> 16))
            data = data.part(8)
        elif size > data.size - 8:
            raise RecordingError(_DAMAGED)
        else:
            yield kind, data.part(8, size)
            data = data.part(8 + size + (0 if kind == _COMPRESSED else -size % 8))


def _inflated(packed: ByteRange, room: int, checkpoint: Checkpoint) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    for start in range(0, packed.size, _BLOCK):
        waiting = packed.read(start, _BLOCK).tobytes()
        while waiting and not inflater.eof:
            checkpoint(start, packed.size)
            try:
                block, waiting = inflater.decompress(waiting, _BLOCK), inflater.unconsumed_tail
            except zlib.error as error:
                raise RecordingError(_DAMAGED) from error
            if (room := room - len(block)) < 0:
                raise RecordingError(f"It unpacks to over {MAX_UNPACKED_BYTES >> 30} GiB, which is past the limit.")
            yield block
    yield inflater.flush()


def _numeric(body: ByteRange, order: str) -> tuple[str, Variable] | None:
    """Return None for text, cells, structures and objects."""
    elements = _elements(body, order)
    try:
        (flags,) = struct.unpack_from(f"{order}I", next(elements)[1].read(0, 4).tobytes())
        if flags & 0xFF not in _CLASSES:
            return None
        shape = tuple(next(elements)[1].read(0, 128).view(f"{order}u4").tolist())
        name = next(elements)[1].read(0, 64).tobytes().decode("ascii", "replace")
        stored = [next(elements) for _ in range(2 if flags & _IS_COMPLEX else 1)]
        parts = [Part(data, np.dtype(order + _TYPES[kind])) for kind, data in stored]
    except (StopIteration, KeyError, ValueError, struct.error) as error:
        raise RecordingError(_DAMAGED) from error
    if any(part.data.size != math.prod(shape) * part.stored_as.itemsize for part in parts):
        raise RecordingError(_DAMAGED)
    return name, Variable(shape, np.dtype("<" + _CLASSES[flags & 0xFF]), parts)
