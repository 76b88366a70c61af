"""Linrad's .raw, which SDRplay recorders write too: a header of 41 bytes, then 16-bit samples."""

import struct
from typing import NamedTuple

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.contents import Contents, from_unix_time
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.samples.dataset import Layout

_FIELDS = struct.Struct("<ddiiiiiB")
_PLAIN, _WITH_A_RECEIVERS_CHUNK = (-1, -2), (-3, -4)  # what the first four bytes say
_IS_18_BITS, _IS_IQ = 1, 4


class _LinradHeader(NamedTuple):
    time: float
    center_mhz: float
    direction: int
    mode: int
    tuners: int
    converters: int
    rate: int
    has_calibration: int
    size: int


def _header_in(head: bytes) -> _LinradHeader | None:
    """Its mark is a likely value for samples, so every field must make sense too."""
    kind, chunk_size = struct.unpack_from("<iI", head.ljust(8))
    start = 8 + chunk_size if kind in _WITH_A_RECEIVERS_CHUNK else 4
    if kind not in _PLAIN + _WITH_A_RECEIVERS_CHUNK or len(head) < start + _FIELDS.size:
        return None
    header = _LinradHeader._make((*_FIELDS.unpack_from(head, start), start + _FIELDS.size))
    per_tuner = 2 if header.mode & _IS_IQ else 1
    has_channels = header.tuners in (1, 2) and header.converters == per_tuner * header.tuners
    is_tuned = 0 <= header.center_mhz < 1e6 and abs(header.direction) <= 1 and header.rate >= 1000
    return header if has_channels and is_tuned and 0 <= header.mode < 256 else None


def _read(candidate: Candidate) -> Contents:
    header, whole = _header_in(candidate.head), ByteRange.whole(candidate.path)
    assert header is not None
    if header.mode & _IS_18_BITS or header.has_calibration:
        what = "packed 18-bit samples" if header.mode & _IS_18_BITS else "calibration tables before its samples"
        raise RecordingError(f"It is a Linrad file with {what}. Convert it with Linrad's raw2wav.")
    return Contents(
        layout=Layout((whole,), (whole.part(header.size),)),
        container="linrad",
        datatype="ci16_le" if header.mode & _IS_IQ else "ri16_le",
        channels=header.tuners,
        swap_iq=header.direction < 0,
        rate=float(header.rate),
        center=round(header.center_mhz * 1e6, 3) or None,
        time=from_unix_time(header.time),
    )


READER = Reader(read=_read, recognises=lambda candidate: _header_in(candidate.head) is not None)
