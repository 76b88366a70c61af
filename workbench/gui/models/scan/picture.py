"""What the Scan page shows: the log, with the sweep under way laid over it."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.gui.models.base.tables import TextTable
from workbench.gui.models.base.viewport import Interval
from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.signals import follow
from workbench.jobs.report.white_space import ALERT_COLUMNS, alert_rows
from workbench.jobs.report.wording import (
    EMITTER_COLUMNS,
    channel_columns,
    channel_rows,
    emitter_cells,
    emitter_row,
    imported_row,
)
from workbench.jobs.whitespace.baseline import Baseline
from workbench.jobs.whitespace.dbm import DBFS, scale_for
from workbench.jobs.whitespace.digest import Digest
from workbench.storage.scan.level_calibrations import Conditions
from workbench.storage.scan.sweep import STEP_HZ, ChannelReading, Emitter, Levels, Sweep


class SurveyPicture(QObject):
    changed = Signal()

    def __init__(self, survey: SurveyModel, parent: QObject) -> None:
        super().__init__(parent)
        self._survey = survey
        self.frequency = Interval(self)  # in hertz, on the dial
        self.emitter_table, self.channel_table = (
            TextTable(EMITTER_COLUMNS, self),
            TextTable(channel_columns(DBFS.unit), self),
        )
        self.alert_table, self.unit = TextTable(ALERT_COLUMNS, self), DBFS.unit
        self.emitters: list[Emitter] = []  # as in the table
        self.on_air: list[Emitter] = []
        self.channels: list[ChannelReading] = []  # the quietest first
        self.levels: Levels | None = None
        self.threshold: Levels | None = None
        self.digest: Digest | None = None
        self._so_far: Sweep | None = None
        self._baseline: Baseline | None = None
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

    def is_new(self, emitter: Emitter) -> bool:
        return self._baseline is not None and self._baseline.lacks(emitter)

    def _refresh(self) -> None:
        digest, progress, baseline = self._survey.log.digest, self._survey.progress, self._survey.lookout.baseline
        outcome = progress and (progress.so_far or progress.last)
        so_far = outcome.sweep if outcome else None
        self._fit_frequencies(digest)
        if (digest, so_far, baseline) == (self.digest, self._so_far, self._baseline):
            return
        self.digest, self._so_far, self._baseline = digest, so_far, baseline
        if digest and digest.summary.steps:
            self._show_scans(digest, so_far)
        else:
            self._show_first_sweep(so_far)
        self.alert_table.set_rows(alert_rows(digest.summary.alerts if digest else []))
        self.changed.emit()

    def _show_scans(self, digest: Digest, so_far: Sweep | None) -> None:
        summary, imported, scale = digest.summary, digest.imported_signals, digest.files[0].scale
        self.emitters = [history.latest for history in summary.emitters] + imported
        self.on_air = [history.latest for history in summary.emitters if history.is_on] + imported
        self.channels = [history.latest for history in summary.quietest]
        self.levels, self.threshold, self.unit = digest.spectra.latest, summary.threshold, digest.unit
        if so_far and (not scale.is_measured or scale == scale_for([Conditions.of(so_far.setup)])):
            self.levels = scale.applied_to(so_far.levels).laid_over(self.levels)
        self._list_emitters([*map(emitter_row, summary.emitters), *map(imported_row, imported)])
        self.channel_table.set_rows(channel_rows(summary), channel_columns(self.unit))

    def _show_first_sweep(self, so_far: Sweep | None) -> None:
        scale = scale_for([Conditions.of(so_far.setup)]) if so_far else DBFS
        self.emitters = self.on_air = list(so_far.emitters) if so_far else []
        self.channels, self.unit = list(so_far.channels) if so_far else [], scale.unit
        self.levels = scale.applied_to(so_far.levels) if so_far else None
        self.threshold = scale.applied_to(so_far.threshold) if so_far and so_far.threshold else None
        self._list_emitters([[*emitter_cells(emitter), "", "", ""] for emitter in self.emitters])
        self.channel_table.set_rows([], channel_columns(self.unit))

    def _list_emitters(self, rows: list[list[str]]) -> None:
        for emitter, row in zip(self.emitters, rows, strict=True):
            row[EMITTER_COLUMNS.index("What")] = "NEW " * self.is_new(emitter) + row[EMITTER_COLUMNS.index("What")]
        self.emitter_table.set_rows(rows)

    def _fit_frequencies(self, digest: Digest | None) -> None:
        progress = self._survey.progress
        outcome = progress and not self._survey.running and (progress.so_far or progress.last)
        spans = outcome.findings.spans if outcome else self._survey.target.spans  # what is on show stays in view
        limits = spans[0][0], spans[-1][1]
        if digest and (steps := digest.summary.steps):
            logged = steps.start * STEP_HZ, max(steps.start + 1, steps.stop - 1) * STEP_HZ
            limits = (min(limits[0], logged[0]), max(limits[1], logged[1])) if self._survey.running else logged
        if not np.allclose(limits, self.frequency.limits, rtol=0, atol=2 * STEP_HZ):
            self.frequency.reset(limits, shortest=20 * STEP_HZ)
