"""The standard of the broadcast around the watched frequency, at the cursor."""

import time
from collections import OrderedDict
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QTimer, Signal

from workbench.gui.models.base.channels import ChannelsModel
from workbench.gui.models.base.derived import DerivedModel, Inputs
from workbench.gui.models.detect.presence import PresenceModel
from workbench.gui.signals import on_any
from workbench.gui.workers.worker import Worker
from workbench.jobs.identify.identifier import Identification
from workbench.jobs.identify.window import NARROWEST_BOX_HZ, identify_stretch, window_at, window_samples
from workbench.progress import Checkpoint
from workbench.sources.channels import ChannelPlan
from workbench.sources.timeline import Timeline

_PFA = 1e-3  # a wrong name on screen misleads more than one in a listing
_AFTER_SLIDER_MS = 300
_RESTS = 4  # times as long as it worked, while playing
_STALE_S = 2.0
_SLICE_HZ = 2.4e6
_REMEMBERED = 64


class _Question(NamedTuple):
    identity: object
    segment_start: int
    band: tuple[float, float] | None
    plan: ChannelPlan | None
    window: range


class NamingModel(DerivedModel):
    """It works on a thread of its own, and waits while a slider moves. While playing, it may lag by a second or two."""

    changed = Signal()

    def __init__(self, inputs: Inputs, channels: ChannelsModel, presence: PresenceModel, worker: Worker) -> None:
        super().__init__(inputs)
        self._channels, self._presence = channels, presence
        self.result: Identification | None = None
        self._took_s = 0.0  # on a busy machine, an answer is already this old when it comes
        self._changed_at: tuple[object, int] = None, 0  # the timeline, and the sample
        self._answers: OrderedDict[_Question, Identification] = OrderedDict()
        # The detector reports a source that cannot be read.
        self._lane = worker.lane(self._remember, lambda _: None)
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self.refresh)
        self._tuning.changed.connect(self._wait_for_the_sliders)
        on_any(self._follow, self._playback.moved, self._playback.state_changed, channels.changed)

    @property
    def has_source(self) -> bool:
        return self._source.timeline is not None

    @property
    def possible(self) -> bool:
        timeline = self._source.timeline
        return timeline is not None and timeline.span[1] - timeline.span[0] >= NARROWEST_BOX_HZ

    def refresh(self) -> None:
        self._pause.stop()
        self._follow()

    def note_new_signal(self) -> None:
        """What was on the air until now no longer stands in for an answer."""
        stream = self._source.stream
        timeline = stream.timeline() if stream else None
        self._changed_at = (timeline.identity, timeline.stop) if timeline else (None, 0)
        self._follow()

    def close(self) -> None:
        self._pause.stop()

    def _wait_for_the_sliders(self) -> None:
        self._pause.start(_AFTER_SLIDER_MS)
        self._follow()

    def _question(self) -> _Question | None:
        timeline, sample = self._source.timeline, int(self._playback.sample)
        if timeline is None or not self.possible:
            return None
        segment, window, band = timeline.segment_at(sample), window_at(timeline, sample), None
        if segment.growing and len(window) < window_samples(timeline.sample_rate):
            return None
        low, high = timeline.span
        if high - low > 1.5 * _SLICE_HZ:
            # A pilot lies at its channel's lower edge, and any other band in the middle.
            middle = (self._tuning.offset_from(segment.center_hz) or 0.0) + (
                0 if self._tuning.on_ofdm else 0.3 * _SLICE_HZ
            )
            middle = min(max(round(middle, -5), low + _SLICE_HZ / 2), high - _SLICE_HZ / 2)
            band = middle - _SLICE_HZ / 2, middle + _SLICE_HZ / 2
        # A recording or the simulator may be from anywhere.
        is_local = timeline.live and timeline.truth is None
        return _Question(timeline.identity, segment.start, band, self._channels.plan if is_local else None, window)

    def _follow(self) -> None:
        question, timeline = self._question(), self._source.timeline
        result = self._answer_to(question, timeline.sample_rate) if question and timeline else None
        if result is not self.result or result is None:
            self.result = result
            self.changed.emit()
        if question and timeline and question not in self._answers and not (self._lane.busy or self._pause.isActive()):
            self._lane.run(partial(_timed_answer, timeline, question))

    def _answer_to(self, question: _Question, rate: float) -> Identification | None:
        if question in self._answers or not self._playback.playing:
            return self._answers.get(question)
        recent = [
            each
            for each in self._answers
            if each._replace(window=question.window) == question
            and not (each.identity == self._changed_at[0] and each.window.start < self._changed_at[1])
            and 0 < question.window.start - each.window.start < (_STALE_S + 2 * self._took_s) * rate
        ]
        answer = self._answers[max(recent, key=lambda each: each.window.start)] if recent else None
        return None if answer and self._is_overtaken(answer) else answer

    def _is_overtaken(self, answer: Identification) -> bool:
        """Whether a transmitter has switched since this answer's window began, so that the verdict now denies it."""
        outlook, since = self._presence.outlook, range(answer.sample_start, int(self._playback.sample) + 1)
        return outlook is not None and outlook.present != bool(answer.standard) and outlook.has_switched_within(since)

    def _remember(self, outcome: tuple[_Question, Identification, float]) -> None:
        question, self._answers[question], self._took_s = outcome
        if len(self._answers) > _REMEMBERED:
            self._answers.popitem(last=False)
        rest_s = min(_RESTS * self._took_s, _STALE_S / 2) if self._playback.playing else 0
        self._pause.start(max(round(1e3 * rest_s), self._pause.remainingTime()))
        self._follow()


def _timed_answer(
    timeline: Timeline, question: _Question, checkpoint: Checkpoint
) -> tuple[_Question, Identification, float]:
    began = time.monotonic()
    answer = identify_stretch(
        timeline, question.window, plan=question.plan, band=question.band, pfa=_PFA, checkpoint=checkpoint
    )
    return question, answer, time.monotonic() - began
