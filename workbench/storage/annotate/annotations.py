"""SigMF annotations as boxes in samples and hertz. Each keeps its own JSON, so an edit changes only its keys."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from workbench.errors import RecordingError
from workbench.storage.metadata import fields
from workbench.storage.metadata.captures import origin_of, read_captures, stated_rate
from workbench.storage.metadata.extension import (
    ACCEPTED_KEY,
    DETECTOR_KEY,
    GENERATOR,
    MADE_BY_KEY,
    OCCUPIED_KEY,
    PERSON,
    PROGRAM,
    SEAL_KEY,
    SYMBOL_RATE_KEY,
)
from workbench.storage.metadata.fields import Fields

if TYPE_CHECKING:
    from workbench.storage.recording import Recording

START, COUNT, LABEL, COMMENT = "core:sample_start", "core:sample_count", "core:label", "core:comment"
LOWER, UPPER, GENERATOR_KEY = "core:freq_lower_edge", "core:freq_upper_edge", "core:generator"

ROW_KEYS = [
    "sample_start",
    "sample_count",
    "time_s",
    "duration_s",
    "lower_hz",
    "upper_hz",
    "label",
    "comment",
    "generator",
    "made_by",
    "accepted",
    "symbol_rate_hz",
    "occupied_hz",
]


class Box(NamedTuple):
    start: int  # from the file's first sample
    stop: int
    lower: float | None  # from the centre of the capture where it starts; None is the span's edge
    upper: float | None

    def edges_in(self, span: tuple[float, float]) -> tuple[float, float]:
        """Return its edges, cut to the span. They are in the wrong order if it lies outside."""
        lower, upper = span[0] if self.lower is None else self.lower, span[1] if self.upper is None else self.upper
        return max(lower, span[0]), min(upper, span[1])


@dataclass(frozen=True, eq=False, slots=True)
class Annotation:
    fields: Fields  # never changed: an edit makes a new Annotation
    box: Box | None  # None if its numbers cannot be read. It is still kept.

    @property
    def label(self) -> str:
        # Before core:label there was core:description.
        return fields.text(self.fields, LABEL if LABEL in self.fields else "core:description")

    @property
    def comment(self) -> str:
        return fields.text(self.fields, COMMENT)

    @property
    def made_by(self) -> str | None:
        """Return "person" or "program", or None if another program's annotation does not say."""
        if (stated := self.fields.get(MADE_BY_KEY)) in (PERSON, PROGRAM):
            return str(stated)
        return PROGRAM if fields.text(self.fields, GENERATOR_KEY).startswith(GENERATOR) else None

    @property
    def accepted(self) -> bool | None:
        """Whether a person has drawn, edited or accepted it; None if that is not known."""
        stated = self.fields.get(ACCEPTED_KEY)
        return stated if isinstance(stated, bool) else None

    def figure(self, key: str) -> float | None:
        """Return a stored measurement, or None if there is none that can be read."""
        try:
            return fields.number(self.fields, key)
        except RecordingError:
            return None


class Placement:
    """Converts between boxes and the metadata's own numbers, whatever the user has corrected: see `corrections`."""

    def __init__(self, recording: "Recording") -> None:
        header, captures = recording.document.get("global", {}), read_captures(recording.document, [])
        self._origin, self._offset = origin_of(recording.document), fields.count(header, "core:offset") or 0
        self._starts = [capture.start for capture in captures]
        self._centers = [capture.center_hz or 0.0 for capture in captures]
        self._ends = [*self._starts[1:], recording.sample_count or 0]
        stated = stated_rate(header, captures[0], []) or recording.sample_rate
        self._rates = [capture.rate or stated for capture in captures]
        # At another rate than the stated one, every signal lies at another offset.
        corrected = recording.corrections.rate
        self._scales = [corrected / rate if corrected and rate else 1.0 for rate in self._rates]

    def read_all(self, entries: Iterable[Fields]) -> tuple[Annotation, ...]:
        return tuple(map(self.read, entries))

    def read(self, entry: Fields) -> Annotation:
        try:
            start, count = fields.count(entry, START) or 0, fields.count(entry, COUNT)
            lower, upper = fields.number(entry, LOWER), fields.number(entry, UPPER)
        except RecordingError:
            return Annotation(entry, None)
        start = self._from_file_start(start, entry)
        capture = self._capture_at(start)
        stop = max(start + 1, self._ends[capture]) if count is None else start + count
        if lower is not None and upper is not None and lower > upper:
            lower, upper = upper, lower
        center = 0.0 if self.has_offset_edges(entry, start) else self._centers[capture]
        edges = (None if edge is None else (edge - center) * self._scales[capture] for edge in (lower, upper))
        return Annotation(entry, Box(start, stop, *edges))

    def has_offset_edges(self, entry: Fields, start: int) -> bool:
        """Edges should be radio frequencies, but some programs write offsets. Then only offsets fall in the span."""
        capture = self._capture_at(start)
        center, rate = self._centers[capture], self._rates[capture]
        edges = [edge for key in (LOWER, UPPER) if (edge := fields.number(entry, key)) is not None]
        if not (edges and center and rate):
            return False
        reaches_the_span = min(edges) <= center + rate / 2 and max(edges) >= center - rate / 2
        return not reaches_the_span and max(map(abs, edges)) <= rate

    def make(self, box: Box, details: Fields) -> Annotation:
        entry = {START: int(box.start) + self._origin, COUNT: int(box.stop - box.start)}
        return self.read(entry | self._edges(box) | details)

    def placed(self, annotation: Annotation) -> Annotation:
        """Return it with its box written out anew."""
        if annotation.box is None:
            return annotation
        return self.make(
            annotation.box, {k: v for k, v in annotation.fields.items() if k not in (START, COUNT, LOWER, UPPER)}
        )

    def moved(self, annotation: Annotation, box: Box) -> Annotation:
        """Return it with a new box. What did not move stays as it was written, or left out."""
        old, entry = annotation.box, dict(annotation.fields)
        if old is None or old.start != box.start:
            entry[START] = int(box.start) + self._origin
        if old is None or old.stop != box.stop or (COUNT in entry and old.start != box.start):
            entry[COUNT] = int(box.stop - box.start)
        if (
            old is None
            or (old.lower, old.upper) != (box.lower, box.upper)
            or self._center_at(old.start) != self._center_at(box.start)
        ):
            entry |= self._edges(box)
        return self.read(entry)

    def _edges(self, box: Box) -> Fields:
        if box.lower is None or box.upper is None:
            return {}
        center, scale = self._center_at(box.start), self._scales[self._capture_at(box.start)]
        return {LOWER: round(float(center + box.lower / scale), 6), UPPER: round(float(center + box.upper / scale), 6)}

    def _from_file_start(self, start: int, entry: Fields) -> int:
        """Use the captures' origin, unless the number can only have been counted from the other."""
        if self._origin:
            return start - self._origin if start >= self._origin else start
        is_past_the_end = 0 < self._ends[-1] <= start
        # Version 1.0.0 of our extension always counted from core:offset, and had no seal.
        is_our_old_one = DETECTOR_KEY in entry and SEAL_KEY not in entry and GENERATOR_KEY in entry
        return start - self._offset if start >= self._offset and (is_past_the_end or is_our_old_one) else start

    def _capture_at(self, sample: int) -> int:
        return max(0, bisect_right(self._starts, sample) - 1)

    def _center_at(self, sample: int) -> float:
        return self._centers[self._capture_at(sample)]


def with_text(entry: Fields, key: str, text: str) -> Fields:
    """Return a copy with the text set, or the key removed if the text is empty."""
    return entry | {key: text} if text else {name: value for name, value in entry.items() if name != key}


def row_of(annotation: Annotation, recording: "Recording") -> dict[str, Any]:
    """Return it as a table's row. Edges are radio frequencies, or offsets where the centre is unknown."""
    row: dict[str, Any] = dict.fromkeys(ROW_KEYS)
    row |= {"label": annotation.label, "comment": annotation.comment}
    row["generator"] = fields.text(annotation.fields, GENERATOR_KEY)
    row |= {"made_by": annotation.made_by, "accepted": annotation.accepted}
    row |= {"symbol_rate_hz": annotation.figure(SYMBOL_RATE_KEY), "occupied_hz": annotation.figure(OCCUPIED_KEY)}
    if box := annotation.box:
        center = recording.center_at(box.start) or 0.0
        row |= {"sample_start": box.start, "sample_count": box.stop - box.start}
        for key, edge in ("lower_hz", box.lower), ("upper_hz", box.upper):
            row[key] = None if edge is None else round(center + edge, 3)
        if recording.sample_rate:
            run = recording.rate_run_at(box.start)
            row["time_s"] = run.start_s + (box.start - run.samples.start) / run.rate
            row["duration_s"] = (box.stop - box.start) / run.rate
    return row
