"""A recording's annotations as labelled boxes, each within one unbroken stretch of samples."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from workbench.jobs.dataset.choices import Choices
from workbench.sources.file import file_timelines
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import GENERATOR_KEY, Annotation, Placement
from workbench.storage.metadata import fields
from workbench.storage.metadata.captures import Segment
from workbench.storage.metadata.extension import CHANNEL_KEY, GENERATOR, PROGRAM
from workbench.storage.record.notes import is_recorders_note
from workbench.storage.recording import Recording

UNLABELLED = "unlabelled"
_LONGEST_LABEL = 200  # characters; an NPZ gives every example room for the longest


class LabelledBox(NamedTuple):
    number: int  # of its annotation in the metadata
    label: str
    samples: range
    lower_hz: float  # from its capture's centre, and within the span
    upper_hz: float
    made_by: str | None
    accepted: bool | None


@dataclass(frozen=True)
class CaptureBoxes:
    """One capture of one channel."""

    timeline: Timeline
    segment: Segment
    channel: int
    boxes: list[LabelledBox]


@dataclass(frozen=True)
class Labelled:
    parts: list[CaptureBoxes]  # all of them, with boxes or without
    unusable: int  # annotations that cannot be read, or lie outside the samples or the span
    other_labels: set[str]  # those that were not asked for

    @property
    def labels(self) -> frozenset[str]:
        return frozenset(box.label for part in self.parts for box in part.boxes)


def tidy_label(text: str) -> str:
    """Labels that differ only in spaces, or in how an accent is encoded, are one class."""
    text = unicodedata.normalize("NFC", text.encode(errors="replace").decode()).replace("\0", " ")
    return " ".join(text.split())[:_LONGEST_LABEL].rstrip() or UNLABELLED


def labelled_in(recording: Recording, choices: Choices) -> Labelled:
    annotations = Placement(recording).read_all(fields.objects(recording.document, "annotations"))
    wanted, other_labels, unusable = set(map(tidy_label, choices.labels)), set[str](), 0
    channels = {recording.channel: _InputChannel(recording)}
    for number, annotation in enumerate(annotations):
        label = tidy_label(annotation.label)
        if annotation.fields.get(GENERATOR_KEY) == f"{GENERATOR} record" and is_recorders_note(label):
            continue
        if choices.accepted_only and annotation.made_by == PROGRAM and not annotation.accepted:
            continue
        if wanted and label not in wanted:
            other_labels.add(label)
            continue
        named = annotation.fields.get(CHANNEL_KEY)
        channel = named if isinstance(named, int) and 0 <= named < recording.channels else recording.channel
        if channel not in channels:
            channels[channel] = _InputChannel(replace(recording, channel=channel))
        unusable += not channels[channel].add(number, label, annotation)
    return Labelled([part for each in channels.values() for part in each.parts.values()], unusable, other_labels)


class _InputChannel:
    def __init__(self, recording: Recording) -> None:
        self._recording, self._timelines = recording, file_timelines(recording)
        self.parts = {
            segment.start: CaptureBoxes(timeline, segment, recording.channel, [])
            for timeline in self._timelines
            for segment in timeline.segments
            if segment.length
        }

    def add(self, number: int, label: str, annotation: Annotation) -> bool:
        """Return whether any of it could be placed."""
        placed = list(self._pieces(annotation))
        for part, samples, lower, upper in placed:
            part.boxes.append(
                LabelledBox(number, label, samples, lower, upper, annotation.made_by, annotation.accepted)
            )
        return bool(placed)

    def _pieces(self, annotation: Annotation) -> Iterator[tuple[CaptureBoxes, range, float, float]]:
        if (box := annotation.box) is None:
            return
        first_center = self._recording.center_at(max(0, box.start)) or 0.0
        for timeline in self._timelines:
            lowest, highest = timeline.span
            for segment in timeline.segments_within(box.start, box.stop):
                retuned = (segment.center_hz or 0.0) - first_center  # the signal stays where it is on the dial
                lower = lowest if box.lower is None else max(lowest, box.lower - retuned)
                upper = highest if box.upper is None else min(highest, box.upper - retuned)
                samples = range(max(box.start, segment.start), min(box.stop, segment.stop))
                if samples and lower <= upper and lower < highest and upper > lowest:
                    yield self.parts[segment.start], samples, lower, upper


def spread_over(numbers: range, most: int) -> list[int]:
    """Return all, or else `most` that are evenly spaced."""
    count = min(len(numbers), most)
    return [numbers[(2 * place + 1) * len(numbers) // (2 * count)] for place in range(count)]
