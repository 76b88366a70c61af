"""Asks where to export, and writes in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from workbench.gui.models.base.task import Task
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.plots.images import save_plot
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets import dialogs
from workbench.gui.views.widgets.actions import add_action
from workbench.progress import Checkpoint

CSV = {".csv": "CSV"}


class Exporter:
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        self._workspace, self._window = workspace, window
        self._tasks: list[Task] = []

    def choose(self, what: str, kinds: dict[str, str], title: str = "") -> Path | None:
        recording = self._workspace.document.recording
        name = f"{recording.stem if recording else 'scs'}-{what.lower().replace(' ', '-')}"
        return dialogs.choose_output(
            self._window,
            self._workspace.preferences,
            f"Export: {title or what}",
            name,
            kinds,
            recording.path if recording else None,
        )

    def run(
        self, what: str, kinds: dict[str, str], write: Callable[[Path, Checkpoint], str | None], title: str = ""
    ) -> None:
        """`write` may return what it wrote, in words, where that is not just the path."""
        written: list[str] = []

        def work(path: Path, checkpoint: Checkpoint) -> None:
            written.append(write(path, checkpoint) or str(path))

        if path := self.choose(what, kinds, title):
            # One export must not cancel another.
            if (task := next((task for task in self._tasks if not task.running), None)) is None:
                self._tasks.append(task := Task(self._workspace.tasks, writes_a_file=True))
            task.start(f"Exporting {what}", partial(work, path), lambda: self._report(written[0]))

    def plot(self, plot: Plot) -> None:
        if path := self.choose(plot.accessibleName().split(":")[0], {".png": "PNG", ".svg": "SVG"}):
            with self._workspace.notices.reporting():
                save_plot(plot, path)
                self._report(path)

    def offer(self, plot: Plot) -> None:
        """Let a right click save the plot."""
        menu = QMenu(plot)
        plot.addAction(add_action(menu, "Save as PNG or SVG…", partial(self.plot, plot)))
        plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _report(self, path: Path | str) -> None:
        self._workspace.notices.tell(f"Wrote {path}.")
