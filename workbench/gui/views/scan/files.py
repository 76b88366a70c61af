"""The Scan page's menus for its log and its reports."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.views.export.exporter import CSV, Exporter
from workbench.gui.views.widgets.actions import add_action
from workbench.jobs.report.choices import FORMATS
from workbench.jobs.report.job import write_report
from workbench.jobs.scan.results import csv_of_records, records_of
from workbench.progress import Checkpoint
from workbench.storage.scan.log_reader import LogReader

_LOGS = "Survey logs (*.sqlite *.db);;All files (*)"


class LogMenu(QMenu):
    def __init__(self, survey: SurveyModel, parent: QWidget) -> None:
        super().__init__("Log", parent)
        self._survey = survey
        add_action(self, "&Open a log…", self._open)
        add_action(self, "&Add the next sweeps to a file…", self._add_to)
        add_action(self, "Start a &new log", survey.new_log)
        self.show_folder = add_action(self, "Show the log's &folder", self._show_folder)
        self.aboutToShow.connect(lambda: self.show_folder.setEnabled(bool(self._folder())))

    def _show_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._folder()))

    def _folder(self) -> str:
        return str(self._survey.log.path.parent) if self._survey.log.path else ""

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(self.parentWidget(), "Open a survey log", self._folder(), _LOGS)[0]:
            self._survey.open_log(Path(name))

    def _add_to(self) -> None:
        title, appending = "Add sweeps to a new or an old log", QFileDialog.Option.DontConfirmOverwrite
        if name := QFileDialog.getSaveFileName(self.parentWidget(), title, self._folder(), _LOGS, options=appending)[0]:
            path = Path(name)
            self._survey.open_log(
                path if path.suffix or path.exists() else path.with_suffix(".sqlite"), adding_to_it=True
            )


class ReportMenu(QMenu):
    def __init__(self, survey: SurveyModel, exporter: Exporter, parent: QWidget) -> None:
        super().__init__("Report", parent)
        self._survey, self._exporter = survey, exporter
        self.formats = {
            kind: add_action(self, f"{title}…", partial(self._report, kind)) for kind, (_, title) in FORMATS.items()
        }
        self.last_sweep = add_action(self, "The last sweep's verdicts as CSV…", self._save_last_sweep)
        self.aboutToShow.connect(lambda: self.last_sweep.setEnabled(bool(survey.progress and survey.progress.last)))

    def _report(self, kind: str) -> None:
        if log := self._survey.log.path:
            suffix, title = FORMATS[kind]
            self._exporter.run(
                "survey" if kind == "html" else f"survey {kind}", {suffix: title}, partial(_write, log, kind)
            )

    def _save_last_sweep(self) -> None:
        if (progress := self._survey.progress) and (last := progress.last):
            records = records_of(last.findings, progress.sweeps_done - 1, last.sweep.time)
            self._exporter.run(
                "scan", CSV, lambda path, _: csv_of_records(bool(last.findings.channels), path).add(records)
            )


def _write(log: Path, kind: str, path: Path, checkpoint: Checkpoint) -> None:
    with LogReader(log) as reader:
        write_report(reader, path, kind, checkpoint=checkpoint)
