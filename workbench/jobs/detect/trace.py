"""T over a stretch of time, filled in outwards from the cursor and reduced to what a plot can show."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.tuning.decision_grid import decision_centre, nearest_decision
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

MAX_POINTS = 1024
_TURN_S = 0.003  # remembered pieces cost almost nothing, and should not each wait for the other jobs


@dataclass(frozen=True)
class Trace:
    """A point stands for one decision, or for several in a row where there are too many to draw."""

    plan: Plan
    watch: WatchedFrequency
    pipeline: Pipeline | None  # at the cursor, or nearest it; None if nothing could be judged
    statistics: NDArray[np.float64]  # the first decision of each point, which makes a fair sample
    centres: NDArray[np.float64]  # in source samples
    width: int  # source samples that one point stands for
    lowest: NDArray[np.float64]  # NaN where nothing was judged
    highest: NDArray[np.float64]
    judged: NDArray[np.int64]
    detected: NDArray[np.int64]
    progress: float

    def filled_from(self, earlier: "Trace") -> "Trace":
        """Return it with what an earlier trace knew of the points not yet reached, so that a plot never goes blank."""
        is_alike = (earlier.plan, earlier.watch, earlier.width) == (self.plan, self.watch, self.width)
        if self.progress == 1 or not is_alike or not len(earlier.centres):
            return self
        same = np.searchsorted(earlier.centres, self.centres).clip(max=len(earlier.centres) - 1)
        better = (earlier.centres[same] == self.centres) & (earlier.judged[same] > self.judged)
        columns = "statistics", "lowest", "highest", "judged", "detected"
        filled: dict[str, Any] = {
            name: np.where(better, getattr(earlier, name)[same], getattr(self, name)) for name in columns
        }
        return replace(self, **filled)

    def line(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return seconds and T to draw, with NaN to break the line at a gap."""
        centres, values = self.centres, self.highest
        if self.width > self.plan.hop_samples:
            centres, values = np.repeat(centres, 2), np.column_stack([self.lowest, self.highest]).ravel()
        gaps = np.flatnonzero(np.diff(centres) > 1.001 * self.width) + 1
        return np.insert(centres, gaps, centres[gaps]) / self.plan.source_rate, np.insert(values, gaps, np.nan)

    def spells_of_truth(self, timeline: Timeline) -> list[range]:
        """Return the stretches of it in which a simulated signal is on."""
        spells: list[range] = []
        for centre in self.centres.astype(np.int64).tolist() if timeline.truth else ():
            if timeline.truth and timeline.truth(centre, centre + 1):
                start = centre - self.width // 2
                stop = start + self.width
                spells.append(range(spells.pop().start if spells and spells[-1].stop >= start else start, stop))
        return spells


@dataclass(frozen=True)
class _TracePart:
    cutter: SegmentCutter
    numbers: range
    point_of_zero: int  # the point that the segment's decision 0 would fall in


def trace_steps(
    timeline: Timeline,
    plan: Plan,
    watch: WatchedFrequency,
    cache: TileCache,
    samples: range,
    cursor: float,
    hurried: bool = False,
) -> Iterator[Trace | None]:
    """Yield None after each small piece of work, a Trace now and then, and the whole Trace last.

    If `hurried`, the first Trace comes at once, even if it has only the decision at the cursor.
    """
    per_point = 1 << (len(samples) // plan.hop_samples // MAX_POINTS).bit_length()
    pieces: list[_TracePart] = []
    turn = Pacer(_TURN_S, _TURN_S)
    centre_runs, points = [np.empty(0)], 0
    for segment in timeline.segments_within(samples.start, samples.stop):
        with suppress(SettingsError):  # such a segment is left as a gap, which the plot shades
            cutter = SegmentCutter(timeline, segment, plan, watch, cache)
            first = max(cutter.numbers.start, nearest_decision(plan, segment, samples.start) - 1)
            stop = min(cutter.numbers.stop, nearest_decision(plan, segment, samples.stop) + 2)
            if first < stop:
                size, groups = cutter.batch_size, np.arange(first // per_point, (stop - 1) // per_point + 1)
                for origin in range(first - first % size, stop, size):
                    numbers = range(max(first, origin), min(stop, origin + size))
                    pieces.append(_TracePart(cutter, numbers, points - int(groups[0])))
                middles = groups * per_point + (per_point - 1) / 2
                centre_runs.append(decision_centre(plan, segment, 0) + middles * plan.hop_samples)
                points += len(groups)
        if turn.due():
            yield None

    centres = np.concatenate(centre_runs)
    lowest, highest, firsts = np.full((3, points), np.nan)
    judged, detected = np.zeros((2, points), np.int64)

    def snapshot(progress: float) -> Trace:
        pipeline = pieces[0].cutter.pipeline if pieces else None
        width = per_point * plan.hop_samples
        return Trace(
            plan,
            watch,
            pipeline,
            firsts.copy(),
            centres,
            width,
            lowest.copy(),
            highest.copy(),
            judged.copy(),
            detected.copy(),
            progress,
        )

    pieces.sort(
        key=lambda piece: abs(
            decision_centre(plan, piece.cutter.segment, piece.numbers[len(piece.numbers) // 2]) - cursor
        )
    )

    def add(piece: _TracePart) -> None:
        statistic = piece.cutter.windows(piece.numbers.start, len(piece.numbers)).statistic
        where = piece.point_of_zero + np.arange(piece.numbers.start, piece.numbers.stop) // per_point
        np.fmin.at(lowest, where, statistic)
        np.fmax.at(highest, where, statistic)
        np.add.at(judged, where, ~np.isnan(statistic))
        np.add.at(detected, where, statistic > piece.cutter.pipeline.threshold)
        leading = slice(-piece.numbers.start % per_point, None, per_point)
        firsts[where[leading]] = statistic[leading]

    if hurried and pieces:
        nearest, segment = pieces[0], pieces[0].cutter.segment
        number = min(max(nearest_decision(plan, segment, cursor), nearest.numbers[0]), nearest.numbers[-1])
        if not nearest.cutter.remembers(number):
            add(_TracePart(nearest.cutter.quickest_for(number), range(number, number + 1), nearest.point_of_zero))
            yield snapshot(0.0)
            lowest[:] = highest[:] = np.nan  # its piece counts it again
            judged[:] = detected[:] = 0
    pacer = Pacer(first_s=0.0 if hurried else 0.02, then_s=0.08)
    for done, piece in enumerate(pieces):
        add(piece)
        if done + 1 < len(pieces) and turn.due():
            yield snapshot((done + 1) / len(pieces)) if pacer.due() else None
    yield snapshot(1.0)
