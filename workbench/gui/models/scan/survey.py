"""The survey, which borrows the live receiver while it runs, and always keeps a log."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError, WorkbenchError
from workbench.gui.models.base.channels import ChannelsModel
from workbench.gui.models.base.derived import Inputs
from workbench.gui.models.scan.levels import LiveLevelsModel
from workbench.gui.models.scan.log import SurveyLogModel
from workbench.gui.workers.pool import Workers
from workbench.jobs.scan.target import Target
from workbench.jobs.whitespace.baseline import Lookout
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.live.stream import LiveStream
from workbench.storage.scan.level_calibrations import forget_receiver

if TYPE_CHECKING:
    from workbench.jobs.scan.known_level import KnownLevel, Measured
    from workbench.jobs.scan.logged import SurveyProgress


class SurveyModel(QObject):
    changed = Signal()
    log_opened = Signal()
    place_left = Signal()  # for a scan that has nothing to do with the last

    def __init__(self, inputs: Inputs, channels: ChannelsModel, workers: Workers, folder: Path) -> None:
        super().__init__(inputs.source)
        self._source, self._playback, self._notices = inputs.source, inputs.playback, inputs.notices
        self._channels, self._folder = channels, folder
        self.log = SurveyLogModel(self._notices, workers.background, self)
        self.levels, self.lookout = LiveLevelsModel(self._source, self._notices, self), Lookout()
        self.target, self.target_text = Target.of_channels(channels.plan), channels.plan.usual
        self.repeating = self.quick = False
        self.progress: SurveyProgress | None = None
        self._adds_to_log = False  # another source's sweeps must not join a log unasked
        self._borrowed: tuple[LiveStream, ReceiverSettings] | None = None
        self._lane = workers.naming.lane(self._show_progress, self._fail)
        self._measuring = workers.naming.lane(self._show_measured, self._fail)
        self._source.stream_changed.connect(self._leave_source)
        channels.changed.connect(self._follow_plan)

    @property
    def running(self) -> bool:
        return self._borrowed is not None

    @property
    def is_measuring(self) -> bool:
        return self._measuring.busy

    @property
    def suggested_ppm(self) -> int | None:
        last = self.progress.last if self.progress else None
        return round(last.sweep.setup.ppm + last.ppm_advice.error_ppm) if last and last.ppm_advice else None

    def set_target(self, text: str) -> None:
        """Take channels such as 14-36, or frequencies such as 430M-440M."""
        is_range = any(unit in text.upper() for unit in ("M", "K", "G", "HZ"))
        try:
            self.target = Target.of_channels(self._channels.plan, text)
        except SettingsError:
            if not is_range:
                raise
            self.target = Target.of_range(text)
        self.target_text = text
        self.changed.emit()

    def open_log(self, path: Path, adding_to_it: bool = False) -> None:
        self.stop()
        self.progress, self._adds_to_log = None, adding_to_it
        self.log.follow(path)
        if path.exists():
            self.log.refresh()
        if not adding_to_it:
            self.place_left.emit()
        self.log_opened.emit()
        self.changed.emit()

    def new_log(self) -> None:
        self.stop()
        self.progress, self._adds_to_log = None, False
        self.log.follow(None)
        self.changed.emit()

    def start(self) -> None:
        from workbench.jobs.scan.logged import SurveyProgress, sweep_into_log
        from workbench.jobs.scan.survey import Survey

        if (stream := self._source.stream) is None or not self._source.live or self.running:
            return
        try:
            survey = Survey(stream, self.target, quick=self.quick and bool(self.target.channels))
        except SettingsError as error:
            self._notices.fail(error)
            return
        path = self.log.path if self.log.path and self._adds_to_log else self._unused_path()
        if path != self.log.path:
            self.log.follow(path)
        self._borrow(stream)
        self.lookout.start_over()
        self._adds_to_log, self.progress = True, SurveyProgress()
        self._lane.start(sweep_into_log(survey, path, lambda: self.repeating, self.lookout))
        self.changed.emit()

    def measure(self, known: "KnownLevel") -> None:
        self.stop()
        if (stream := self._source.stream) and self._source.live:
            self._borrow(stream)
            self._measuring.start(known.measuring(stream))
            self.changed.emit()

    def forget_known_levels(self) -> None:
        if receiver := self.levels.receiver:
            with self._notices.reporting():
                forget_receiver(receiver)
                self._follow_calibration(f"The known levels of {receiver} are forgotten.")

    def withdraw_alert(self) -> None:
        self._notices.show("survey alert", None)

    def stop(self) -> None:
        """Give the receiver back as it was."""
        self._lane.cancel()
        self._measuring.cancel()
        self.levels.is_held = False
        if self._borrowed:
            (stream, settings), self._borrowed = self._borrowed, None
            stream.change(replace(stream.settings, center_hz=settings.center_hz, gain_db=settings.gain_db))
            self._playback.set_playing(stream is self._source.stream)
            self.changed.emit()

    def _borrow(self, stream: LiveStream) -> None:
        from workbench.jobs.scan.survey import fix_the_gain

        self._playback.set_playing(False)
        self._borrowed, self.levels.is_held = (stream, stream.settings), True
        if stream.settings.gain_db is None:
            fix_the_gain(stream)

    def _show_measured(self, step: "float | Measured") -> None:
        if not isinstance(step, float | int):
            self.stop()
            self._follow_calibration(step.in_words)

    def _follow_calibration(self, news: str) -> None:
        self.levels.look_up_again()
        self.log.read_again()
        self._notices.tell(news)

    def _unused_path(self) -> Path:
        stem, number = f"survey-{datetime.now().astimezone():%Y-%m-%d-%H%M%S}", 1
        path = self._folder / f"{stem}.sqlite"
        while path.exists():
            number += 1
            path = self._folder / f"{stem}-{number}.sqlite"
        return path

    def _leave_source(self) -> None:
        self.stop()
        self._notices.show("survey clipping", None)
        if self.progress:  # until then, a log that was just chosen waits for its source
            self._adds_to_log = False

    def _follow_plan(self) -> None:
        if self.target.plan not in (None, self._channels.plan):
            self.stop()
            self.set_target(self._channels.plan.usual)

    def _show_progress(self, progress: "SurveyProgress") -> None:
        from workbench.jobs.report.white_space import alerts_notice

        has_grown = self.progress is None or progress.sweeps_done != self.progress.sweeps_done
        self.progress = progress
        self._notices.show("survey log", progress.problem)
        outcome = progress.so_far if progress.so_far and progress.so_far.caution else progress.last
        self._notices.show("survey clipping", outcome.caution if outcome else None)
        if has_grown:
            self.log.refresh()
            if progress.last and (alerts := progress.last.sweep.alerts):
                self._notices.show("survey alert", alerts_notice(alerts))
        self.changed.emit()
        if progress.is_finished:
            self.stop()

    def _fail(self, error: WorkbenchError) -> None:
        stream = self._source.stream
        self.stop()
        if stream and not stream.ended:  # a lost stream reports itself
            self._notices.fail(error)
