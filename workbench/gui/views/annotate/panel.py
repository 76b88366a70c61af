"""The table of annotations, in step with the boxes on the waterfall."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QPushButton, QSpinBox, QVBoxLayout, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.widgets.actions import button_for
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.tables import make_table, select_rows, selected_rows
from workbench.gui.views.widgets.text import Note, named
from workbench.storage.annotate.annotations import COMMENT, LABEL


def box_buttons(actions: Sequence[QAction]) -> QHBoxLayout:
    row = QHBoxLayout()
    for action, text in zip(actions, ("Look inside", "Extract…", "Save"), strict=True):
        row.addWidget(button_for(action, text))
    return row


class AnnotationsPanel(QWidget):
    def __init__(self, workspace: Workspace, box_actions: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._boxes, self._model = workspace, workspace.boxes, workspace.annotation_table
        self._syncing = False
        self.filter = named(QLineEdit(placeholderText="Filter by label or comment"), "Filter")
        self.filter.textChanged.connect(self._model.set_filter)
        self.table = make_table("Annotations", self._model, widths=(10, 8, 9, 9, 11, 12, 16), narrow=True)
        self.table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
        self.table.selectionModel().selectionChanged.connect(self._select_rows)
        self.table.selectionModel().currentRowChanged.connect(self._go_to_row)
        self.label = Entry("Label", lambda text: self._set_text(LABEL, text), workspace.notices)
        self.comment = Entry("Comment", lambda text: self._set_text(COMMENT, text), workspace.notices)
        self.hint = Note("Double-click a signal, or Shift-drag, to box it. A label goes to every selected box.")
        self.from_detections = QPushButton("Annotate detections")
        self.from_detections.clicked.connect(workspace.whole_file.annotate)
        tip = "What is boxed, and what N and P go to: each transmission, or each run of so many detections in a row."
        shortest = named(QSpinBox(maximum=999, prefix="runs ≥ "), "Shortest run", tip)
        shortest.setSpecialValueText("events")
        shortest.valueChanged.connect(lambda count: workspace.whole_file.set_shortest_run(count or None))

        texts, buttons, layout = QFormLayout(), QHBoxLayout(), QVBoxLayout(self)
        texts.addRow("Label", self.label)
        texts.addRow("Comment", self.comment)
        buttons.addWidget(self.from_detections, 1)
        buttons.addWidget(shortest)
        layout.setContentsMargins(2, 6, 2, 2)
        layout.addWidget(self.filter)
        layout.addWidget(self.table, 1)
        layout.addLayout(texts)
        layout.addLayout(box_buttons(box_actions))
        layout.addLayout(buttons)
        layout.addWidget(self.hint)
        self._boxes.selection_changed.connect(self._show_selection)
        self._model.modelReset.connect(self._show_selection)
        self._show_selection()

    def _set_text(self, key: str, text: str) -> None:
        self._boxes.set_text(self._boxes.selected, key, text)

    def _select_rows(self) -> None:
        if not self._syncing:
            self._syncing = True
            self._boxes.select([self._model.rows[row] for row in selected_rows(self.table)])
            self._syncing = False

    def _go_to_row(self, index: QModelIndex) -> None:
        if not self._syncing and index.isValid() and (box := self._model.rows[index.row()].box):
            self._workspace.show_box(box)

    def _show_selection(self) -> None:
        current = self._boxes.current
        for entry, text in (self.label, current and current.label), (self.comment, current and current.comment):
            entry.setEnabled(current is not None)
            entry.show_value(text or "")
        if self._syncing:
            return
        self._syncing = True
        chosen = set(self._boxes.selected)
        select_rows(self.table, [row for row, each in enumerate(self._model.rows) if each in chosen] if chosen else [])
        self._syncing = False
