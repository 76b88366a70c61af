"""Captures, and the unbroken stretches that they make up."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any

from workbench.errors import RecordingError
from workbench.storage.metadata import fields
from workbench.storage.metadata.extension import RATE_KEY
from workbench.storage.metadata.fields import Fields

CAPTURE_RATE_KEYS = RATE_KEY, "sdrangel:sample_rate"
_RECEIVER_KEYS = (
    *("gain_db", "ppm", "agc", "bias_tee"),
    *("antenna", "if_bandwidth_hz", "stage_gains_db", "converter_offset_hz"),
)
_CLOCK_TOLERANCE_S = 1.0  # some recorders stamp captures to the second


@dataclass(frozen=True)
class Capture:
    start: int  # from the file's first sample
    center_hz: float | None = None
    time: datetime | None = None
    global_index: int | None = None
    header_bytes: int = 0
    entry: Fields = field(default_factory=dict)  # as it was written
    rate: float | None = None  # its own, which SigMF's core has no key for

    @property
    def receiver(self) -> dict[str, Any]:
        return {name: self.entry[f"scs:{name}"] for name in _RECEIVER_KEYS if f"scs:{name}" in self.entry}


@dataclass(frozen=True)
class Segment:
    """Samples with no gap or retune among them. No dwell or window spans two segments."""

    start: int
    stop: int
    center_hz: float | None
    growing: bool = False  # a live source is still adding to it
    time: datetime | None = None  # of its first sample
    receiver: Mapping[str, Any] = field(default_factory=dict, compare=False)  # gain, ppm and the like
    lost_before: int = 0

    @property
    def length(self) -> int:
        return self.stop - self.start


def capture_entries(document: Fields) -> list[Fields]:
    return fields.objects(document, "captures" if "captures" in document else "capture")


def origin_of(document: Fields) -> int:
    """Return the index that captures and annotations give to the file's first sample.

    That should be core:offset, but many writers count from the file's start all the same. Their captures show it.
    """
    offset = fields.count(document.get("global", {}), "core:offset") or 0
    starts = [fields.count(entry, "core:sample_start") or 0 for entry in capture_entries(document)]
    return offset if min(starts, default=offset) >= offset else 0


def read_captures(document: Fields, notes: list[str]) -> list[Capture]:
    """Return the captures in order, counted from the file's first sample. The first is at 0."""
    entries, origin = capture_entries(document), origin_of(document)
    captures = [
        Capture(
            start=(fields.count(entry, "core:sample_start") or 0) - origin,
            center_hz=fields.number(entry, "core:frequency"),
            time=fields.timestamp(entry, "core:datetime"),
            global_index=fields.count(entry, "core:global_index"),
            header_bytes=fields.count(entry, "core:header_bytes") or 0,
            entry=entry,
            rate=_own_rate(entry),
        )
        for entry in entries
    ]
    if "captures" not in document:
        notes.append('No "captures" section: ' + ('read "capture" instead.' if entries else "assumed one capture."))
    if any("core:sample_start" not in entry for entry in entries):
        notes.append("A capture has no core:sample_start: assumed 0.")
    if any(c.time is None and "core:datetime" in entry for c, entry in zip(captures, entries, strict=True)):
        notes.append("Ignored a core:datetime that is not a date.")
    if not captures:
        return [Capture(0)]

    if any(before.start > after.start for before, after in pairwise(captures)):
        notes.append("The captures are out of order: sorted them.")
    captures.sort(key=lambda capture: capture.start)
    if not origin and fields.count(document.get("global", {}), "core:offset"):
        notes.append("Captures start before core:offset: counted them and annotations from the file's first sample.")
    if captures[0].start > 0:
        notes.append(f"The first capture starts at sample {captures[0].start:,}: applied it from sample 0.")
        captures.insert(0, Capture(0, captures[0].center_hz, rate=captures[0].rate))
    return captures


def _own_rate(entry: Fields) -> float | None:
    for key in CAPTURE_RATE_KEYS:
        with suppress(RecordingError):
            if (rate := fields.number(entry, key)) and 1e-3 <= rate <= 1e12:
                return rate
    return None


def segments_of(captures: Sequence[Capture], sample_count: int, sample_rate: float) -> list[Segment]:
    """Join the captures that carry straight on from each other."""
    openers = [
        capture
        for before, capture in zip([None, *captures], captures, strict=False)
        if before is None or _breaks(before, capture, sample_rate)
    ]
    stops = [min(capture.start, sample_count) for capture in openers[1:]] + [sample_count]
    return [
        Segment(capture.start, stop, capture.center_hz, time=capture.time, receiver=capture.receiver)
        for capture, stop in zip(openers, stops, strict=True)
        if stop > capture.start
    ]


def _breaks(before: Capture, capture: Capture, sample_rate: float) -> bool:
    distance = capture.start - before.start
    if (capture.center_hz, capture.receiver) != (before.center_hz, before.receiver):
        return True
    if capture.global_index is not None:
        known = before.start if before.global_index is None else before.global_index
        return capture.global_index != known + distance
    if before.time and capture.time:
        return abs((capture.time - before.time).total_seconds() - distance / sample_rate) > _CLOCK_TOLERANCE_S
    return False


def stated_rate(header: Fields, first: Capture, notes: list[str]) -> float | None:
    if first.rate:
        return first.rate
    try:
        rate = fields.number(header, "core:sample_rate")
        for key in "core:sample_rate", "core:sampling_rate":
            if rate is None and (rate := fields.number(first.entry, key)):
                notes.append(f"Took the sample rate from the first capture's {key}, as early versions had it.")
    except RecordingError as error:
        notes.append(f"Ignored the sample rate: {error}")
        return None
    if rate is not None and not 1e-3 <= rate <= 1e12:
        notes.append(f"Ignored an impossible sample rate of {rate:g}.")
        return None
    return rate
