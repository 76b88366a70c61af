"""Takes a survey's samples, and works on each look while the receiver moves on to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.errors import SettingsError
from workbench.jobs.tuning.cautions import clips
from workbench.sensing.dsp.filters import Samples
from workbench.sources.live.detour import Detour, Steps
from workbench.sources.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Taken:
    tuned_hz: float
    samples: Samples


class Looks:
    def __init__(self, detour: Detour, rate: float) -> None:
        self._detour, self.rate = detour, rate
        self.clipped_hz: set[float] = set()  # the tunings at which the converter ran out of range

    def at(self, tuned_hz: float, count: int) -> Steps[Taken]:
        return self._taken((yield from self._detour.taking(tuned_hz, count)), count)

    def across(self, tunings_hz: Sequence[float], count: int) -> Iterator[Taken | None]:
        look = yield from self._detour.asking(tunings_hz[0], count)
        for following_hz in [*tunings_hz[1:], None]:
            timeline = yield from self._detour.awaiting(look)
            if following_hz is not None:
                look = yield from self._detour.asking(following_hz, count)
            yield self._taken(timeline, count)

    def _taken(self, timeline: Timeline, count: int) -> Taken:
        if timeline.sample_rate != self.rate:
            raise SettingsError("The scan stopped, because the receiver's rate was changed.")
        tuned_hz, stored = timeline.segments[0].center_hz or 0.0, timeline.read_stored(timeline.start, count)
        if clips(stored, timeline.format):
            self.clipped_hz.add(tuned_hz)
        return Taken(tuned_hz, timeline.format.decode(stored))
