"""What is inside a box: its samples, tuned and decimated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.counting import divide_up, in_batches
from workbench.errors import SettingsError
from workbench.sensing.dsp.channel import Channeliser
from workbench.sensing.dsp.filters import Read, Samples, read_from
from workbench.sensing.noise.reference import NoiseReference
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box
from workbench.storage.metadata.captures import Segment
from workbench.units import format_hertz, format_offset

MOST_SAMPLES, MOST_READ = 1 << 18, 1 << 24  # for a plot: kept, and read from the source
_NARROWEST = 1e-5  # of the rate; a narrower filter reads many millions of samples for each one of its own
_STEP_SAMPLES = 1 << 20


class Cutout:
    """A box, cut to the samples and the span that there are."""

    def __init__(self, timeline: Timeline, box: Box, least_rate: float = 0) -> None:
        rate, (lowest, highest) = timeline.sample_rate, timeline.span
        self.timeline, self._least_rate = timeline, least_rate
        self.first_not_finite: int | None = None  # the earliest such sample that has been read
        self.start, self.stop = max(box.start, timeline.start), min(box.stop, timeline.stop)
        if self.start >= self.stop:
            raise SettingsError("The box holds no samples.")
        lower, upper = lowest if box.lower is None else box.lower, highest if box.upper is None else box.upper
        if not (lower <= upper and lower < highest and upper > lowest):
            span = f"{format_offset(lowest)} to {format_offset(highest)}"
            raise SettingsError(f"The box lies outside the span, which reaches from {span}.")
        self.lower_hz, self.upper_hz = max(lower, lowest), min(upper, highest)
        if self.upper_hz - self.lower_hz < _NARROWEST * rate * 0.999:
            raise SettingsError(f"At this rate, a box must be at least {format_hertz(_NARROWEST * rate)} wide.")
        channel = Channeliser(timeline.read_padded, rate, self.lower_hz, self.upper_hz, least_rate)
        self.rate, self.decimation, self.offset_hz = channel.rate, channel.decimation, channel.offset_hz

    def parts(self) -> list[Segment]:
        """Return the segments, cut to the box."""
        return [
            replace(segment, start=max(segment.start, self.start), stop=min(segment.stop, self.stop))
            for segment in self.timeline.segments_within(self.start, self.stop)
        ]

    def count_in(self, part: Segment) -> int:
        return divide_up(part.length, self.decimation)

    @property
    def count(self) -> int:
        return sum(map(self.count_in, self.parts()))

    def batches(self) -> Iterator[Samples]:
        """Yield the samples. The filter reads beyond the box's ends, but never across a gap or a retune."""
        for part in self.parts():
            channel = self._channel_from(part.start)
            for batch in in_batches(range(self.count_in(part)), max(256, _STEP_SAMPLES // self.decimation)):
                yield channel.read(batch.start, len(batch)).astype(np.complex64, copy=False)

    def _channel_from(self, start: int) -> Channeliser:
        timeline, segment = self.timeline, self.timeline.segment_at(start)
        held = replace(segment, start=max(segment.start, timeline.start))
        read, skipped = timeline.reader(held), start - held.start

        def read_finite(first: int, count: int) -> Samples:
            """Through the filters, one NaN would spoil many samples."""
            samples = read(skipped + first, count)
            if (is_finite := np.isfinite(samples)).all():
                return samples
            if self.first_not_finite is None:
                self.first_not_finite = start + first + int(is_finite.argmin())
            return np.where(is_finite, samples, 0)

        return self._channel_of(read_finite)

    def _channel_of(self, read: Read) -> Channeliser:
        return Channeliser(read, self.timeline.sample_rate, self.lower_hz, self.upper_hz, self._least_rate)

    def reference(self) -> NoiseReference | None:
        """Return the self-calibration in force at its start, tuned and decimated as the samples are."""
        if (whole := self.timeline.reference_at(self.start)) is None:
            return None
        samples = self._channel_of(read_from(whole.samples)).read(0, max(1, len(whole.samples) // self.decimation))
        return replace(whole, samples=samples.astype(np.complex64), sample_rate=self.rate)


def box_samples(timeline: Timeline, box: Box, most: int = MOST_SAMPLES, least_rate: float = 0) -> tuple[Samples, float]:
    """Return a box's samples and their rate: up to `most` from its start, and fewer if that would take long."""
    cutout = Cutout(timeline, box, least_rate)
    stop = min(cutout.stop, cutout.start + min(most * cutout.decimation, MOST_READ))
    return np.concatenate(list(Cutout(timeline, box._replace(stop=stop), least_rate).batches()))[:most], cutout.rate
