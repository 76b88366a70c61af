"""The survey: its controls, its spectrum over a waterfall of sweeps, and its emitters and channels."""

from collections.abc import Sequence
from typing import cast

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QMenu, QPushButton, QTableView, QVBoxLayout, QWidget

from workbench.errors import WorkbenchError
from workbench.gui.models.base.tables import Table
from workbench.gui.models.scan.picture import SurveyPicture
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.detect.channel_row import PlanChooser
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.plots.frames import Split
from workbench.gui.views.scan.files import LogMenu, ReportMenu
from workbench.gui.views.scan.plots import SurveySpectrum, SweepsWaterfall
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.tables import make_table
from workbench.gui.views.widgets.text import Note, Readout, named
from workbench.jobs.report.wording import CHANNEL_COLUMNS, NOT_FREE, clipping_caution
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.identify.standards import ATSC_1
from workbench.storage.scan.sweep import ChannelReading, Emitter


class ScanPage(QWidget):
    watch_wanted = Signal()

    def __init__(self, workspace: Workspace, exporter: Exporter) -> None:
        super().__init__()
        self._workspace, self._survey = workspace, workspace.scan
        self.picture = picture = SurveyPicture(self._survey, self)
        self.spectrum, self.waterfall = SurveySpectrum(picture), SweepsWaterfall(picture)
        self.spectrum.chosen.connect(self._watch)
        self.emitters = make_table("Emitters", picture.emitter_table, widths=(12, 8, 12, 16, 18, 19, 19))
        self.channels = make_table("Channels", picture.channel_table, widths=(6, 8, 8, 13, 9, 11, 12))
        for signal in self.emitters.clicked, self.emitters.activated:
            signal.connect(lambda index: self._watch_row(picture.emitters, index))
        for signal in self.channels.clicked, self.channels.activated:
            signal.connect(lambda index: self._watch_row(picture.channels, index))
        self.state, self.footnote = Readout("Survey", 30), Note()
        for plot in self.spectrum, self.waterfall:
            exporter.offer(plot)

        emitters, channels = _titled("Emitters", self.emitters), _titled("Channels, the quietest first", self.channels)
        tables = Split("survey tables", Qt.Orientation.Horizontal, (emitters, 65), (channels, 35))
        layout = QVBoxLayout(self)
        layout.addLayout(self._controls(exporter))
        layout.addWidget(
            Split("survey", Qt.Orientation.Vertical, (self.spectrum, 36), (self.waterfall, 27), (tables, 37)), 1
        )
        layout.addWidget(self.footnote)
        for signal in (
            self._survey.changed,
            self._survey.log.changed,
            workspace.source.opened,
            workspace.receiver.changed,
        ):
            signal.connect(self._show_state)
        self._show_state()

    def _controls(self, exporter: Exporter) -> QHBoxLayout:
        survey, workspace = self._survey, self._workspace
        self.target = Entry("Channels or range", survey.set_target, workspace.notices)
        self.target.setToolTip("<p>Channels such as 14-36 or 7-13,20, or frequencies such as 430M-440M.</p>")
        self.target.setMaximumWidth(140)
        self.plans, self.start, self.apply_ppm = PlanChooser(workspace), QPushButton(), QPushButton()
        self.start.clicked.connect(lambda: survey.stop() if survey.running else survey.start())
        self.apply_ppm.clicked.connect(self._apply_ppm)
        self.quick = named(
            QCheckBox("Quick"), "Quick", "Look only at one place in each channel. It misses most microphones."
        )
        self.quick.toggled.connect(lambda on: setattr(survey, "quick", on))
        self.repeat = named(QCheckBox("Repeat"), "Repeat", "Sweep again and again, until you stop it.")
        self.repeat.toggled.connect(lambda on: setattr(survey, "repeating", on))
        self.simulate = QPushButton("Use a simulated band")
        self.simulate.clicked.connect(lambda: workspace.open(workspace.receiver.request_for("sim:band,ppm=40")))
        self.log_menu, self.report_menu = LogMenu(survey, self), ReportMenu(survey, exporter, self)
        self.report, row = _button_for(self.report_menu), QHBoxLayout()
        for widget in QLabel("Survey"), self.target, self.plans, self.start, self.quick, self.repeat, self.simulate:
            row.addWidget(widget)
        row.addWidget(self.state, 1)
        for widget in self.apply_ppm, _button_for(self.log_menu), self.report:
            row.addWidget(widget)
        return row

    def _watch_row(self, rows: Sequence[Emitter | ChannelReading], index: QModelIndex) -> None:
        self._watch(rows[cast(Table, index.model()).row_shown_at(index.row())])

    def _watch(self, chosen: Emitter | ChannelReading) -> None:
        workspace, settings = self._workspace, self._workspace.receiver.settings
        if settings is None or not workspace.source.live:
            workspace.notices.tell("Watching it needs a live source: choose one from Source.")
            return
        self._survey.stop()
        middle_hz, emitter = (chosen.lower_hz + chosen.upper_hz) / 2, chosen if isinstance(chosen, Emitter) else None
        channels = workspace.channels.plan.channels_over(chosen.lower_hz, chosen.upper_hz)
        channel = min(channels, key=lambda each: abs(each.center_hz - middle_hz), default=None)
        try:
            if channel and (emitter is None or emitter.standard):
                workspace.band.watch_channel(channel)
            if channel is None or (emitter and emitter.standard in (None, ATSC_1)):
                # It reads differently once the correction has changed.
                since_sweep = 1 + 1e-6 * (settings.ppm - self.picture.swept_at_ppm)
                hertz = (emitter.peak_hz if emitter else middle_hz) * since_sweep
                workspace.band.watch(WatchedFrequency(round(hertz), absolute=True))
        except WorkbenchError as error:
            workspace.notices.fail(error)
        self.watch_wanted.emit()

    def _apply_ppm(self) -> None:
        self._survey.stop()
        try:
            self._workspace.receiver.change(ppm=self._survey.suggested_ppm)
        except WorkbenchError as error:
            self._workspace.notices.fail(error)

    def _show_state(self) -> None:
        survey, live, settings = self._survey, self._workspace.source.live, self._workspace.receiver.settings
        self.target.show_value(survey.target_text)
        for control in self.target, self.plans:
            control.setEnabled(not survey.running)
        self.quick.setEnabled(not survey.running and bool(survey.target.channels))
        self.start.setText("Stop" if survey.running else "Scan")
        self.start.setEnabled(live)
        self.simulate.setVisible(not live)
        self.report.setEnabled(bool(survey.log.digest and survey.log.digest.summary.sweeps))
        self.apply_ppm.setVisible(bool(live and settings and survey.suggested_ppm not in (None, settings.ppm)))
        self.apply_ppm.setText(f"Apply {survey.suggested_ppm or 0:+d} ppm")
        advice = survey.progress.last.ppm_advice if survey.progress and survey.progress.last else None
        self.apply_ppm.setToolTip(advice.reason if advice else "")
        self.state.set_text(self._state_text(), "muted")
        limits = {each.limit for each in self.picture.channels}
        if survey.progress and survey.progress.last and not limits:
            limits = {survey.progress.last.findings.limit}
        self.channels.setColumnHidden(len(CHANNEL_COLUMNS) - 1, len(limits) <= 1)  # the footnote says it once
        reach = f"A sweep would have found {limits.pop()}. " if len(limits) == 1 else ""
        caution = clipping_caution(survey.log.digest.summary) if survey.log.digest else None
        hint = "Click an emitter to watch it." if live and self.picture.emitters else None
        self.footnote.setText(" ".join(filter(None, [caution, reach + NOT_FREE, hint])))

    def _state_text(self) -> str:
        survey, digest, path = self._survey, self._survey.log.digest, self._survey.log.path
        logged = f"{len(digest.summary.sweeps):,} logged in {path.name}" if digest and path else ""
        if survey.running and survey.progress:
            return "  ·  ".join(filter(None, [f"Sweeping: {survey.progress.share:.0%}", logged]))
        return logged or (
            "" if self._workspace.source.live else "A survey needs a live source: choose one from Source."
        )


def _titled(title: str, table: QTableView) -> QWidget:
    layout = QVBoxLayout(panel := QWidget())
    layout.setContentsMargins(0, 2, 0, 0)
    layout.setSpacing(2)
    layout.addWidget(QLabel(title))
    layout.addWidget(table)
    return panel


def _button_for(menu: QMenu) -> QPushButton:
    button = QPushButton(menu.title())
    button.setMenu(menu)
    return button
