"""What a folder's list says of each recording. Names come at once, and the rest as each file is read."""

import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from workbench.jobs.opening.many_files import FileOutcome
from workbench.progress import Checkpoint
from workbench.sensing.tuning.span import span_of
from workbench.storage.annotate.annotations import Annotation
from workbench.storage.disk.names import META, beside
from workbench.storage.metadata import fields
from workbench.storage.opening.folders import recordings_in
from workbench.storage.opening.open_path import open_with
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording
from workbench.units import format_frequency, format_seconds

_LONGEST_LABEL = 80  # characters shown
_CLOCK_FROM_S = 100  # a longer length reads better as minutes and seconds


@dataclass(frozen=True)
class FolderEntry:
    path: Path
    name: str  # within the folder
    stamp: tuple[int, int] | None  # the file's time and size when it was listed
    is_read: bool = False
    facts: str = ""  # its frequency and length
    labels: str = ""  # with their counts, the commonest first
    problem: str = ""  # why it cannot be opened
    spans_hz: tuple[tuple[float, float], ...] = ()

    @cached_property
    def order(self) -> tuple[list[str | int], str]:
        """Numbers sort by their value, so night comes before night-2, and that before night-10."""
        pieces = re.split(r"([0-9]+)", self.name.casefold())
        return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], str(self.path)

    @cached_property
    def words(self) -> str:
        return "\n".join([self.name, self.facts, self.labels]).casefold()


def is_folder(path: Path) -> bool:
    """A pair may be named without its suffix, and wins over a folder of the same name."""
    return os.path.isdir(path) and beside(path, META) is None  # noqa: PTH112 (it never raises)


def entries_in(folder: Path) -> list[FolderEntry]:
    """Return them in order, unread."""
    entries = [
        FolderEntry(path, path.relative_to(folder).as_posix().removesuffix(META), _stamp_of(path))
        for path in recordings_in(folder)
    ]
    return sorted(entries, key=lambda entry: entry.order)


def read_entry(entry: FolderEntry, overrides: Overrides, checkpoint: Checkpoint) -> FolderEntry:
    with (outcome := FileOutcome(str(entry.path))).noting_failure():
        recording = open_with(entry.path, overrides, checkpoint)
        centers = sorted({each.center_hz for each in recording.captures if each.center_hz is not None})
        low, high = span_of(recording.sample_rate or 0.0, recording.format.is_complex)
        return replace(
            entry,
            is_read=True,
            facts=f"{_frequency(centers)}  ·  {_length(recording)}",
            labels=_labels(recording),
            spans_hz=tuple((center + low, center + high) for center in centers),
        )
    return replace(entry, is_read=True, problem=outcome.error or "")


def _stamp_of(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def _frequency(centers: list[float]) -> str:
    if not centers:
        return "no frequency"
    return " to ".join(dict.fromkeys(format_frequency(round(each, -2)) for each in (centers[0], centers[-1])))


def _length(recording: Recording) -> str:
    if (seconds := recording.duration_s) is None:
        return "no samples" if recording.dataset is None else "no rate"
    if seconds < _CLOCK_FROM_S:
        return format_seconds(seconds, 3)
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60} h {minutes % 60} min" if minutes >= 60 else f"{minutes} min {seconds} s"


def _labels(recording: Recording) -> str:
    texts = (Annotation(each, None).label for each in fields.objects(recording.document, "annotations"))
    counts = Counter(" ".join(text[:_LONGEST_LABEL].split()) or "unlabelled" for text in texts)
    listed = (label if count == 1 else f"{label} ×{count:,}" for label, count in counts.most_common())
    return ", ".join(listed) or "no labels"
