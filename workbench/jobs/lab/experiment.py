"""Runs curves in parallel. Every batch has its own seed, so results do not depend on the threads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.errors import SettingsError
from workbench.jobs.base.parallel import cores, in_order
from workbench.jobs.lab.trials import Curve, Values, full_trials, quick_trials
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.algorithms.base import SpanAlgorithm

MOST_TRIALS = 20_000_000  # in all
_BATCH_SAMPLES = 1 << 18

Kind = Literal["snr", "roc", "thresholds"]
Point = tuple[int, float | None]  # a curve's number and an SNR; None is noise alone


@dataclass(frozen=True, kw_only=True)
class Experiment:
    title: str
    curves: tuple[Curve, ...]
    snrs_db: tuple[float, ...]
    kind: Kind = "snr"
    trials: int = 2000
    seed: int = 0
    full: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.trials * len(self.points) <= MOST_TRIALS:
            raise SettingsError(f"An experiment must have from 1 to {MOST_TRIALS:,} trials in all.")
        if self.seed < 0 or any(not -80 <= snr <= 40 for snr in self.snrs_db):
            raise SettingsError("The seed cannot be negative, and SNRs must be from -80 to 40 dB.")

    @property
    def points(self) -> list[Point]:
        return [(number, snr) for number in range(len(self.curves)) for snr in (None, *self.snrs_db)]


class Runner:
    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._batches: dict[Point, list[Values]] = {point: [] for point in experiment.points}
        for curve in experiment.curves:
            curve.require_workable()

    def statistics(self, point: Point) -> Values:
        """Return those so far. It may be called from any thread."""
        return np.concatenate([np.empty(0), *self._batches[point]])

    def run(self, checkpoint: Checkpoint = unwatched) -> None:
        total, done = self.experiment.trials * len(self._batches), 0
        for batch in in_order(self._run, self._work(), max(2, cores())):
            if batch:
                self._batches[batch[0]].append(batch[1])
                done += len(batch[1])
            checkpoint(done, total)

    def _work(self) -> Iterator[tuple[Point, range]]:
        """Go round the points, so that whole curves appear at once and then sharpen."""
        experiment = self.experiment
        starts = dict.fromkeys(self._batches, 0)
        while starts:
            for point, start in list(starts.items()):
                stop = starts[point] = min(experiment.trials, start + self._batch_size(experiment.curves[point[0]]))
                yield point, range(start, stop)
                if stop == experiment.trials:
                    del starts[point]

    def _batch_size(self, curve: Curve) -> int:
        if self.experiment.full:
            return max(1, 4 * _BATCH_SAMPLES // curve.plan.window_samples)
        return (
            2000
            if isinstance(curve.algorithm, SpanAlgorithm)
            else max(1, _BATCH_SAMPLES // (curve.plan.bins * curve.plan.dwells))
        )

    def _run(self, batch: tuple[Point, range]) -> tuple[Point, Values]:
        (number, snr_db), trials = batch
        rng = np.random.default_rng(
            [self.experiment.seed, number, 0 if snr_db is None else round(1000 * (snr_db + 100)), trials.start]
        )
        return batch[0], (full_trials if self.experiment.full else quick_trials)(
            self.experiment.curves[number], snr_db, trials, rng
        )
