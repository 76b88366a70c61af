"""One decision with the matrices behind it."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.tuning.decision_grid import nearest_decision
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.decision import Decision
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.steps import covariance
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

WAITING = "waiting for samples"


@dataclass(frozen=True)
class Moment:
    pipeline: Pipeline
    decision: Decision  # by itself, so never `present`
    partial: NDArray[np.float64]  # M, shaped (bins, dwells); flattened, with spurs' rows zero, under a reference
    covariance: NDArray[np.float64]  # C over its mean diagonal T_2, so that its sum is N_d × SCS's T

    @property
    def plan(self) -> Plan:
        return self.pipeline.plan

    @property
    def offset_hz(self) -> float:
        return self.pipeline.offset_hz

    @property
    def offsets_hz(self) -> NDArray[np.float64]:
        """Of M's rows."""
        return self.offset_hz + self.plan.bin_width * np.arange(
            -self.plan.half_bins, self.plan.half_bins + 1, dtype=np.float64
        )

    @property
    def usable_bins(self) -> NDArray[np.bool_]:
        return self.pipeline.floor.usable if self.pipeline.floor else np.ones(self.plan.bins, bool)


def moment_at(cutter: SegmentCutter, sample: float) -> Moment | None:
    """Return the decision nearest `sample`, or None while a live segment has none yet."""
    if not cutter.numbers:
        return None
    plan, pipeline = cutter.plan, cutter.pipeline
    number = max(cutter.numbers[0], min(nearest_decision(plan, cutter.segment, sample), cutter.numbers[-1]))
    dwells = cutter.quickest_for(number).dwells(number * plan.hop, plan.dwells)
    (decision,) = cutter.decisions_on(pipeline.algorithm.statistics(dwells), number, present=[False])
    shown = used = dwells.power
    if floor := pipeline.floor:
        shown, used = np.zeros_like(dwells.power), floor.flatten(dwells.power)
        shown[:, floor.usable] = used
    matrix = covariance(used.T / (used.max() or 1.0))
    return Moment(pipeline, decision, shown.T, matrix / (matrix.diagonal().mean() or 1.0))


def moment_with_rivals(
    timeline: Timeline, plans: list[Plan], watch: WatchedFrequency, cache: TileCache, sample: float
) -> tuple[Moment, dict[str, Decision]]:
    """Return the first plan's moment, and the others' decisions on the same window, by detector."""
    segment = timeline.segment_at(int(sample))
    moment = moment_at(SegmentCutter(timeline, segment, plans[0], watch, cache), sample)
    if moment is None:
        raise SettingsError(WAITING)
    number, decisions = (moment.decision.sample_start - segment.start) // plans[0].hop_samples, {}
    for rival in plans[1:]:
        with suppress(SettingsError):  # its trace says why
            cutter = SegmentCutter(timeline, segment, rival, watch, cache)
            (decisions[rival.settings.detector],) = cutter.decisions_on(cutter.windows(number, 1), number, [False])
    return moment, decisions
