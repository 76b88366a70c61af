"""The view of a source that jobs and the window work on."""

from bisect import bisect_right
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from workbench.sensing.band import span_of
from workbench.sensing.filters import Read, Samples, padded
from workbench.storage.captures import Segment
from workbench.storage.formats import SampleFormat


@dataclass(frozen=True, eq=False)
class Timeline:
    """Samples that can be read in any order, from any thread. It never changes once made."""

    identity: Hashable  # timelines that share it agree on every sample that both hold
    sample_rate: float
    format: SampleFormat
    segments: Sequence[Segment]  # in order, and at least one
    read: Read
    oldest: int = 0  # samples before this are no longer held

    @property
    def start(self) -> int:
        return max(self.segments[0].start, self.oldest)

    @property
    def stop(self) -> int:
        return self.segments[-1].stop

    @property
    def span(self) -> tuple[float, float]:
        return span_of(self.sample_rate, self.format.is_complex)

    def segment_at(self, sample: int) -> Segment:
        return self.segments[max(0, bisect_right(self.segments, sample, key=lambda s: s.start) - 1)]

    def segments_within(self, start: int, stop: int) -> Sequence[Segment]:
        first = bisect_right(self.segments, start, key=lambda s: s.stop)
        return self.segments[first : bisect_right(self.segments, stop - 1, key=lambda s: s.start)]

    def read_padded(self, start: int, count: int) -> Samples:
        """Read any samples, with zeros for those outside the timeline."""
        return self._between(self.start, self.stop)(start - self.start, count)

    def reader(self, segment: Segment) -> Read:
        """Return a reader that counts from the segment's start and sees zeros outside it."""
        return self._between(segment.start, segment.stop)

    def _between(self, first: int, stop: int) -> Read:
        return padded(lambda start, count: self.read(first + start, count), stop - first)
