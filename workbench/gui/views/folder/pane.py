"""A folder's recordings, beside the Watch page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QFileDialog, QLineEdit, QListView, QMenu, QToolButton, QWidget

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.folder.exporting import DatasetExport
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.folder.row import RowPainter
from workbench.gui.views.widgets import dialogs
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.controls import flat_button
from workbench.gui.views.widgets.layouts import column, row
from workbench.gui.views.widgets.text import Readout, characters, named, plain_tooltip

_KINDS = {"yolo": "&YOLO tiles…", "coco": "&COCO tiles…", "npz": "&I/Q examples, as NPZ…"}
_STEPS: dict[int, int] = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


class _RecordingList(QListView):
    """The selection follows the model, so it never shows a recording that the user declined to go to."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(uniformItemSizes=True)
        self._folder = folder = workspace.folder
        folder.rows.tooltip = plain_tooltip
        self.setModel(folder.rows)
        self.setItemDelegate(RowPainter(workspace, self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.clicked.connect(self._choose)
        on_any(self._show_chosen, folder.chosen_changed, folder.rows.modelReset)
        on_any(self.viewport().update, workspace.document.changed, workspace.display.changed)
        self._show_chosen()

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        first = max(0, self.indexAt(QPoint(0, 0)).row())
        count = self.viewport().height() // max(1, self.sizeHintForRow(0)) + 2
        self._folder.reader.show_first(entry.path for entry in self._folder.rows.rows[first : first + count])
        super().paintEvent(event)

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        ends: dict[int, int] = {Qt.Key.Key_Home: 0, Qt.Key.Key_End: -1}
        if event.key() in _STEPS:
            self._folder.step(_STEPS[event.key()])
        elif event.key() in ends and self._folder.rows.rows:
            self._folder.choose(self._folder.rows.rows[ends[event.key()]])
        else:
            event.ignore()

    def _choose(self, index: QModelIndex) -> None:
        self._folder.choose(self._folder.rows.rows[index.row()])

    def _show_chosen(self) -> None:
        if (place := self._folder.rows.place_of(self._folder.chosen)) is None:
            self.selectionModel().clear()
            return
        index = self._folder.rows.index(place, 0)
        if not self.selectionModel().isSelected(index):
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)


class FolderPane(QWidget):
    def __init__(self, workspace: Workspace, save: Callable[[], bool]) -> None:
        super().__init__()
        self._workspace, self._save = workspace, save
        self._folder = folder = workspace.folder
        self.export = DatasetExport(folder, workspace.tasks)
        self.title, self.count = Readout("Folder", 10), Readout("Recordings listed", 10)
        self.close_button = flat_button(
            "✕", folder.close, "Close the folder. The recording stays open.", "Close the folder"
        )
        tip = "Words from a name or a label, or a frequency in the span, such as 433.9M. Enter opens the first."
        self.filter = named(QLineEdit(placeholderText="Filter by name, label or frequency"), "Filter", tip)
        self.filter.textEdited.connect(folder.set_filter)
        self.filter.installEventFilter(self)
        self.list = named(_RecordingList(workspace), "Recordings")
        self.export_menu = QMenu(self)
        self.kinds = {
            kind: add_action(self.export_menu, text, partial(self._export, kind)) for kind, text in _KINDS.items()
        }
        tip = "Write the listed recordings' annotations as a data set."
        self.export_button = named(QToolButton(autoRaise=True), "Export a data set", tip)
        self.export_button.setText("Export")
        self.export_button.setMenu(self.export_menu)
        self.export_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        top, bottom = row((self.title, 1), self.close_button), row((self.count, 1), self.export_button)
        column(top, self.filter, (self.list, 1), bottom, of=self, margins=(4, 2, 0, 0), spacing=2)
        self.setMinimumWidth(characters(self, 32))
        follow(self._show_state, folder.changed, self.export.task.changed)

    @guarded_or(False)
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Leave the filter for the list, or the one-key shortcuts would be typed into it."""
        key = event.key() if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress else None
        if key == Qt.Key.Key_Escape:
            self._folder.set_filter("")
        elif key not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down):
            return False
        elif self._folder.rows.rows:
            self._folder.choose(self._folder.rows.rows[0])
        self.list.setFocus()
        return True

    def _show_state(self) -> None:
        folder = self._folder
        shown, total, unread = len(folder.rows.rows), len(folder.reader.entries), folder.reader.unread
        self.title.set_text(folder.path.name or str(folder.path) if folder.path else "")
        counted = f"{total:,} recording(s)" if shown == total else f"{shown:,} of {total:,}"
        self.count.set_text(f"{counted}, reading…" if unread else counted, "muted")
        if self.filter.text() != folder.filter_text:
            self.filter.setText(folder.filter_text)
        is_settled = not (unread and folder.filter_text)  # or more may yet answer to the filter
        self.export_button.setEnabled(bool(shown) and is_settled and not self.export.task.running)

    def _export(self, kind: str) -> None:
        if self._workspace.document.modified:
            answer = dialogs.ask(self, "The open recording has unsaved edits.", "Save them", "Export without them")
            if answer is None or (answer == "Save them" and not self._save()):
                return
        start = self._workspace.preferences.get("export_folder", "") or str(self._folder.path)
        if parent := QFileDialog.getExistingDirectory(self, "Make the data set's folder in", start):
            self._workspace.preferences.set("export_folder", parent)
            self.export.start(kind, Path(parent))
