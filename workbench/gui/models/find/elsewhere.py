"""Writes labels into recordings that are not open, and takes them back."""

import threading
from collections.abc import Mapping

from PySide6.QtCore import QObject, Signal

from workbench.errors import WorkbenchError
from workbench.gui.models.base.task import Task, Tasks
from workbench.jobs.annotate.saving import save_in_place_of
from workbench.jobs.find.specimens import Specimen
from workbench.progress import Checkpoint
from workbench.storage.annotate.annotations import Annotation
from workbench.storage.recording import Recording


class OtherRecordings(QObject):
    """A specimen's `origin` changes only once its file has, so an Undo after a failure or a Cancel is still exact."""

    changed = Signal()

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self._notices, self.task = tasks.notices, Task(tasks, writes_a_file=True)
        self._waiting: dict[Recording, dict[Specimen, Annotation]] = {}
        self._lock, self._problems = threading.Lock(), list[str]()
        self.task.changed.connect(self.changed)

    def write(self, wanted: Mapping[Specimen, Annotation]) -> None:
        """Add to what is being written. A later wish for a box takes the place of an earlier one."""
        with self._lock:
            if not self.task.running:  # what was cancelled stays so
                self._waiting.clear()
            for specimen, annotation in wanted.items():
                if specimen.elsewhere:
                    self._waiting.setdefault(specimen.elsewhere, {})[specimen] = annotation
        self.task.start("Saving labels in the other recordings", self._write_all, self._report)

    def _write_all(self, checkpoint: Checkpoint) -> None:
        total = len(self._waiting)
        while True:
            checkpoint(max(0, total - len(self._waiting)), total)
            with self._lock:
                if not self._waiting:
                    return
                recording, wanted = self._waiting.popitem()
            try:
                self._write_one(recording, wanted)
            except WorkbenchError as error:
                self._problems.append(str(error))

    def _write_one(self, recording: Recording, wanted: dict[Specimen, Annotation]) -> None:
        olds = {each: each.origin for each in wanted if isinstance(each.origin, Annotation)}
        changes = {each: (old.fields, wanted[each].fields) for each, old in olds.items() if old is not wanted[each]}
        replaced = save_in_place_of(recording, list(changes.values())) if changes else []
        for specimen, is_replaced in zip(changes, replaced, strict=True):
            if is_replaced:
                specimen.origin = wanted[specimen]
        if not all(replaced):
            self._problems.append(
                f"Another program has changed {replaced.count(False):,} box(es) in {recording.path.name}."
            )

    def _report(self) -> None:
        problems, self._problems = self._problems, []
        if problems:
            more = f" So too in {len(problems) - 1:,} more file(s)." if len(problems) > 1 else ""
            self._notices.fail(WorkbenchError(f"Some labels were left as they were. {problems[0]}{more}"))
