"""Chooses the time in view: at first, and then to keep up with the cursor or with a live stream."""

from PySide6.QtCore import QObject

from workbench.gui.models.base.derived import Inputs
from workbench.jobs.explore.long_view import KEPT_S
from workbench.jobs.explore.resolution import LONGEST_FIRST_VIEW_S, first_view_s
from workbench.sources.timeline import Timeline

_DECISIONS_IN_VIEW = 20
_LIVE_LAG_S = 0.08  # results trail the samples by a frame or two, and would leave a ragged edge
_CURSOR_LEAD = 0.8  # while playing, the view scrolls to hold the cursor this far along


class Following(QObject):
    def __init__(self, inputs: Inputs) -> None:
        source, tuning, playback, viewport, _ = inputs
        super().__init__(viewport)
        self._source, self._tuning, self._playback, self._view = source, tuning, playback, viewport.time
        self._followed_s, self._was_on_ofdm = 0.0, False
        source.grew.connect(self._follow_stream)
        playback.moved.connect(self._follow_cursor)
        tuning.changed.connect(self._widen_for_ofdm)

    def start_on(self, timeline: Timeline) -> None:
        rate = timeline.sample_rate
        first_view = max(first_view_s(rate), self._shortest_live_view_s())
        start_s, stop_s = timeline.start / rate, timeline.stop / rate
        limits = start_s, max(stop_s, start_s + first_view) if timeline.live else stop_s
        self._view.reset(limits, 256 / rate, first_view)

    def _shortest_live_view_s(self) -> float:
        """An OFDM channel's decisions are long, and the usual view would hold too few to make a trace."""
        plan, timeline = self._tuning.plan, self._source.timeline
        is_long = self._tuning.on_ofdm and timeline and timeline.live
        return min(LONGEST_FIRST_VIEW_S, _DECISIONS_IN_VIEW * plan.sensing_time) if plan and is_long else 0.0

    def _widen_for_ofdm(self) -> None:
        view, wanted_s = self._view, self._shortest_live_view_s()
        if self._tuning.on_ofdm and not self._was_on_ofdm and view.length < wanted_s:
            view.show(view.high - wanted_s, view.high)
        self._was_on_ofdm = self._tuning.on_ofdm

    def _follow_stream(self) -> None:
        if timeline := self._source.timeline:
            view, rate = self._view, timeline.sample_rate
            earliest_s = min(timeline.start / rate, max(view.limits[0], timeline.stop / rate - KEPT_S))
            limits = earliest_s, max(timeline.stop / rate, earliest_s + view.length)
            view.slide_limits(limits, short_by=min(_LIVE_LAG_S, view.length / 10))

    def _follow_cursor(self) -> None:
        view, now, playing = self._view, self._playback.time_s, self._playback.playing
        before, self._followed_s = self._followed_s, now
        if self._source.live and playing:
            return
        lead = view.low + _CURSOR_LEAD * view.length
        if playing and view.low <= before <= view.high and now > lead:
            view.pan(min(now - lead, now - before) if now <= view.high else now - lead)
        elif not view.low <= now <= view.high and (view.low <= before <= view.high or not playing):
            # Someone who has panned away from a playing cursor is left to look.
            view.centre_on(now)
