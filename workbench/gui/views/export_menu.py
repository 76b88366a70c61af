"""Exports samples, results and plots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from workbench.errors import WorkbenchError
from workbench.gui.models.notices import Level
from workbench.gui.models.task import Task
from workbench.gui.models.workspace import Workspace
from workbench.gui.views import dialogs
from workbench.gui.views.actions import add_action
from workbench.gui.views.images import save_plot
from workbench.gui.views.plot import Plot
from workbench.jobs import export
from workbench.jobs.detect import DetectJob
from workbench.storage.names import META

CSV = {".csv": "CSV"}


class Exporter:
    """Asks where, then writes in the background and says when it is done."""

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        self._workspace, self._window = workspace, window
        self._tasks: list[Task] = []

    def choose(self, what: str, kinds: dict[str, str]) -> Path | None:
        recording = self._workspace.document.recording
        name = f"{recording.stem if recording else 'scs'}-{what.lower().replace(' ', '-')}"
        return dialogs.choose_output(self._window, self._workspace.preferences, f"Export: {what}", name, kinds)

    def run(self, what: str, kinds: dict[str, str], write: Callable[[Path], Iterator[float] | None]) -> None:
        def steps(path: Path) -> Iterator[float]:
            yield from write(path) or ()

        if path := self.choose(what, kinds):
            # One export must not cancel another.
            if (task := next((task for task in self._tasks if not task.running), None)) is None:
                self._tasks.append(task := Task(self._workspace.tasks, writes_a_file=True))
            task.start(f"Exporting {what}", steps(path), partial(self._report, path))

    def plot(self, plot: Plot) -> None:
        if path := self.choose(plot.accessibleName().split(":")[0], {".png": "PNG", ".svg": "SVG"}):
            try:
                save_plot(plot, path)
                self._report(path)
            except WorkbenchError as error:
                self._workspace.notices.fail(error)

    def offer(self, plot: Plot) -> None:
        """Let a right click save the plot."""
        menu = QMenu(plot)
        plot.addAction(add_action(menu, "Save as PNG or SVG…", partial(self.plot, plot)))
        plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _report(self, path: Path) -> None:
        self._workspace.notices.show("export", f"Wrote {path}.", Level.INFO)


class ExportMenu(QMenu):
    def __init__(self, workspace: Workspace, exporter: Exporter, plots: Sequence[Plot], window: QWidget) -> None:
        super().__init__("&Export", window)
        self._workspace, self._exporter = workspace, exporter
        self.selection = add_action(self, "&Selection as SigMF…", self._export_selection)
        self.decisions = add_action(self, "&Decisions as CSV…", self._export_decisions)
        self.annotations = add_action(self, "&Annotations as CSV…", self._export_annotations)
        self.matrices = add_action(self, "&M and C as NPZ…", self._export_matrices)
        self.plots = self.addMenu("A &plot as PNG or SVG")
        for plot in plots:
            add_action(self.plots, f"{plot.accessibleName()}…", partial(exporter.plot, plot))
            exporter.offer(plot)
        self.aboutToShow.connect(self._show_state)

    def _show_state(self) -> None:
        workspace = self._workspace
        self.selection.setText(f"{'&Selected box' if workspace.boxes.current else 'Vi&sible time'} as SigMF…")
        self.selection.setEnabled(workspace.document.recording is not None)
        self.annotations.setEnabled(bool(workspace.document.annotations))
        self.decisions.setEnabled(workspace.whole_file.feed() is not None)
        self.matrices.setEnabled(workspace.detection.moment is not None)

    def _export_selection(self) -> None:
        document, view, current = self._workspace.document, self._workspace.viewport.time, self._workspace.boxes.current
        if recording := document.recording:
            rate = recording.require_rate()
            ends = current.box[:2] if current and current.box else (round(view.low * rate), round(view.high * rate))
            edited = replace(recording, document=document.document())
            write = partial(export.export_selection, edited, document.annotations, range(*ends))
            self._exporter.run("selection", {META: "SigMF recording", ".sigmf": "SigMF archive"}, write)

    def _export_decisions(self) -> None:
        if feed := self._workspace.whole_file.feed():
            self._exporter.run(
                "decisions", CSV, lambda path: export.export_decisions(DetectJob(feed, lambda _: None), path)
            )

    def _export_annotations(self) -> None:
        if timeline := self._workspace.source.timeline:
            annotations = self._workspace.document.annotations
            self._exporter.run(
                "annotations", CSV, partial(export.export_annotations, annotations, timeline.sample_rate)
            )

    def _export_matrices(self) -> None:
        if moment := self._workspace.detection.moment:
            self._exporter.run("matrices", {".npz": "NumPy arrays"}, partial(export.export_matrices, moment))
