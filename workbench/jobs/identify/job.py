"""Names the signal in each window of a source, from start to end."""

from collections.abc import Callable, Iterator

from workbench.errors import SettingsError
from workbench.jobs.base.parallel import cores, in_order
from workbench.jobs.identify.window import identify_stretch, window_samples
from workbench.jobs.opening.for_job import JobInput
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.frontend.dwells import FAULT_EXPLANATIONS
from workbench.sensing.identify.identifier import Identification
from workbench.sensing.tuning.settings import require_valid
from workbench.sources.channels import ChannelPlan
from workbench.sources.plan_file import Channel
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.units import format_frequency

_PROBLEMS = FAULT_EXPLANATIONS | {"too_short": "they have too few samples"}
_MOST_THREADS = 4  # each holds a window and several copies


class IdentifyJob:
    """Checks everything when made. With a `channel`, the rest of the span is left out."""

    def __init__(
        self,
        job_input: JobInput,
        plan: ChannelPlan | None,
        channel: Channel | None,
        pfa: float,
        warn: Callable[[str], None],
    ) -> None:
        require_valid(pfa=pfa)
        self._input, self._plan, self._channel, self._pfa, self._warn = job_input, plan, channel, pfa, warn
        timelines = [part.first for part in job_input.parts()]
        if channel and not any(self._covers(each, segment) for each in timelines for segment in each.segments):
            if not timelines[0].segments[0].center_hz:
                raise SettingsError("The source does not state its centre frequency. Give --center, or no --channel.")
            raise SettingsError(
                f"Channel {channel.name} ({format_frequency(channel.lower_hz)} to "
                f"{format_frequency(channel.upper_hz)}) is outside the source."
            )

    def results(self, checkpoint: Checkpoint = unwatched) -> Iterator[Identification]:
        threads, start, told = 1 if self._input.stream else min(_MOST_THREADS, cores()), self._input.first.start, set()
        for timeline in self._input.timelines:
            if self._input.stream and start < timeline.start:
                self._warn(f"Fell behind, and skipped {timeline.start - start:,} samples from {start:,}.")
            start = max(start, timeline.start)
            for named in filter(None, in_order(self._identify, self._windows(timeline, start), threads)):
                start = named.sample_start + named.sample_count
                if named.problem and named.problem not in told:
                    told.add(named.problem)
                    self._warn(f"Some windows were not judged: {_PROBLEMS[named.problem]}.")
                yield named
                checkpoint(start - timeline.start, timeline.stop - timeline.start)

    def _windows(self, timeline: Timeline, start: int) -> Iterator[tuple[Timeline, range]]:
        """Yield whole windows, or the whole of a shorter capture."""
        length = window_samples(timeline.sample_rate)
        for segment in timeline.segments_within(start, timeline.stop):
            if not self._covers(timeline, segment):
                continue
            if 0 < segment.length < length and not segment.growing and start <= segment.start:
                yield timeline, range(segment.start, segment.stop)
            for first in range(max(start, segment.start), segment.stop - length + 1, length):
                yield timeline, range(first, first + length)

    def _covers(self, timeline: Timeline, segment: Segment) -> bool:
        band = self._band(segment)
        return band[0] < timeline.span[1] and timeline.span[0] < band[1] if band else self._channel is None

    def _band(self, segment: Segment) -> tuple[float, float] | None:
        if self._channel is None or not segment.center_hz:
            return None
        return self._channel.lower_hz - segment.center_hz, self._channel.upper_hz - segment.center_hz

    def _identify(self, window: tuple[Timeline, range]) -> Identification:
        timeline, stretch = window
        return identify_stretch(
            timeline,
            stretch,
            plan=self._plan,
            channel_center_hz=self._channel.center_hz if self._channel else None,
            band=self._band(timeline.segment_at(stretch.start)),
            pfa=self._pfa,
        )
