"""The experiment on show in the Lab."""

from PySide6.QtCore import QObject, Signal

from workbench.gui.models.base.tables import TextTable
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.workers.worker import Worker
from workbench.jobs.lab.experiment import Experiment, Runner
from workbench.jobs.lab.presets import FIRST_PRESET, PRESETS
from workbench.jobs.lab.results import Results, first_results, results_of, summary_table


class LabModel(QObject):
    changed = Signal()

    def __init__(self, tasks: Tasks, worker: Worker) -> None:
        super().__init__(tasks)
        self.runner: Runner | None = None
        self.experiment, self.table = PRESETS[FIRST_PRESET], TextTable((), self)
        self._show(first_results())
        self.task = Task(tasks)
        self._lane = worker.lane(self._show, tasks.notices.fail)
        self.task.changed.connect(self._collect)

    def run(self, experiment: Experiment) -> None:
        """Raises SettingsError, and then leaves the last one on show."""
        runner = Runner(experiment)
        self.task.cancel()
        self._lane.cancel()
        self.runner, self.experiment = runner, experiment
        self._show(Results([], []))
        self.task.start("Simulating", runner.run)

    def _collect(self) -> None:
        if self.runner:
            self._lane.call(results_of, self.runner)
        self.changed.emit()

    def _show(self, results: Results) -> None:
        self.results = results
        headings, *rows = summary_table(results)
        self.table.set_rows(rows, headings)
        self.changed.emit()
