"""Runs the detector over a source from start to end."""

import warnings
from collections.abc import Callable, Iterator

from workbench.errors import SettingsError, WorkbenchWarning
from workbench.jobs.cautions import CLIPPING, clips, paper_rule_caution
from workbench.jobs.starting_point import suggest_watch
from workbench.jobs.watch import Watch
from workbench.sensing.band import band_warnings
from workbench.sensing.detector import Decision, Detector
from workbench.sensing.dwells import FAULT_EXPLANATIONS
from workbench.sensing.plan import make_plan, require_length
from workbench.sensing.settings import Settings
from workbench.sources.file import file_timeline
from workbench.sources.timeline import Timeline
from workbench.storage.captures import Segment
from workbench.storage.recording import Recording

_BLOCK_SAMPLES = 1 << 18


class DetectJob:
    """Checks everything when made, so that iterating fails only if the file does."""

    def __init__(
        self, timeline: Timeline, settings: Settings, watch: Watch | None, warn: Callable[[str], None]
    ) -> None:
        self.timeline, self._warn = timeline, warn
        self._warned: set[str] = set()
        self.plan = make_plan(settings, timeline.sample_rate)
        require_length(self.plan, max(segment.length for segment in timeline.segments))
        self.watch, self.watch_reason = (watch, "") if watch else suggest_watch(timeline, settings)
        self.offsets = self._usable_segments()
        if caution := paper_rule_caution(self.plan):
            self._warn_once(caution)

    def __iter__(self) -> Iterator[Decision]:
        for segment, offset in self.offsets.items():
            for decision in self._decide(segment, offset):
                if decision.problem:
                    self._warn_once(f"Some windows were not judged: {FAULT_EXPLANATIONS[decision.problem]}.")
                yield decision

    def _decide(self, segment: Segment, offset: float) -> Iterator[Decision]:
        detector = Detector(self.timeline.sample_rate, offset, self.plan.settings, first_sample=segment.start)
        for start in range(segment.start, segment.stop, _BLOCK_SAMPLES):
            block = self.timeline.read(start, min(_BLOCK_SAMPLES, segment.stop - start))
            if CLIPPING not in self._warned and clips(block, self.timeline.format):
                self._warn_once(CLIPPING)
            yield from detector.feed(block)
        yield from detector.finish()

    def _usable_segments(self) -> dict[Segment, float]:
        offsets, refusals = {}, []
        for segment in self.timeline.segments:
            try:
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
            for warning in band_warnings(self.plan, offset):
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
) -> Iterator[Decision]:
    """Yield every decision on a recording, in order and in constant memory.

    Watch one of `frequency` (Hz), `offset` (Hz from the centre) or a US TV `channel`'s pilot. With none,
    the band is chosen as the window chooses it. `start` and `duration` are in seconds.
    Settings that cannot work raise SettingsError at once; doubts are issued as WorkbenchWarning.
    """
    watch = Watch.choose(frequency, offset, channel)
    return iter(DetectJob(file_timeline(recording, start, duration), settings or Settings(), watch, warn_in_python))
