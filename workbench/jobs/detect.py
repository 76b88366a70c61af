"""Runs the detector over a source from start to end."""

import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from pathlib import Path

from workbench.errors import SettingsError, WorkbenchWarning
from workbench.jobs.calibration import median_power_dbfs
from workbench.jobs.cautions import (
    CLIPPING,
    band_cautions,
    blind_spot_caution,
    clips,
    guessed_noise_power,
    needs_noise_power,
    threshold_cautions,
)
from workbench.jobs.feed import Feed, file_feed
from workbench.jobs.monitor import Monitor
from workbench.jobs.parallel import cores, in_order
from workbench.jobs.request import OpenRequest
from workbench.jobs.starting_point import suggest_watch
from workbench.jobs.tiles import TileCache
from workbench.jobs.watch import Watch
from workbench.sensing.detector import Decision, decisions_from
from workbench.sensing.dwells import FAULT_EXPLANATIONS, Dwells
from workbench.sensing.filters import Samples
from workbench.sensing.plan import make_plan, require_length
from workbench.sensing.sensor import sensor_for
from workbench.sensing.settings import Settings
from workbench.sources.timeline import Timeline
from workbench.storage.captures import Segment
from workbench.storage.recording import Recording

_BLOCK_SAMPLES = 1 << 18
_CHUNK_SAMPLES, _CHUNK_CELLS = 1 << 22, 1 << 21
_MOST_THREADS = 8  # one more than the cores fills the gaps where a thread waits for the interpreter
_LIVE_CACHE_BYTES = 16 << 20

Batch = tuple[Timeline, list[Decision]]
OnSkip = Callable[[Timeline, range], None]


class DetectJob:
    """Checks everything when made, so that iterating fails only if the source does."""

    def __init__(self, feed: Feed, warn: Callable[[str], None], threads: int | None = None) -> None:
        self._feed, self._warn, self._threads = feed, warn, threads or min(_MOST_THREADS, cores() + 1)
        self._clipping = False
        self._warned: set[str] = set()
        self.timeline = feed.first
        self.progress = 0.0  # through a file, from 0 to 1
        self.plan = make_plan(feed.settings, self.timeline.sample_rate, feed.reference)
        if needs_noise_power(self.plan):
            self._guess_noise_power()
        if not feed.stream:
            require_length(self.plan, max(segment.length for segment in self.timeline.segments))
        self.watch, self.watch_reason = (feed.watch, "") if feed.watch else suggest_watch(self.timeline, feed.settings)
        self.offsets = self._usable_segments()
        self.sensor = sensor_for(self.plan, next(iter(self.offsets.values())), self.timeline.format.is_complex)
        for caution in filter(None, [*threshold_cautions(self.sensor), blind_spot_caution(self.sensor)]):
            self._warn_once(caution)

    @property
    def watching(self) -> str:
        return self.watch.describe(next(iter(self.offsets)).center_hz)

    def __iter__(self) -> Iterator[Decision]:
        for _, decisions in self.batches():
            yield from decisions

    def batches(self, on_skip: OnSkip = lambda *_: None) -> Iterator[Batch]:
        """Yield decisions as they are made, with the timeline that they were made on. A batch may be empty."""
        for timeline, decisions in self._from_stream(on_skip) if self._feed.stream else self._from_file():
            if self._clipping:
                self._warn_once(CLIPPING)
            for problem in {decision.problem for decision in decisions if decision.problem}:
                self._warn_once(f"Some windows were not judged: {FAULT_EXPLANATIONS[problem]}.")
            yield timeline, decisions

    def _from_file(self) -> Iterator[Batch]:
        timeline, plan = self.timeline, self.plan
        size = max(1, min(_CHUNK_SAMPLES // plan.hop_samples, _CHUNK_CELLS // (plan.bins * plan.dwells)))
        counts = {segment: plan.decisions_in(segment.length) for segment in self.offsets}
        chunks = ((s, range(first, min(first + size, n))) for s, n in counts.items() for first in range(0, n, size))
        for decisions in in_order(self._decide, chunks, self._threads):
            if decisions:
                self.progress = (decisions[-1].sample_start - timeline.start) / (timeline.stop - timeline.start)
            yield timeline, decisions or []

    def _decide(self, chunk: tuple[Segment, range]) -> list[Decision]:
        """Any stretch of windows can be computed by itself, which is what lets a file use every core."""
        (segment, numbers), plan = chunk, self.plan
        sensor = sensor_for(plan, self.offsets[segment], self.timeline.format.is_complex)
        first, count = numbers.start * plan.hop, (len(numbers) - 1) * plan.hop + plan.dwells
        step, parts = max(1, _CHUNK_SAMPLES // plan.dwell_samples), []
        for dwell in range(first, first + count, step):
            dwells = min(step, first + count - dwell)
            start = segment.start + dwell * plan.dwell_samples
            held = self.timeline.holding(
                start - 2 * sensor.reach, start + dwells * plan.dwell_samples + 2 * sensor.reach
            )
            self._check_clipping(held.probes(start, dwells * plan.dwell_samples))
            parts.append(sensor.dwells(held.reader(segment), dwell, dwells))
        return decisions_from(
            sensor.method.statistics(Dwells.join(parts)), sensor, segment.start + first * plan.dwell_samples
        )

    def _from_stream(self, on_skip: OnSkip) -> Iterator[Batch]:
        def skipped(samples: range) -> None:
            self._warn(f"The detector fell behind and skipped {len(samples):,} samples from {samples.start:,}.")
            on_skip(timeline, samples)

        monitor = Monitor(self.plan, self.watch, TileCache(_LIVE_CACHE_BYTES), 0, skipped)
        timeline, seen = self.timeline, 0
        for timeline in self._feed.timelines:
            fresh = min(timeline.stop - max(seen, timeline.start), _BLOCK_SAMPLES)
            self._check_clipping(timeline.probes(timeline.stop - fresh, fresh))
            seen = timeline.stop
            yield timeline, [decision for batch in monitor.advance(timeline) for decision in batch]
        require_length(self.plan, timeline.stop)

    def _guess_noise_power(self) -> None:
        timeline, stream = self.timeline, self._feed.stream
        if stream:
            timeline = (
                next((t for t in stream.timelines() if t.stop >= t.sample_rate), None) or stream.timeline() or timeline
            )
        level = median_power_dbfs(timeline, self.plan.window_samples)
        self.plan = replace(self.plan, settings=replace(self.plan.settings, noise_dbfs=level))
        self._warn_once(f"{guessed_noise_power(level)} Give --noise-power or --noise-ref if it is not.")

    def _check_clipping(self, block: Samples) -> None:
        self._clipping = self._clipping or clips(block, self.timeline.format)

    def _usable_segments(self) -> dict[Segment, float]:
        offsets, refusals = {}, []
        for segment in self.timeline.segments:
            try:
                if not self._feed.stream:
                    require_length(self.plan, segment.length)
                is_complex = self.timeline.format.is_complex
                offsets[segment] = self.watch.checked_offset(self.plan, is_complex, segment.center_hz)
            except SettingsError as error:
                refusals.append((segment, error))
        if not offsets:
            raise max(refusals, key=lambda refusal: refusal[0].length)[1]
        if refusals:
            self._warn_once(
                f"Skipped {len(refusals)} of {len(self.timeline.segments)} captures, the first at sample "
                f"{refusals[0][0].start:,}: they are shorter than one decision or do not cover the band."
            )
        for offset in set(offsets.values()):
            for warning in band_cautions(self.plan, offset):
                self._warn_once(warning)
        return offsets

    def _warn_once(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warn(warning)


def warn_in_python(warning: str) -> None:
    warnings.warn(warning, WorkbenchWarning, stacklevel=2)


def detect(
    recording: Recording,
    settings: Settings | None = None,
    *,
    frequency: float | None = None,
    offset: float | None = None,
    channel: int | None = None,
    start: float = 0.0,
    duration: float | None = None,
    noise_ref: str | os.PathLike[str] | None = None,
) -> Iterator[Decision]:
    """Yield every decision on a recording, in order and in constant memory.

    Watch one of `frequency` (Hz), `offset` (Hz from the centre) or a US TV `channel`'s pilot. With none,
    the band is chosen as the window chooses it. `start` and `duration` are in seconds.
    `noise_ref` is a file that `calibrate` wrote, or any recording of the receiver's noise.
    Settings that cannot work raise SettingsError at once; doubts are issued as WorkbenchWarning.
    """
    watch = Watch.choose(frequency, offset, channel)
    request = OpenRequest(start_s=start, duration_s=duration, watch=watch, given=asdict(settings) if settings else {})
    request = replace(request, noise_ref=None if noise_ref is None else Path(noise_ref))
    return iter(DetectJob(file_feed(recording, request, warn_in_python), warn_in_python))
