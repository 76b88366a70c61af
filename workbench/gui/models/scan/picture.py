"""What the Scan page shows: the log, with the sweep under way laid over it."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.gui.models.base.tables import TextTable
from workbench.gui.models.base.viewport import Interval
from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.signals import follow
from workbench.jobs.report.digest import Digest
from workbench.jobs.report.wording import CHANNEL_COLUMNS, EMITTER_COLUMNS, channel_rows, emitter_cells, emitter_row
from workbench.storage.scan.sweep import STEP_HZ, ChannelReading, Emitter, Levels, Sweep


class SurveyPicture(QObject):
    changed = Signal()

    def __init__(self, survey: SurveyModel, parent: QObject) -> None:
        super().__init__(parent)
        self._survey = survey
        self.frequency = Interval(self)  # in hertz, on the dial
        self.emitter_table, self.channel_table = TextTable(EMITTER_COLUMNS, self), TextTable(CHANNEL_COLUMNS, self)
        self.emitters: list[Emitter] = []  # as in the table
        self.on_air: list[Emitter] = []
        self.channels: list[ChannelReading] = []  # the quietest first
        self.levels: Levels | None = None
        self.threshold: Levels | None = None
        self.digest: Digest | None = None
        self._so_far: Sweep | None = None
        follow(self._refresh, survey.changed, survey.log.changed)

    @property
    def swept_at_ppm(self) -> float:
        setups = [self._so_far.setup] if self._so_far else self.digest.summary.setups if self.digest else []
        return setups[-1].ppm if setups else 0.0

    def emitter_near(self, hertz: float, reach_hz: float) -> Emitter | None:
        """The narrowest, so that a microphone can be chosen on top of a station."""
        near = (each for each in self.emitters if each.lower_hz - reach_hz <= hertz <= each.upper_hz + reach_hz)
        return min(near, key=lambda each: each.upper_hz - each.lower_hz, default=None)

    def channel_at(self, hertz: float) -> ChannelReading | None:
        return next((each for each in self.channels if each.lower_hz <= hertz < each.upper_hz), None)

    def _refresh(self) -> None:
        digest, progress = self._survey.log.digest, self._survey.progress
        outcome = progress and (progress.so_far or progress.last)
        so_far = outcome.sweep if outcome else None
        self._fit_frequencies(digest)
        if digest is self.digest and so_far is self._so_far:
            return
        self.digest, self._so_far = digest, so_far
        if digest and digest.summary.sweeps:
            summary = digest.summary
            self.emitters = [history.latest for history in summary.emitters]
            self.on_air = [history.latest for history in summary.emitters if history.is_on]
            self.channels = [history.latest for history in summary.quietest]
            self.levels = so_far.levels.laid_over(digest.latest) if so_far else digest.latest
            self.threshold = summary.threshold
            self.emitter_table.set_rows([emitter_row(history) for history in summary.emitters])
            self.channel_table.set_rows(channel_rows(summary))
        else:
            self.emitters = self.on_air = list(so_far.emitters) if so_far else []
            self.channels = list(so_far.channels) if so_far else []
            self.levels, self.threshold = (so_far.levels, so_far.threshold) if so_far else (None, None)
            self.emitter_table.set_rows([[*emitter_cells(emitter), "", "", ""] for emitter in self.emitters])
            self.channel_table.set_rows([])
        self.changed.emit()

    def _fit_frequencies(self, digest: Digest | None) -> None:
        progress = self._survey.progress
        outcome = progress and not self._survey.running and (progress.so_far or progress.last)
        spans = outcome.findings.spans if outcome else self._survey.target.spans  # what is on show stays in view
        limits = spans[0][0], spans[-1][1]
        if digest and (steps := digest.summary.steps):
            logged = steps.start * STEP_HZ, (steps.stop - 1) * STEP_HZ
            limits = (min(limits[0], logged[0]), max(limits[1], logged[1])) if self._survey.running else logged
        if not np.allclose(limits, self.frequency.limits, rtol=0, atol=2 * STEP_HZ):
            self.frequency.reset(limits, shortest=20 * STEP_HZ)
