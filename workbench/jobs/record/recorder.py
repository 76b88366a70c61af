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

from workbench.errors import RecordingError, SettingsError
from workbench.sensing.noise.reference import NoiseReference
from workbench.sources.timeline import Doubt, Timeline
from workbench.storage.annotate.seal import sealed
from workbench.storage.disk.names import free_name
from workbench.storage.metadata.captures import Segment
from workbench.storage.metadata.exact_json import serialise
from workbench.storage.metadata.extension import FIND_GENERATOR, GENERATOR
from workbench.storage.metadata.fields import Fields, format_timestamp
from workbench.storage.record.notes import POSSIBLE_GAP
from workbench.storage.record.pair_writer import PairWriter, require_writable
from workbench.units import format_bytes

_BLOCK_SAMPLES = 1 << 20
MOST_LOST_KEY = "scs:lost_samples_at_most"
# Under a limit on disk use, metadata is charged at more than it takes, and some room is left for the last boxes.
_ENTRY_BYTES, _FILE_BYTES, _SPARE_BYTES = 800, 16_000, 32_000
_LOWEST_LIMIT = 100_000


def require_disk_limit(most_bytes: float | None) -> None:
    if most_bytes is not None and not _LOWEST_LIMIT <= most_bytes < math.inf:
        raise SettingsError(f"A limit on disk use must be at least {format_bytes(_LOWEST_LIMIT)}, such as 20GB.")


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
    recording, which takes the `header` of that moment. Once its files would pass `most_bytes` in all, it `is_full`
    and writes no more.
    """

    def __init__(self, name: Path, header: Fields, *, overwrite: bool = False, most_bytes: float | None = None) -> None:
        require_writable(name, overwrite)
        require_disk_limit(most_bytes)
        self.most_bytes, self.is_full = most_bytes, False
        self._other_bytes = _SPARE_BYTES  # on the disk, beside the samples
        self.paths: list[Path] = []
        self.seconds = 0.0
        self.bytes_written = self.lost_samples = self.signals = 0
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

    @property
    def samples_in_file(self) -> range:
        """From the first to the last that the open file has of the source's."""
        return range(self._captures[0][0], self._cursor) if self._writer and self._captures else range(0)

    @property
    def entries_in_file(self) -> int:
        return self._writer.entry_count if self._writer else 0

    def keep(self, timeline: Timeline, start: int, stop: float = math.inf) -> None:
        """Ask for samples, in rising order. With no `stop`, recording goes on through changes of rate."""
        with self._lock:
            last = self._wanted[-1] if self._wanted else None
            if last and last.identity == timeline.identity and start <= last.stop:
                last.stop = max(last.stop, stop)
            else:
                self._wanted.append(_Wanted(timeline.identity, start, stop))

    def mark(self, timeline: Timeline, samples: range, label: str, facts: Fields | None = None) -> None:
        self._add_mark(_Mark(timeline.identity, samples, label, facts or {}))

    def write(self, timeline: Timeline, until: float = math.inf) -> None:
        """Write all that is wanted and has arrived, short of the sample `until`."""
        if timeline.identity != self._identity:
            self._change_to(timeline)
        while not self.is_full and (wanted := self._next_wanted()) is not None:
            start, stop = max(wanted.start, self._cursor), int(min(wanted.stop, timeline.stop, until))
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
        self._end_file(self._cursor if self.is_full else math.inf)

    def end_file(self) -> None:
        """Whatever is written next begins a recording of its own."""
        self._end_file(self._cursor)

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

    def _add_mark(self, mark: _Mark) -> None:
        self._charge(_ENTRY_BYTES)
        with self._lock:
            self._marks.append(mark)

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
            self._add_mark(_Mark(self._identity, doubt.samples, POSSIBLE_GAP, {MOST_LOST_KEY: doubt.most_lost}))

    def _copy(self, timeline: Timeline, segment: Segment, start: int, stop: int) -> None:
        if start >= stop or self.is_full:
            return
        if self._writer and timeline.reference_at(start) is not self._reference:
            self._end_file(start)
        if (stop := self._within_the_limit(timeline, start, stop)) <= start:
            return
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

    def _within_the_limit(self, timeline: Timeline, start: int, stop: int) -> int:
        """Return where to stop, with room left for a capture, and for a new file if one is needed."""
        if self.most_bytes is None:
            return stop
        if self._writer is None:
            reference = timeline.reference_at(start)
            self._charge(_FILE_BYTES + len(serialise(self.header)) + (8 * len(reference.samples) if reference else 0))
        room = self.most_bytes - self.bytes_written - self._other_bytes - _ENTRY_BYTES
        last = start + int(room // timeline.format.sample_bytes)
        self.is_full = last < stop
        return min(stop, last)

    def _charge(self, size: int) -> None:
        with self._lock:
            self._other_bytes += size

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
        self._charge(_ENTRY_BYTES)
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
            self.signals += sum(each["core:generator"] == FIND_GENERATOR for each in annotations)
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
            entry = {
                "core:sample_start": start,
                "core:sample_count": max(1, in_file(mark.samples.stop) - start),
                "core:label": mark.label,
                "core:generator": f"{GENERATOR} record",
            } | mark.facts
            # A later search replaces the finder's boxes, unless their seal shows that they have been edited.
            yield sealed(entry) if entry["core:generator"] == FIND_GENERATOR else entry
