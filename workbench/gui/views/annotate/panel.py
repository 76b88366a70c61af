"""The table of annotations, in step with the boxes on the waterfall."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QLineEdit, QPushButton, QSpinBox, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.actions import button_for
from workbench.gui.views.widgets.controls import button
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import column, form, row
from workbench.gui.views.widgets.tables import SelectionLink, make_table
from workbench.gui.views.widgets.text import Note, named
from workbench.storage.annotate.annotations import COMMENT, LABEL


def box_buttons(actions: Sequence[QAction]) -> QBoxLayout:
    return row(*map(button_for, actions, ("Look inside", "Extract…", "Save")))


def show_groups(workspace: Workspace, widget: QWidget) -> None:
    """A window has one such dialog, which keeps its measurements while it is closed."""
    from workbench.gui.views.annotate.groups import GroupsDialog  # late, to keep start-up quick

    dialog = widget.window().findChild(GroupsDialog) or GroupsDialog(workspace, widget.window())
    dialog.show()
    dialog.activateWindow()


def groups_button(workspace: Workspace, panel: QWidget) -> QPushButton:
    tip = "Put the boxes that look alike together, and give each group one label (G)"
    return button("By group…", lambda: show_groups(workspace, panel), tip)


class AnnotationsPanel(QWidget):
    def __init__(self, workspace: Workspace, box_actions: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._boxes, self._model = workspace, workspace.boxes, workspace.annotation_table
        self.filter = named(QLineEdit(placeholderText="Filter by label or comment"), "Filter")
        self.filter.textChanged.connect(self._model.set_filter)
        self.table = make_table("Annotations", self._model, widths=(10, 8, 9, 9, 11, 12, 12, 17, 16), narrow=True)
        self.table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
        self._link = SelectionLink(self.table, lambda: self._model.rows, self._boxes.select)
        self.table.selectionModel().currentRowChanged.connect(self._go_to_row)
        self.label = Entry("Label", lambda text: self._set_text(LABEL, text), workspace.notices)
        self.comment = Entry("Comment", lambda text: self._set_text(COMMENT, text), workspace.notices)
        self.hint = Note("Double-click a signal, or Shift-drag, to box it. A label goes to every selected box.")
        self.from_detections = button("Annotate detections", workspace.whole_file.annotate)
        tip = "What is boxed, and what N and P go to: each transmission, or each run of so many detections in a row."
        shortest = named(QSpinBox(maximum=999, prefix="runs ≥ "), "Shortest run", tip)
        shortest.setSpecialValueText("events")
        shortest.valueChanged.connect(lambda count: workspace.whole_file.set_shortest_run(count or None))

        texts = form(("Label", row((self.label, 1), groups_button(workspace, self))), ("Comment", self.comment))
        buttons = box_buttons(box_actions), row((self.from_detections, 1), shortest)
        column(self.filter, (self.table, 1), texts, *buttons, self.hint, of=self, margins=(2, 6, 2, 2))
        follow(self._show_selection, self._boxes.selection_changed, self._model.modelReset)

    def _set_text(self, key: str, text: str) -> None:
        self._boxes.set_text(self._boxes.selected, key, text)

    def _go_to_row(self, index: QModelIndex) -> None:
        if not self._link.is_busy and index.isValid() and (box := self._model.rows[index.row()].box):
            self._workspace.show_box(box)

    def _show_selection(self) -> None:
        current = self._boxes.current
        for entry, text in (self.label, current and current.label), (self.comment, current and current.comment):
            entry.setEnabled(current is not None)
            entry.show_value(text or "")
        self._link.show(self._boxes.selected)
