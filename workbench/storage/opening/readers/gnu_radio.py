"""GNU Radio's File Meta Sink: a header before each segment of samples, or all the headers in NAME.hdr."""

import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from workbench.errors import RecordingError
from workbench.progress import Checkpoint
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import beside
from workbench.storage.opening.containers.pmt import read_dictionary
from workbench.storage.opening.contents import MAX_PIECES, UNREAD, Change, Contents, from_unix_time
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.datatypes import sample_format

_FIXED_BYTES = 149  # a second dictionary, of stream tags, follows
_MOST_HEADER_BYTES = 1 << 20
_COMPONENTS = {0: "i8", 1: "i16_le", 2: "i32_le", 3: "i32_le", 5: "f32_le", 6: "f64_le"}


@dataclass(frozen=True)
class _Header:
    size: int  # its own
    data_bytes: int
    datatype: str | None
    rate: float | None
    center: float | None
    whole_seconds: int  # apart from the fraction, since together they overflow a float's digits
    fraction: float


def _is_header(head: bytes) -> bool:
    starts_a_dictionary = head[:3] in (b"\x09\x07\x02", b"\x07\x07\x02")
    return starts_a_dictionary and b"rx_rate" in head[:_FIXED_BYTES]


def _detached_headers(path: Path) -> ByteRange | None:
    found = beside(path, ".hdr")
    headers = ByteRange.whole(found) if found and found.is_file() else None
    return headers if headers and _is_header(headers.read(0, _FIXED_BYTES).tobytes()) else None


def _read(candidate: Candidate) -> Contents:
    whole = ByteRange.whole(candidate.path)
    detached = None if _is_header(candidate.head) else _detached_headers(candidate.path)
    notes: list[str] = []
    segments = list(_segments(whole, detached, candidate.checkpoint, notes))
    first = segments[0][0]
    if any(header.datatype != first.datatype for header, _ in segments):
        raise RecordingError("The GNU Radio headers change the sample format in mid-file, which is not supported.")
    if not (datatype := candidate.overrides.datatype or first.datatype):
        raise RecordingError("The GNU Radio header gives a sample type that is not supported.")
    runs = tuple(run for _, run in segments)
    return Contents(
        layout=Layout((whole, detached), (whole,)) if detached else Layout((whole,), runs),
        container="gnuradio",
        datatype=datatype,
        rate=first.rate,
        center=first.center,
        time=from_unix_time(first.whole_seconds + first.fraction),
        changes=list(_changes(segments, sample_format(datatype).sample_bytes)),
        notes=notes,
    )


def _segments(
    data: ByteRange, detached: ByteRange | None, checkpoint: Checkpoint, notes: list[str]
) -> Iterator[tuple[_Header, ByteRange]]:
    headers, header_at, data_at = detached or data, 0, 0
    for number in range(MAX_PIECES):
        checkpoint(header_at, headers.size)
        try:
            header = _header_at(headers.part(header_at))
        except ValueError as error:
            if not number:
                raise RecordingError(f"The GNU Radio header is damaged: {error}.") from error
            notes.append(
                f"Left {headers.size - header_at:,} byte(s) of {headers.path.name} {UNREAD} from a damaged header on."
            )
            return
        data_at += 0 if detached else header.size
        run = data.part(data_at, header.data_bytes)
        # A segment's length is filled in when it ends, so after a crash the last says 0.
        if not (detached or header.data_bytes or _is_header(data.read(data_at, _FIXED_BYTES).tobytes())):
            run = data.part(data_at)
            if run.size:
                notes.append("The last GNU Radio header was never finished, so the file was read to its end.")
        yield header, run
        data_at += run.size
        header_at = header_at + header.size if detached else data_at
        if header_at >= headers.size:
            return
    raise RecordingError(f"It has more than {MAX_PIECES:,} segments, which is past the limit.")


def _header_at(place: ByteRange) -> _Header:
    fixed = read_dictionary(io.BytesIO(place.read(0, _FIXED_BYTES).tobytes()))
    size, data_bytes, time = fixed.get("strt"), fixed.get("bytes"), fixed.get("rx_time")
    if not (isinstance(size, int) and isinstance(data_bytes, int) and data_bytes >= 0):
        raise ValueError("it does not say where the samples are")
    if not _FIXED_BYTES <= size <= _MOST_HEADER_BYTES:
        raise ValueError(f"it claims {size:,} bytes, and the limit is {_MOST_HEADER_BYTES:,}")
    tags: dict[str, Any] = {}
    with suppress(ValueError):  # a tag that we cannot read costs only the centre
        tags = read_dictionary(io.BytesIO(place.read(_FIXED_BYTES, size - _FIXED_BYTES).tobytes()))
    component = _COMPONENTS.get(fixed["type"]) if isinstance(fixed.get("type"), int) else None
    seconds, fraction = time if isinstance(time, tuple) and len(time) == 2 else (0, 0.0)
    rate = _number(fixed.get("rx_rate"))
    return _Header(
        size=size,
        data_bytes=data_bytes,
        datatype=component and ("c" if fixed.get("cplx") else "r") + component,
        rate=None if rate == 1 else rate,  # 1 is what a sink that was never told writes
        center=_number(tags.get("rx_freq")),
        whole_seconds=int(_number(seconds) or 0),
        fraction=_number(fraction) or 0.0,
    )


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and 0 < value < 1e13 else None


def _changes(segments: list[tuple[_Header, ByteRange]], sample_bytes: int) -> Iterator[Change]:
    sample = 0
    for (before, run), (header, _) in pairwise(segments):
        count = run.size // sample_bytes
        sample += count
        elapsed_s = header.whole_seconds - before.whole_seconds + header.fraction - before.fraction
        slip = round(elapsed_s * before.rate) - count if before.rate else 0
        missing = min(max(slip, 1), 1 << 40) if abs(slip) > 1 else 0  # a clock that steps back is a break too
        if missing or (header.rate, header.center) != (before.rate, before.center):
            time = from_unix_time(header.whole_seconds + header.fraction)
            yield Change(sample, header.center, header.rate, time, missing)


def _recognises(candidate: Candidate) -> bool:
    return _is_header(candidate.head) or _detached_headers(candidate.path) is not None


def _main_file(path: Path) -> Path | None:
    if path.suffix.lower() != ".hdr" or _detached_headers(path.with_suffix("")) is None:
        return None
    if not path.with_suffix("").is_file():
        raise RecordingError(f"{path.name} holds only GNU Radio's headers, and {path.stem} is missing.")
    return path.with_suffix("")


READER = Reader(read=_read, recognises=_recognises, main_file=_main_file)
