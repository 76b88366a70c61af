"""Exports samples, results and plots."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.export.exporter import CSV, Exporter
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.text import menu_text
from workbench.jobs.export.extract import extract_boxes
from workbench.jobs.export.results import export_annotations, export_decisions, export_matrices
from workbench.jobs.export.samples import export_selection
from workbench.jobs.find.annotations import box_of
from workbench.storage.annotate.annotations import Box
from workbench.storage.disk.names import META
from workbench.units import format_offset


class ExportMenu(QMenu):
    def __init__(self, workspace: Workspace, exporter: Exporter, plots: Sequence[Plot], window: QWidget) -> None:
        super().__init__("&Export", window)
        self._workspace, self._exporter = workspace, exporter
        self.selection = add_action(self, "&Selection as SigMF…", self._export_selection)
        self.box = add_action(self, "The selected &box, tuned and decimated…", self._extract_selected, "Ctrl+E")
        self.labelled = add_action(self, "Every box with its &label, likewise…", self._extract_labelled)
        self.for_a_decoder = add_action(self, "Leave a margin and samples &for a decoder", lambda: None, checkable=True)
        self.for_a_decoder.setToolTip("Adds 20 ms at each end of a box, and keeps its rate at 100 kS/s or more.")
        self.for_a_decoder.setChecked(workspace.preferences.get("extract_for_a_decoder", True))
        self.for_a_decoder.toggled.connect(partial(workspace.preferences.set, "extract_for_a_decoder"))
        self.setToolTipsVisible(True)
        self.addSeparator()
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
        self.selection.setText(f"The {'&selected box’s' if workspace.boxes.current else 'vi&sible'} time, full span…")
        label = workspace.boxes.current.label if workspace.boxes.current else ""
        self.labelled.setText(
            f"Every box &labelled “{menu_text(label[:30])}”…" if label else "Every box with its &label…"
        )
        self.labelled.setEnabled(bool(label))
        self.selection.setEnabled(workspace.document.recording is not None)
        self.annotations.setEnabled(bool(workspace.document.annotations))
        self.decisions.setEnabled(workspace.whole_file.job_input() is not None)
        self.matrices.setEnabled(workspace.detection.moment is not None)

    def _export_selection(self) -> None:
        document, view, current = self._workspace.document, self._workspace.viewport.time, self._workspace.boxes.current
        if (recording := document.recording) and (timeline := self._workspace.source.timeline):
            rate = timeline.sample_rate
            ends = current.box[:2] if current and current.box else (round(view.low * rate), round(view.high * rate))
            edited = replace(recording, document=document.document())
            write = partial(export_selection, edited, document.annotations, range(*ends))
            self._exporter.run("selection", {META: "SigMF recording", ".sigmf": "SigMF archive"}, write)

    def _extract_selected(self) -> None:
        workspace = self._workspace
        if workspace.boxes.selected:
            self._extract([(each.box, each.label) for each in workspace.boxes.selected if each.box])
        elif workspace.finder.selected:
            self._extract([(box_of(each), "") for each in workspace.finder.selected])
        else:
            workspace.notices.tell("Select a box first. A double click on a signal makes one.")

    def _extract_labelled(self) -> None:
        if current := self._workspace.boxes.current:
            alike = [each for each in self._workspace.document.annotations if each.label == current.label]
            self._extract([(each.box, each.label) for each in alike if each.box])

    def _extract(self, boxes: list[tuple[Box, str]]) -> None:
        timeline, recording = self._workspace.source.timeline, self._workspace.document.recording
        if timeline is None or not boxes:
            return

        # Accepting a proposal selects the next, so say which box this is.
        first = boxes[0][0]
        where = "from {} to {}".format(*map(format_offset, self._workspace.boxes.edges_of(first)))
        title = (
            f"the box at {timeline.time_of(first.start):.3f} s, {where}" if len(boxes) == 1 else f"{len(boxes)} boxes"
        )
        write = partial(extract_boxes, timeline, recording, boxes, self.for_a_decoder.isChecked())
        self._exporter.run("box", {META: "SigMF recording"}, write, title)

    def _export_decisions(self) -> None:
        if job_input := self._workspace.whole_file.job_input():
            self._exporter.run("decisions", CSV, partial(export_decisions, job_input))

    def _export_annotations(self) -> None:
        if recording := self._workspace.document.recording:
            annotations = self._workspace.document.annotations
            self._exporter.run("annotations", CSV, lambda path, _: export_annotations(annotations, recording, path))

    def _export_matrices(self) -> None:
        if moment := self._workspace.detection.moment:
            self._exporter.run("matrices", {".npz": "NumPy arrays"}, lambda path, _: export_matrices(moment, path))
