"""NumPy's .npy. Only its header is interpreted, so nothing is ever unpickled."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_if_told
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.datatypes import DATATYPES, datatype_of

_MARK = b"\x93NUMPY"
_MOST_HEADER_BYTES = 10_000


def _read(candidate: Candidate) -> Contents:
    if not candidate.head.startswith(_MARK):
        return bare_if_told(candidate, "NumPy")
    whole = ByteRange.whole(candidate.path)
    shape, dtype, start = _header(whole)
    size = math.prod(shape) * dtype.itemsize
    datatype, channels = _datatype_of(dtype), _columns(shape)
    if channels == 2 and datatype.startswith("r"):
        datatype, channels = f"c{datatype[1:]}", 1
    contents = Contents(
        layout=Layout((whole,), (whole.part(start, size),)), container="npy", datatype=datatype, channels=channels
    )
    if datatype.startswith("c") and dtype.kind != "c":
        contents.notes.append("Read the array's two columns as I and Q.")
    if start + size > whole.size:
        contents.notes.append(f"The file ends {start + size - whole.size:,} byte(s) before its array does.")
    contents.note_unread(whole.size - start - size, "after the array")
    return contents


def _header(whole: ByteRange) -> tuple[tuple[int, ...], np.dtype[Any], int]:
    """Return the shape in the order of the bytes, the type, and where the values start."""
    file = io.BytesIO(whole.read(0, _MOST_HEADER_BYTES + 12).tobytes())
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = npy_format.read_magic(file)
            read = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
            shape, is_fortran_order, dtype = read(file)
    except Exception as error:  # it lets several kinds through from Python's own parser
        raise RecordingError(f"The NumPy header is damaged, or over {_MOST_HEADER_BYTES:,} bytes long.") from error
    if any(length < 0 for length in shape):
        raise RecordingError(f"The NumPy header is damaged: it gives the shape {shape}.")
    return shape[::-1] if is_fortran_order else shape, dtype, file.tell()


def _datatype_of(dtype: np.dtype[Any]) -> str:
    component = np.dtype(f"{dtype.str[0]}f{dtype.itemsize // 2}") if dtype.kind == "c" else dtype
    if (name := datatype_of(component, dtype.kind == "c")) not in DATATYPES:
        raise RecordingError(f"The array holds {str(dtype)[:60]} values. Save it as complex64 or float32.")
    return name


def _columns(shape: tuple[int, ...]) -> int:
    lengths = [length for length in shape if length != 1]
    if len(lengths) <= 1:
        return 1
    if len(lengths) > 2 or not 0 < lengths[1] <= lengths[0]:
        raise RecordingError(
            f"The array is stored as {' × '.join(map(str, shape))}, which is not a sample or a few channels to a row. "
            "Save one signal, or numpy.ascontiguousarray of an array with a column for each channel."
        )
    return lengths[1]


READER = Reader(read=_read, recognises=lambda candidate: candidate.head.startswith(_MARK), suffixes=(".npy",))
