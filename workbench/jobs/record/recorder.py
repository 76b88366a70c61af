"""Copies chosen stretches of a source's native samples into SigMF recordings."""

import math
import threading
from bisect import bisect_right
from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from workbench.errors import RecordingError
from workbench.sensing.noise.reference import NoiseReference
from workbench.sources.timeline import Doubt, Timeline
from workbench.storage.disk.names import free_name
from workbench.storage.metadata.captures import Segment
from workbench.storage.metadata.extension import GENERATOR
from workbench.storage.metadata.fields import Fields, format_timestamp
from workbench.storage.record.pair_writer import PairWriter, require_writable

_BLOCK_SAMPLES = 1 << 20
POSSIBLE_GAP, MOST_LOST_KEY = "Possible gap", "scs:lost_samples_at_most"


@dataclass
class _Wanted:
    identity: Hashable
    start: int
    stop: float


@dataclass(frozen=True)
class _Mark:
    identity: Hashable
    samples: range
    label: str
    facts: Fields = field(default_factory=dict)


class Recorder:
    """`keep` and `mark` may be called from any thread while another calls `write`.

    A retune, a gap or a new stretch starts a capture. A change of rate or a new self-calibration starts a
    recording, which takes the `header` of that moment.
    """

    def __init__(self, name: Path, header: Fields, *, overwrite: bool = False) -> None:
        require_writable(name, overwrite)
        self.paths: list[Path] = []
        self.seconds = 0.0
        self.bytes_written = self.lost_samples = 0
        self.header = header
        self._name, self._overwrite = name, overwrite
        self._lock = threading.Lock()
        self._wanted: deque[_Wanted] = deque()
        self._marks: list[_Mark] = []
        self._identity: Hashable = None
        self._writer: PairWriter | None = None
        self._captures: list[tuple[int, int]] = []  # where each starts in the source and in the file
        self._cursor = self._unreported_loss = 0
        self._reference: NoiseReference | None = None
        self._open_doubt: Doubt | None = None
        self._marked_doubts: set[Doubt] = set()

    def keep(self, timeline: Timeline, start: int, stop: float = math.inf) -> None:
        """Ask for samples, in rising order. With no `stop`, recording goes on through changes of rate."""
        with self._lock:
            last = self._wanted[-1] if self._wanted else None
            if last and last.identity == timeline.identity and start <= last.stop:
                last.stop = max(last.stop, stop)
            else:
                self._wanted.append(_Wanted(timeline.identity, start, stop))

    def mark(self, timeline: Timeline, samples: range, label: str, facts: Fields | None = None) -> None:
        with self._lock:
            self._marks.append(_Mark(timeline.identity, samples, label, facts or {}))

    def write(self, timeline: Timeline) -> None:
        """Write all that is wanted and has arrived."""
        if timeline.identity != self._identity:
            self._change_to(timeline)
        while (wanted := self._next_wanted()) is not None:
            start, stop = max(wanted.start, self._cursor), int(min(wanted.stop, timeline.stop))
            if (gone := min(stop, timeline.start) - start) > 0:
                self.lost_samples += gone
                self._unreported_loss += gone
                self._cursor = start = start + gone
            for segment in timeline.segments_within(start, stop):
                self._copy(timeline, segment, max(start, segment.start), min(stop, segment.stop))
            with self._lock:
                if wanted.stop > stop:
                    break
                self._wanted.popleft()
        self._note_doubts(timeline)
        self._write_marks()
        if self._writer:
            self._writer.catch_up()

    def close(self) -> None:
        self._end_file(math.inf)

    def _end_file(self, next_file_start: float) -> None:
        if writer := self._writer:
            if self._open_doubt:
                self._mark_doubt(self._open_doubt)
            with suppress(RecordingError):  # the writer tries again once it has freed its reserve
                self._write_marks(final_before=next_file_start)
            self._writer = None
            writer.close()
            if not writer.sample_count:
                self.paths.pop()

    def _next_wanted(self) -> _Wanted | None:
        with self._lock:
            return self._wanted[0] if self._wanted and self._wanted[0].identity == self._identity else None

    def _change_to(self, timeline: Timeline) -> None:
        self.close()
        with self._lock:
            old = [wanted for wanted in self._wanted if wanted.identity == self._identity]
            self._wanted = deque(wanted for wanted in self._wanted if wanted.identity != self._identity)
            if any(wanted.stop == math.inf for wanted in old):
                self._wanted.appendleft(_Wanted(timeline.identity, 0 if timeline.live else timeline.start, math.inf))
        self._identity, self._captures, self._cursor = timeline.identity, [], 0
        self._open_doubt, self._marked_doubts = None, set()

    def _note_doubts(self, timeline: Timeline) -> None:
        for doubt in timeline.doubts:
            if doubt.final and doubt not in self._marked_doubts:
                self._mark_doubt(doubt)
        self._open_doubt = next((doubt for doubt in timeline.doubts if not doubt.final), None)

    def _mark_doubt(self, doubt: Doubt) -> None:
        if self._captures and self._captures[0][0] < doubt.samples.stop and doubt.samples.start < self._cursor:
            self._marked_doubts.add(doubt)
            with self._lock:
                self._marks.append(_Mark(self._identity, doubt.samples, POSSIBLE_GAP, {MOST_LOST_KEY: doubt.most_lost}))

    def _copy(self, timeline: Timeline, segment: Segment, start: int, stop: int) -> None:
        if start >= stop:
            return
        if self._writer and timeline.reference_at(start) is not self._reference:
            self._end_file(start)
        if self._writer is None:
            name = free_name(self._name) if self.paths else self._name
            self._reference, self._captures = timeline.reference_at(start), []
            self._writer = PairWriter(
                name, timeline.format, timeline.sample_rate, self.header, self._overwrite, self._reference
            )
            self.paths.append(self._writer.meta_path)
        if not self._captures or start != self._cursor or start == segment.start or self._unreported_loss:
            self._begin_capture(self._writer, timeline, segment, start)
        for first in range(start, stop, _BLOCK_SAMPLES):
            stored = timeline.read_stored(first, count := min(_BLOCK_SAMPLES, stop - first))
            self._writer.append(stored)
            self._cursor = first + count
            self.seconds += count / timeline.sample_rate
            self.bytes_written += len(stored)

    def _begin_capture(self, writer: PairWriter, timeline: Timeline, segment: Segment, start: int) -> None:
        # Falling behind has already counted everything up to the oldest sample held.
        follows_gap = self._captures and start == segment.start and not self._unreported_loss
        lost_at_source = segment.lost_before if follows_gap else 0
        self.lost_samples += lost_at_source
        self._captures.append((start, writer.sample_count))
        capture: Fields = {"core:global_index": start - self._captures[0][0]}
        if segment.center_hz is not None:
            capture["core:frequency"] = segment.center_hz
        if segment.time:
            elapsed = timedelta(seconds=(start - segment.start) / timeline.sample_rate)
            capture["core:datetime"] = format_timestamp(segment.time + elapsed)
        capture |= {f"scs:{name}": value for name, value in segment.receiver.items()}
        if lost := lost_at_source + self._unreported_loss:
            capture["scs:lost_samples"], self._unreported_loss = lost, 0
        writer.begin_capture(capture)

    def _write_marks(self, final_before: float = 0) -> None:
        def is_due(mark: _Mark) -> bool:
            is_written = mark.samples.start < final_before or mark.samples.stop <= self._cursor
            return mark.identity == self._identity and is_written

        if self._writer is None or not self._writer.sample_count:
            return
        with self._lock:
            due = list(filter(is_due, self._marks))
            self._marks = [mark for mark in self._marks if not is_due(mark)]
        if annotations := list(self._annotations(due, self._writer.sample_count)):
            self._writer.annotate(*annotations)

    def _annotations(self, marks: list[_Mark], sample_count: int) -> Iterator[Fields]:
        def in_file(sample: int) -> int:
            number = bisect_right(self._captures, sample, key=lambda capture: capture[0]) - 1
            if number < 0:
                return 0
            source_start, file_start = self._captures[number]
            end = self._captures[number + 1][1] if number + 1 < len(self._captures) else sample_count
            return min(end, file_start + sample - source_start)

        for mark in marks:
            start = min(in_file(mark.samples.start), sample_count - 1)
            yield {
                "core:sample_start": start,
                "core:sample_count": max(1, in_file(mark.samples.stop) - start),
                "core:label": mark.label,
                "core:generator": f"{GENERATOR} record",
            } | mark.facts
