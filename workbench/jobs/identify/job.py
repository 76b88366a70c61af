"""Names the signal in each window of a source, from start to end."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.jobs.base.parallel import cores, in_order
from workbench.jobs.identify.identifier import NARROWEST_HZ, Identification
from workbench.jobs.identify.window import identify_stretch, window_samples
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.tuning.cautions import CLIPPING, clips
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.frontend.dwells import FAULT_EXPLANATIONS
from workbench.sensing.tuning.settings import require_valid
from workbench.sources.channels import ChannelPlan
from workbench.sources.plan_file import Channel
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.units import format_frequency, format_hertz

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
        self._told: set[str] = set()
        timelines = [part.first for part in job_input.parts()]
        if channel and not any(self._covers(each, segment) for each in timelines for segment in each.segments):
            if not timelines[0].segments[0].center_hz:
                raise SettingsError("The source does not state its centre frequency. Give --center, or no --channel.")
            raise SettingsError(
                f"Channel {channel.name} ({format_frequency(channel.lower_hz)} to "
                f"{format_frequency(channel.upper_hz)}) is outside the source."
            )

    def results(self, checkpoint: Checkpoint = unwatched) -> Iterator[Identification]:
        threads, start = 1 if self._input.stream else min(_MOST_THREADS, cores()), self._input.first.start
        for timeline in self._input.timelines:
            if self._input.stream and start < timeline.start:
                self._warn(f"Fell behind, and skipped {timeline.start - start:,} samples from {start:,}.")
            start = max(start, timeline.start)
            for named, cautions in filter(None, in_order(self._identify, self._windows(timeline, start), threads)):
                start = named.sample_start + named.sample_count
                for caution in cautions:
                    if caution not in self._told:
                        self._told.add(caution)
                        self._warn(caution)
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

    def _identify(self, window: tuple[Timeline, range]) -> tuple[Identification, list[str]]:
        """Return the name, and what the user should know of this window."""
        (timeline, stretch), cautions = window, []

        def read_stored(start: int, count: int) -> NDArray[np.uint8]:
            if clips(stored := timeline.read_stored(start, count), timeline.format):
                cautions.append(CLIPPING)
            return stored

        named = identify_stretch(
            replace(timeline, read_stored=read_stored),
            stretch,
            plan=self._plan,
            channel_center_hz=self._channel.center_hz if self._channel else None,
            band=self._band(timeline.segment_at(stretch.start)),
            pfa=self._pfa,
        )
        if timeline.span[1] - timeline.span[0] < NARROWEST_HZ:
            cautions.append(
                f"A span under {format_hertz(NARROWEST_HZ)} cannot show a broadcast, so none is looked for."
            )
        if named.problem:
            cautions.append(f"Some windows were not judged: {_PROBLEMS[named.problem]}.")
        return named, cautions
