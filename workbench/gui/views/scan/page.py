"""The survey: its controls, its spectrum over a waterfall of sweeps, and what it found and left clear."""

from collections.abc import Sequence
from functools import partial
from typing import cast

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QLabel, QMenu, QPushButton, QTabWidget, QWidget

from workbench.gui.models.base.tables import Table
from workbench.gui.models.scan.picture import SurveyPicture
from workbench.gui.models.scan.white_space import WhiteSpaceModel
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.detect.channel_row import PlanChooser
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.plots.frames import Split, titled
from workbench.gui.views.scan.files import CompareMenu, LogMenu, ReportMenu
from workbench.gui.views.scan.known_level import LevelsMenu
from workbench.gui.views.scan.plots import SurveySpectrum, SweepsWaterfall
from workbench.gui.views.scan.white_space import WhiteSpacePanel
from workbench.gui.views.widgets.actions import keep_keys_across
from workbench.gui.views.widgets.controls import button, tick_box
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.tables import make_table
from workbench.gui.views.widgets.text import Note, Readout, named
from workbench.jobs.report.white_space import THE_LAW, gap_cautions
from workbench.jobs.report.wording import NOT_FREE, scan_cautions
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.jobs.whitespace.digest import Digest
from workbench.sensing.identify.standards import ATSC_1
from workbench.storage.scan.sweep import ChannelReading, Emitter


class ScanPage(QWidget):
    watch_wanted = Signal()

    def __init__(self, workspace: Workspace, exporter: Exporter) -> None:
        super().__init__()
        self._workspace, self._survey = workspace, workspace.scan
        self.picture = picture = SurveyPicture(self._survey, self)
        self.white_space = WhiteSpaceModel(self._survey, workspace.channels, workspace.tasks, workspace.preferences)
        self.spectrum, self.waterfall = SurveySpectrum(picture, self.white_space), SweepsWaterfall(picture)
        self.spectrum.chosen.connect(self._watch)
        self.emitters = make_table("Emitters", picture.emitter_table, widths=(12, 8, 14, 16, 18, 19, 19))
        self.channels = make_table("Channels", picture.channel_table, widths=(6, 8, 8, 13, 9, 11, 12))
        on_any(lambda index: self._watch_row(picture.emitters, index), self.emitters.clicked, self.emitters.activated)
        on_any(lambda index: self._watch_row(picture.channels, index), self.channels.clicked, self.channels.activated)
        self.state, self.footnote = Readout("Survey", 30), Note()
        for plot in self.spectrum, self.waterfall:
            exporter.offer(plot)

        emitters = titled("Emitters", "", self.emitters)
        channels = titled("Channels, the quietest first", "", self.channels)
        tables = Split("survey tables", Qt.Orientation.Horizontal, (emitters, 65), (channels, 35))
        results = Split(
            "survey", Qt.Orientation.Vertical, (self.spectrum, 34), (self.waterfall, 20), (self._tabs(tables), 46)
        )
        column(self._controls(exporter), (results, 1), self.footnote, of=self)
        on_any(self._show_state, workspace.source.opened, workspace.receiver.changed)
        on_any(self._show_state, self.white_space.changed, self.tabs.currentChanged)
        follow(self._show_state, self._survey.changed, self._survey.log.changed)

    def _tabs(self, found: QWidget) -> QTabWidget:
        self.panel = WhiteSpacePanel(self.white_space, self._workspace.notices)
        self.alerts = make_table("Alerts", self.picture.alert_table, widths=(22,))
        self.tabs = named(QTabWidget(documentMode=True), "Results")
        for title, tab in {"Found": found, "White space": self.panel, "Alerts": self.alerts}.items():
            self.tabs.addTab(tab, title)
        keep_keys_across(self.tabs)
        self.tabs.tabBarClicked.connect(self._note_alerts_seen)
        self.compare_menu = CompareMenu(self._survey, self.white_space, self)
        self.levels_menu = LevelsMenu(self._survey, self)
        row(_button_for(self.compare_menu), _button_for(self.levels_menu), of=(corner := QWidget()), margins=FLUSH)
        self.tabs.setCornerWidget(corner)
        return self.tabs

    def _note_alerts_seen(self, place: int) -> None:
        if self.tabs.widget(place) is self.alerts:
            self._survey.withdraw_alert()

    def _controls(self, exporter: Exporter) -> QBoxLayout:
        survey, workspace = self._survey, self._workspace
        tip = "Channels such as 14-36 or 7-13,20, or frequencies such as 430M-440M."
        self.target = Entry("Channels or range", survey.set_target, workspace.notices, tip)
        self.target.setMaximumWidth(140)
        self.plans, self.apply_ppm = PlanChooser(workspace), button("", self._apply_ppm)
        self.start = button("", lambda: survey.stop() if survey.running else survey.start())
        tip = "Look only at one place in each channel. It misses most microphones."
        self.quick = tick_box("Quick", partial(setattr, survey, "quick"), tip)
        tip = "Sweep again and again, until you stop it."
        self.repeat = tick_box("Repeat", partial(setattr, survey, "repeating"), tip)
        band = partial(workspace.receiver.request_for, "sim:band,ppm=40")
        self.simulate = button("Use a simulated band", lambda: workspace.open(band()))
        self.log_menu, self.report_menu = LogMenu(survey, self), ReportMenu(survey, self.white_space, exporter, self)
        self.report = _button_for(self.report_menu)
        asking = QLabel("Survey"), self.target, self.plans, self.start, self.quick, self.repeat, self.simulate
        return row(*asking, (self.state, 1), self.apply_ppm, _button_for(self.log_menu), self.report)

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
        with workspace.notices.reporting():
            if channel and (emitter is None or emitter.standard):
                workspace.band.watch_channel(channel)
            if channel is None or (emitter and emitter.standard in (None, ATSC_1)):
                # It reads differently once the correction has changed.
                since_sweep = 1 + 1e-6 * (settings.ppm - self.picture.swept_at_ppm)
                hertz = (emitter.peak_hz if emitter else middle_hz) * since_sweep
                workspace.band.watch(WatchedFrequency(round(hertz), absolute=True))
        self.watch_wanted.emit()

    def _apply_ppm(self) -> None:
        self._survey.stop()
        with self._workspace.notices.reporting():
            self._workspace.receiver.change(ppm=self._survey.suggested_ppm)

    def _show_state(self) -> None:
        survey, live, settings = self._survey, self._workspace.source.live, self._workspace.receiver.settings
        self.target.show_value(survey.target_text)
        for control in self.target, self.plans:
            control.setEnabled(not survey.running)
        self.quick.setEnabled(not survey.running and bool(survey.target.channels))
        self.start.setText("Stop" if survey.running else "Scan")
        self.start.setEnabled(live)
        self.simulate.setVisible(not live)
        self.report.setEnabled(bool(survey.log.digest and survey.log.digest.spectra.sweeps))
        self.apply_ppm.setVisible(bool(live and settings and survey.suggested_ppm not in (None, settings.ppm)))
        self.apply_ppm.setText(f"Apply {survey.suggested_ppm or 0:+d} ppm")
        advice = survey.progress.last.ppm_advice if survey.progress and survey.progress.last else None
        self.apply_ppm.setToolTip(advice.reason if advice else "")
        self.state.set_text(self._state_text(), "muted")
        alerts = len(self.picture.alert_table.rows)
        self.tabs.setTabText(self.tabs.indexOf(self.alerts), f"Alerts ({alerts:,})" if alerts else "Alerts")
        last = len(self.picture.channel_table.headings) - 1
        self.channels.setColumnHidden(last, len(self._limits()) <= 1)  # the footnote says it once
        self.footnote.setText(" ".join(filter(None, self._footnotes())))

    def _limits(self) -> set[str]:
        last = self._survey.progress.last if self._survey.progress else None
        return {each.limit for each in self.picture.channels} or ({last.findings.limit} if last else set())

    def _footnotes(self) -> list[str | None]:
        digest, space, lookout = self._survey.log.digest, self.white_space.space, self._survey.lookout
        if self.tabs.currentWidget() is self.panel:
            return [THE_LAW, *(gap_cautions(space) if space else [])]
        if self.tabs.currentWidget() is self.alerts:
            new = f"whatever {lookout.baseline.name} lacks" if lookout.baseline else ""
            chosen = "anything on a chosen frequency, your own transmitters too" * bool(lookout.chosen_hz)
            if watched := ", and for ".join(filter(None, [new, chosen])):
                return [f"Each sweep raises an alert for {watched}."]
            return ["For alerts, choose frequencies under White space, or mark what is new from Compare."]
        reach = f"A sweep would have found {limits.pop()}." if len(limits := self._limits()) == 1 else None
        hint = "Click an emitter to watch it." if self._workspace.source.live and self.picture.emitters else None
        return [*(scan_cautions(digest) if digest else []), reach, NOT_FREE, hint]

    def _state_text(self) -> str:
        survey, digest = self._survey, self._survey.log.digest
        if survey.is_measuring:
            return "Measuring the known level…"
        logged = _in_a_few_words(digest) if digest else ""
        if survey.running and survey.progress:
            return "  ·  ".join(filter(None, [f"Sweeping: {survey.progress.share:.0%}", logged]))
        return logged or (
            "" if self._workspace.source.live else "A survey needs a live source: choose one from Source."
        )


def _in_a_few_words(digest: Digest) -> str:
    first, others = digest.files[0], len(digest.files) - 1
    if digest.imports and digest.progress < 1:
        return f"Reading: {digest.progress:.0%}"
    count = f"{first.spectra.sweeps:,} imported from" if first.form else f"{len(first.summary.sweeps):,} logged in"
    return f"{count} {first.path.name}" + f", with {others} other scan(s)" * bool(others)


def _button_for(menu: QMenu) -> QPushButton:
    opener = QPushButton(menu.title())
    opener.setMenu(menu)
    return opener
