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
from workbench.sensing.plan import Plan, require_length
from workbench.sensing.sensor import Sensor, sensor_for
from workbench.sensing.statistic import Windows, covariance
from workbench.sources.timeline import Timeline
from workbench.storage.captures import Segment

_NARROW_TILE_SAMPLES = 1 << 18
_TILE_SAMPLES = 1 << 19
_NARROW_PER_TILE = 1 << 16
_TILE_CELLS = 1 << 20


@dataclass(frozen=True)
class Moment:
    """One decision with the matrices behind it."""

    sensor: Sensor
    decision: Decision
    partial: NDArray[np.float64]  # M, shaped (bins, dwells); flattened, with spurs' rows zero, under a reference
    covariance: NDArray[np.float64]  # C over its mean diagonal T_2, so that its sum is N_d × SCS's T

    @property
    def plan(self) -> Plan:
        return self.sensor.plan

    @property
    def offset_hz(self) -> float:
        return self.sensor.offset_hz

    @property
    def usable_bins(self) -> NDArray[np.bool_]:
        return self.sensor.floor.usable if self.sensor.floor else np.ones(self.plan.bins, bool)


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
        self.sensor = sensor = sensor_for(plan, self.offset_hz, timeline.format.is_complex)
        front_end, read = sensor.front_end, sensor.prepared(timeline.reader(segment))
        coarse = front_end.downconverter
        # A live segment keeps its numbering, but its oldest samples are gone and its newest unsettled.
        oldest = timeline.start - segment.start + sensor.reach if timeline.start > segment.start else 0
        settled = segment.length - (sensor.reach if segment.growing else 0)
        self.decisions = range(-(-oldest // plan.hop_samples), plan.decisions_in(settled))

        def settled_items(samples_each: int) -> range:
            return range(-(-oldest // samples_each), settled // samples_each)

        narrow_key = (timeline.identity, segment.start, self.offset_hz, coarse.factor, sensor.floor is None)
        narrow = cache.cached(
            narrow_key,
            partial(coarse.convert, read),
            min(max(256, _NARROW_TILE_SAMPLES // coarse.factor), _NARROW_PER_TILE),
            settled_items(coarse.factor),
            segment.growing,
        )
        dwell_key = (
            narrow_key,
            plan.dwell_samples,
            plan.half_bins,
            sensor.floor and sensor.floor.notches,
            sensor.method.lags,
            sensor.method.needs_samples,
        )
        # A tile should take a few milliseconds. A wide band costs more, and a live one is redone until it is full.
        tile_samples = min(_TILE_SAMPLES // (2 if segment.growing else 1), _NARROW_PER_TILE * coarse.factor)
        self.dwells = cache.cached(
            (dwell_key, tile_samples),
            partial(front_end.dwells_from_narrow, narrow, read),
            max(1, tile_samples // plan.dwell_samples),
            settled_items(plan.dwell_samples),
            segment.growing,
        )
        self.tile_size = max(1, min(tile_samples // plan.hop_samples, _TILE_CELLS // (plan.bins * plan.dwells)))
        self.windows = cache.cached(
            (
                dwell_key,
                plan.dwells,
                plan.hop,
                self.tile_size,
                plan.settings.detector,
                plan.settings.noise_dbfs,
                plan.reference and plan.reference.token,
            ),
            partial(_windows_of, self.dwells, sensor),
            self.tile_size,
            self.decisions,
            segment.growing,
        )

    def decide(self, first: int, count: int) -> list[Decision]:
        start = self.segment.start + first * self.plan.hop_samples
        return decisions_from(self.windows(first, count), self.sensor, start)

    def moment(self, sample: float) -> Moment | None:
        """Return the decision nearest `sample`, or None while a live segment has none yet."""
        if not self.decisions:
            return None
        plan = self.plan
        number = max(self.decisions[0], min(nearest_decision(plan, self.segment, sample), self.decisions[-1]))
        dwells = self.dwells(number * plan.hop, plan.dwells)
        windows = self.sensor.method.statistics(dwells)
        (decision,) = decisions_from(windows, self.sensor, self.segment.start + number * plan.hop_samples)
        shown = used = dwells.power
        if floor := self.sensor.floor:
            shown, used = np.zeros_like(dwells.power), floor.flatten(dwells.power)
            shown[:, floor.usable] = used
        matrix = covariance(used.T / (used.max() or 1.0))
        return Moment(self.sensor, decision, shown.T, matrix / (matrix.diagonal().mean() or 1.0))


def _windows_of(dwells: Callable[[int, int], Dwells], sensor: Sensor, first: int, count: int) -> Windows:
    # Not a method: a reference cycle would keep seconds of live samples until the next collection.
    plan = sensor.plan
    return sensor.method.statistics(dwells(first * plan.hop, (count - 1) * plan.hop + plan.dwells))
