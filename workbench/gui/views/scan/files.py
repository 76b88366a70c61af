"""The Scan page's menus for its log, other scans and its reports."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.models.scan.white_space import WhiteSpaceModel
from workbench.gui.views.export.exporter import CSV, Exporter
from workbench.gui.views.widgets.actions import add_action
from workbench.jobs.report import job
from workbench.jobs.report.choices import FORMATS
from workbench.jobs.scan.results import csv_of_records, records_of
from workbench.jobs.whitespace.dbm import scale_for
from workbench.progress import Checkpoint
from workbench.storage.scan.level_calibrations import Conditions

_LOGS = "Survey logs (*.sqlite *.db);;All files (*)"
_SCANS = "Survey logs and sweep tables (*.sqlite *.db *.csv *.txt *.tsv);;All files (*)"


class LogMenu(QMenu):
    def __init__(self, survey: SurveyModel, parent: QWidget) -> None:
        super().__init__("Log", parent)
        self._survey = survey
        add_action(self, "&Open a log, or another program's scan…", self._open)
        add_action(self, "&Add the next sweeps to a file…", self._add_to)
        add_action(self, "Start a &new log", survey.new_log)
        self.show_folder = add_action(self, "Show the log's &folder", self._show_folder)
        self.aboutToShow.connect(lambda: self.show_folder.setEnabled(bool(self._folder())))

    def _show_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._folder()))

    def _folder(self) -> str:
        return str(self._survey.log.path.parent) if self._survey.log.path else ""

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(self.parentWidget(), "Open a scan", self._folder(), _SCANS)[0]:
            self._survey.open_log(Path(name))

    def _add_to(self) -> None:
        title, appending = "Add sweeps to a new or an old log", QFileDialog.Option.DontConfirmOverwrite
        if name := QFileDialog.getSaveFileName(self.parentWidget(), title, self._folder(), _LOGS, options=appending)[0]:
            path = Path(name)
            self._survey.open_log(
                path if path.suffix or path.exists() else path.with_suffix(".sqlite"), adding_to_it=True
            )


class CompareMenu(QMenu):
    def __init__(self, survey: SurveyModel, white_space: WhiteSpaceModel, parent: QWidget) -> None:
        super().__init__("Compare", parent)
        self._survey, self._white_space = survey, white_space
        self.combine = add_action(
            self, "&Combine with other scans of this place…", partial(self._choose, "Combine with", survey.log.add)
        )
        self.addSeparator()
        self.since_now = add_action(self, "Mark what is &new from now on", white_space.take_as_baseline)
        add_action(
            self,
            "Mark what is new since an &earlier scan…",
            partial(self._choose, "Baseline", white_space.read_baseline),
        )
        self.no_marks = add_action(self, "&Stop marking", partial(white_space.use_baseline, None))
        self.aboutToShow.connect(self._enable)

    def _enable(self) -> None:
        for action in self.combine, self.since_now:
            action.setEnabled(self._white_space.space is not None)
        self.no_marks.setEnabled(self._white_space.baseline is not None)

    def _choose(self, title: str, take: Callable[[Sequence[Path]], None]) -> None:
        folder = str(self._survey.log.path.parent) if self._survey.log.path else ""
        if names := QFileDialog.getOpenFileNames(self.parentWidget(), title, folder, _SCANS)[0]:
            take([Path(name) for name in names])


class ReportMenu(QMenu):
    def __init__(self, survey: SurveyModel, white_space: WhiteSpaceModel, exporter: Exporter, parent: QWidget) -> None:
        super().__init__("Report", parent)
        self._survey, self._white_space, self._exporter = survey, white_space, exporter
        self.formats = {
            kind: add_action(self, f"{title}…", partial(self._report, kind)) for kind, (_, title) in FORMATS.items()
        }
        self.last_sweep = add_action(self, "The last sweep's verdicts as CSV…", self._save_last_sweep)
        self.gaps = add_action(self, "Gaps as CSV…", self._save_gaps)
        self.frequencies = add_action(self, "Frequencies as CSV…", self._save_frequencies)
        self.aboutToShow.connect(self._enable)

    def _enable(self) -> None:
        self.last_sweep.setEnabled(bool(self._survey.progress and self._survey.progress.last))
        self.gaps.setEnabled(self._white_space.space is not None)
        self.frequencies.setEnabled(self._white_space.result is not None)

    def _report(self, kind: str) -> None:
        if digest := self._survey.log.digest:
            scans, limits, result = (
                [each.path for each in digest.files],
                self._white_space.limits,
                self._white_space.result,
            )

            def write(path: Path, checkpoint: Checkpoint) -> str:
                cautions = job.write_report(scans, path, kind, None, checkpoint, limits, result)
                return " ".join([f"{path}.", *reversed(cautions)]).removesuffix(".")

            suffix, title = FORMATS[kind]
            self._exporter.run("survey" if kind == "html" else f"survey {kind}", {suffix: title}, write)

    def _save_gaps(self) -> None:
        if space := self._white_space.space:
            self._exporter.run("gaps", CSV, lambda path, _: job.write_gaps(space, path))

    def _save_frequencies(self) -> None:
        if result := self._white_space.result:
            self._exporter.run("frequencies", CSV, lambda path, _: job.write_frequencies(result, path))

    def _save_last_sweep(self) -> None:
        if (progress := self._survey.progress) and (last := progress.last):
            baseline, scale = self._white_space.baseline, scale_for([Conditions.of(last.sweep.setup)])
            records = records_of(last.findings, progress.sweeps_done - 1, last.sweep.time, baseline, scale)
            table_at = partial(csv_of_records, bool(last.findings.channels), has_baseline=bool(baseline))
            self._exporter.run("scan", CSV, lambda path, _: table_at(path).add(records))
