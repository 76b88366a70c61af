"""Writes the listed recordings as a data set."""

from itertools import chain, count
from pathlib import Path

from workbench.gui.models.base.notices import Level
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.models.folder.folder import FolderModel
from workbench.progress import Checkpoint


class DatasetExport:
    def __init__(self, folder: FolderModel, tasks: Tasks) -> None:
        self._folder, self._notices, self.task = folder, tasks.notices, Task(tasks, writes_a_file=True)

    def start(self, kind: str, parent: Path) -> None:
        """It goes into a new folder in `parent`, with the command's defaults."""
        # Start-up needs none of this.
        from workbench.jobs.dataset.choices import Choices
        from workbench.jobs.dataset.job import export_dataset

        names = chain([f"dataset-{kind}"], (f"dataset-{kind}-{number}" for number in count(2)))
        output = next(parent / name for name in names if not (parent / name).exists())
        paths, overrides, warnings, totals = self._folder.paths, self._folder.request.overrides, list[str](), [0]

        def work(checkpoint: Checkpoint) -> None:
            manifest = export_dataset(paths, output, Choices(kind=kind), overrides, False, warnings.append, checkpoint)
            totals[0] = len(manifest["examples"])

        def report() -> None:
            for warning in warnings:  # each goes into the history of messages
                self._notices.tell(warning, Level.WARNING)
            more = f" Help → Message history has {len(warnings) - 1:,} more." if len(warnings) > 1 else ""
            told = f"Wrote {totals[0]:,} example(s) in {output}. {''.join(warnings[-1:])}{more}"
            self._notices.tell(told.strip(), Level.WARNING if warnings else Level.INFO)

        self.task.start("Exporting the data set", work, report)
