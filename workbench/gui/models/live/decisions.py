"""Every decision on a live stream, even while the display is paused or skips frames."""

from collections.abc import Iterator
from dataclasses import replace

from PySide6.QtCore import Signal

from workbench.gui.models.base.derived import DerivedModel, Inputs
from workbench.gui.models.live.receiver import ReceiverControls
from workbench.gui.models.record.recorder import RecorderModel
from workbench.gui.workers.worker import Worker
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.walk import DecisionWalk
from workbench.jobs.live.tally import Score, Tally
from workbench.sources.timeline import Timeline

_TURN_S = 0.08


class LiveDecisionsModel(DerivedModel):
    """The counts start again when anything changes that would change the rates."""

    changed = Signal()

    def __init__(
        self, inputs: Inputs, receiver: ReceiverControls, recording: RecorderModel, worker: Worker, cache: TileCache
    ) -> None:
        super().__init__(inputs)
        source, _, _, _, notices = inputs
        self._receiver, self._recording, self._cache = receiver, recording, cache
        self.tally = Tally()
        self.skipped_samples = 0
        self._walk: DecisionWalk | None = None
        self._score = Score()
        self._conditions: object = None
        self._latest: Timeline | None = None
        self._lane = worker.lane(self._set_tally, notices.fail)
        source.polled.connect(self._advance)
        source.stream_changed.connect(self._forget_losses)

    @property
    def recent_statistics(self) -> list[float]:
        return list(self._score.recent.copy())

    def reset_counts(self) -> None:
        self._conditions = None

    def _advance(self) -> None:
        stream, plan, scene = self._source.stream, self._tuning.plan, self._receiver.scene
        timeline = stream.timeline() if stream and self._source.live else None
        if stream is None or timeline is None or plan is None or plan.source_rate != timeline.sample_rate:
            if stream:
                stream.note_place(self, None)
            return
        self._latest = timeline
        conditions = timeline.identity, plan, self._tuning.watch, scene and replace(scene, on=True)
        if conditions != self._conditions or self._walk is None:
            self._conditions = conditions
            self._walk = DecisionWalk(plan, self._tuning.watch, timeline.stop, cache=self._cache, on_skip=self._skip)
            self._score = Score()
            self._lane.cancel()
            self._set_tally(Tally())
        self._lane.start(self._steps(self._walk, self._score, timeline))
        stream.note_place(self, self._walk.next_start + plan.window_samples)  # so that a pipe waits for it

        losses = {"at the source": stream.lost_samples, "by the detector, which fell behind": self.skipped_samples}
        told = [f"{count:,} samples lost {where}." for where, count in losses.items() if count]
        self._notices.show("losses", " ".join(told))

    def _steps(self, walk: DecisionWalk, score: Score, timeline: Timeline) -> Iterator[Tally]:
        pacer = Pacer(_TURN_S, _TURN_S)  # a long turn, since what only draws can skip ahead and this cannot
        for step in walk.advance(timeline):
            if trigger := self._recording.trigger:
                trigger.consider(step, walk.plan, walk.watch)
            score.add(timeline, step.decisions)
            if pacer.due():
                yield score.tally
        yield score.tally

    def _skip(self, samples: range) -> None:
        self.skipped_samples += len(samples)
        if self._latest:
            self._recording.note_skipped(self._latest, samples)

    def _forget_losses(self) -> None:
        self.skipped_samples, self._latest = 0, None
        self._notices.show("losses", None)

    def _set_tally(self, tally: Tally) -> None:
        if tally != self.tally:
            self.tally = tally
            self.changed.emit()
