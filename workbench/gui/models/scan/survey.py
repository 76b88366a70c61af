"""The survey, which borrows the live receiver while it runs, and always keeps a log."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError, WorkbenchError
from workbench.gui.models.base.channels import ChannelsModel
from workbench.gui.models.base.derived import Inputs
from workbench.gui.models.scan.log import SurveyLogModel
from workbench.gui.workers.pool import Workers
from workbench.jobs.scan.defaults import SCAN_GAIN_DB
from workbench.jobs.scan.target import Target
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.live.stream import LiveStream

if TYPE_CHECKING:
    from workbench.jobs.scan.logged import SurveyProgress


class SurveyModel(QObject):
    changed = Signal()
    log_opened = Signal()

    def __init__(self, inputs: Inputs, channels: ChannelsModel, workers: Workers, folder: Path) -> None:
        super().__init__(inputs.source)
        self._source, self._playback, self._notices = inputs.source, inputs.playback, inputs.notices
        self._channels, self._folder = channels, folder
        self.log = SurveyLogModel(self._notices, workers.background, self)
        self.target, self.target_text = Target.of_channels(channels.plan), channels.plan.usual
        self.repeating = self.quick = False
        self.progress: SurveyProgress | None = None
        self._adds_to_log = False  # another source's sweeps must not join a log unasked
        self._borrowed: tuple[LiveStream, ReceiverSettings] | None = None
        self._lane = workers.naming.lane(self._show_progress, self._fail)
        self._source.stream_changed.connect(self._leave_source)
        channels.changed.connect(self._follow_plan)

    @property
    def running(self) -> bool:
        return self._borrowed is not None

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
        self._playback.set_playing(False)
        self._borrowed, self._adds_to_log, self.progress = (stream, stream.settings), True, SurveyProgress()
        if stream.settings.gain_db is None and stream.hardware and stream.hardware.tuner.gains_db:
            stream.change(stream.settings.choosing(gain_db=SCAN_GAIN_DB))
        self._lane.start(sweep_into_log(survey, path, lambda: self.repeating))
        self.changed.emit()

    def stop(self) -> None:
        """Give the receiver back as it was."""
        self._lane.cancel()
        if self._borrowed:
            (stream, settings), self._borrowed = self._borrowed, None
            stream.change(replace(stream.settings, center_hz=settings.center_hz, gain_db=settings.gain_db))
            self._playback.set_playing(stream is self._source.stream)
            self.changed.emit()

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
        has_grown = self.progress is None or progress.sweeps_done != self.progress.sweeps_done
        self.progress = progress
        self._notices.show("survey log", progress.problem)
        outcome = progress.so_far if progress.so_far and progress.so_far.caution else progress.last
        self._notices.show("survey clipping", outcome.caution if outcome else None)
        if has_grown:
            self.log.refresh()
        self.changed.emit()
        if progress.is_finished:
            self.stop()

    def _fail(self, error: WorkbenchError) -> None:
        stream = self._source.stream
        self.stop()
        if stream and not stream.ended:  # a lost stream reports itself
            self._notices.fail(error)
