"""The detector at any moment of a timeline, in any order. It shares its steps with `Detector`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.tiles import TileCache
from workbench.jobs.watch import Watch
from workbench.sensing.detector import Decision, decisions_from
from workbench.sensing.dwells import Dwells
from workbench.sensing.frontend import FrontEnd
from workbench.sensing.plan import Plan, require_length
from workbench.sensing.statistic import Windows, covariance, window_statistics
from workbench.sources.timeline import Timeline
from workbench.storage.captures import Segment

_NARROW_TILE_SAMPLES = 1 << 18
_TILE_SAMPLES = 1 << 20
_TILE_CELLS = 1 << 23


@dataclass(frozen=True)
class Moment:
    """One decision with the matrices behind it."""

    plan: Plan
    offset_hz: float
    decision: Decision
    partial: NDArray[np.float64]  # M, shaped (bins, dwells)
    covariance: NDArray[np.float64]  # C over its mean diagonal T_2, so that its sum is N_d × T


def nearest_decision(plan: Plan, segment: Segment, sample: float) -> int:
    """Return the number, within its segment, of the decision whose window is centred nearest `sample`."""
    nearest = round((sample - segment.start - plan.window_samples / 2) / plan.hop_samples)
    return max(0, min(nearest, plan.decisions_in(segment.length) - 1))


def decision_centre(plan: Plan, segment: Segment, number: int) -> int:
    return segment.start + number * plan.hop_samples + plan.window_samples // 2


class SegmentAnalysis:
    """Raises SettingsError if the segment is too short or does not cover the band."""

    def __init__(self, timeline: Timeline, segment: Segment, plan: Plan, watch: Watch, cache: TileCache) -> None:
        self.offset_hz = watch.checked_offset(plan, timeline.format.is_complex, segment.center_hz)
        if not segment.growing:
            require_length(plan, segment.length)
        self.plan, self.segment = plan, segment
        front_end = FrontEnd(plan, self.offset_hz)
        coarse = front_end.downconverter
        # A live segment keeps its numbering, but its oldest samples are gone and its newest unsettled.
        oldest = timeline.start - segment.start + front_end.reach if timeline.start > segment.start else 0
        settled = segment.length - (front_end.reach if segment.growing else 0)
        self.decisions = range(-(-oldest // plan.hop_samples), plan.decisions_in(settled))

        def settled_items(samples_each: int) -> range:
            return range(-(-oldest // samples_each), settled // samples_each)

        narrow_key = (timeline.identity, segment.start, self.offset_hz, coarse.factor)
        narrow = cache.cached(
            narrow_key,
            partial(coarse.convert, timeline.reader(segment)),
            max(256, _NARROW_TILE_SAMPLES // coarse.factor),
            settled_items(coarse.factor),
            segment.growing,
        )
        dwell_key = (narrow_key, plan.dwell_samples, plan.half_bins)
        tile_samples = _TILE_SAMPLES // 4 if segment.growing else _TILE_SAMPLES
        self.dwells = cache.cached(
            (dwell_key, tile_samples),
            partial(front_end.dwells_from_narrow, narrow),
            max(1, tile_samples // plan.dwell_samples),
            settled_items(plan.dwell_samples),
            segment.growing,
        )
        self.tile_size = max(1, min(tile_samples // plan.hop_samples, _TILE_CELLS // (plan.bins * plan.dwells)))
        self.windows = cache.cached(
            (dwell_key, plan.dwells, plan.hop, self.tile_size),
            partial(_windows_of, self.dwells, plan),
            self.tile_size,
            self.decisions,
            segment.growing,
        )

    def decide(self, first: int, count: int) -> list[Decision]:
        start = self.segment.start + first * self.plan.hop_samples
        return decisions_from(self.windows(first, count), self.plan, self.offset_hz, start)

    def moment(self, sample: float) -> Moment | None:
        """Return the decision nearest `sample`, or None while a live segment has none yet."""
        if not self.decisions:
            return None
        plan = self.plan
        number = max(self.decisions[0], min(nearest_decision(plan, self.segment, sample), self.decisions[-1]))
        dwells = self.dwells(number * plan.hop, plan.dwells)
        windows = window_statistics(dwells, plan.dwells, plan.hop)
        (decision,) = decisions_from(windows, plan, self.offset_hz, self.segment.start + number * plan.hop_samples)
        matrix = covariance(dwells.power.T / (dwells.power.max() or 1.0))
        return Moment(plan, self.offset_hz, decision, dwells.power.T, matrix / (matrix.diagonal().mean() or 1.0))


def _windows_of(dwells: Callable[[int, int], Dwells], plan: Plan, first: int, count: int) -> Windows:
    # Not a method: a reference cycle would keep seconds of live samples until the next collection.
    return window_statistics(dwells(first * plan.hop, (count - 1) * plan.hop + plan.dwells), plan.dwells, plan.hop)
