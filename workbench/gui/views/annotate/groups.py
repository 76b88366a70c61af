"""Label once: the groups, a sheet of the chosen one, and one label for it."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QMenu, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.find.groups import GroupsModel
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.annotate.sheet import ThumbnailSheet
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.controls import button, tick_box
from workbench.gui.views.widgets.layouts import column, row
from workbench.gui.views.widgets.text import Note, characters, named
from workbench.jobs.find.specimens import Neighbours, describe, labels_of
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.recording import Recording

_FOLDER_TIP = (
    "Also group the annotations of the listed recordings, or of those beside this one. They are saved at once."
)
_NONE_ELSEWHERE = (
    " The other recordings have no saved boxes. This command boxes them all: scs-workbench find FOLDER --annotate"
)


class GroupsDialog(QDialog):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Label by group")
        self.resize(980, 560)
        self._workspace = workspace
        self.model = model = GroupsModel(
            workspace.source, workspace.document, workspace.finder, workspace.tasks, self._neighbours
        )
        self.list = named(QListWidget(), "Groups")
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedWidth(characters(self, 44))
        self.list.setSpacing(2)
        self.list.itemSelectionChanged.connect(self._show_sheet)
        self.folder = tick_box("Include this folder's other recordings", model.include_folder, _FOLDER_TIP)
        self.sheet, self.hint, self.problems = ThumbnailSheet(model), Note(), Note(colour="warning")
        self.sheet.addAction(add_action(QMenu(self.sheet), "Show it in the waterfall", self._go_to_current))
        self.sheet.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.label = named(QLineEdit(placeholderText="A label for all of them"), "Label")
        self.label.textChanged.connect(self._show_state)
        self.apply, self.undo = button("Label", self._label), button("Undo", model.undo)
        self.apply.setDefault(True)
        QShortcut(QKeySequence("Ctrl+Z"), self, model.undo)
        QShortcut(QKeySequence("Ctrl+Shift+Z"), self, workspace.document.undo_stack.redo)
        controls = row((self.label, 1), self.apply, self.undo, close := button("Close", self.hide))
        for each in self.undo, close:
            each.setAutoDefault(False)
        sides = column((self.list, 1), self.folder), (column((self.sheet, 1), self.problems, self.hint, controls), 1)
        row(*sides, of=self)
        model.regrouped.connect(self._show_groups)
        follow(self._show_state, model.changed)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.model.set_wanted(True)
        self.label.setFocus()

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.model.set_wanted(False)

    def _neighbours(self, recording: Recording) -> Neighbours:
        folder = self._workspace.folder
        return Neighbours(recording, folder.paths, folder.request.overrides) if folder.path else Neighbours(recording)

    def _label(self) -> None:
        if self.apply.isEnabled():
            self.model.label(self.sheet.specimens, self.label.text().strip())
            self.label.clear()

    def _go_to_current(self) -> None:
        if (index := self.sheet.currentIndex()).isValid():
            each, workspace = self.sheet.specimens[index.row()], self._workspace
            if each.elsewhere:
                workspace.open(OpenRequest(str(each.elsewhere.path)))
            else:
                workspace.boxes.select([one for one in workspace.boxes.drawable if one is each.origin])
                workspace.finder.select([one for one in workspace.finder.proposals if one is each.origin])
                workspace.show_box(each.box)

    def _show_groups(self) -> None:
        """Stay with the boxes that were on show, whichever group they are now in."""
        shown, groups = set(self.sheet.specimens), self.model.groups
        self.list.clear()
        self.list.addItems([""] * len(groups))
        self._show_state()
        if groups:
            best = max(range(len(groups)), key=lambda place: len(shown.intersection(groups[place])))
            self.list.setCurrentRow(best, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._show_sheet()

    def _show_sheet(self) -> None:
        places = sorted(index.row() for index in self.list.selectedIndexes() if index.row() < len(self.model.groups))
        self.sheet.show_specimens([each for place in places for each in self.model.groups[place]])
        self._show_state()

    def _show_state(self) -> None:
        model = self.model
        if not model.task.running and self.list.count() == len(model.groups):
            for place, group in enumerate(model.groups):
                count = f"{len(group):,} box{'es' * (len(group) != 1)}"
                self.list.item(place).setText(f"{count}: {labels_of(group)}\n{describe(group)}")
        chosen = [each for each in self.sheet.specimens if each not in model.taken_out]
        self.apply.setText(f"Label {len(chosen):,} box{'es' * (len(chosen) != 1)}")
        self.apply.setEnabled(bool(chosen and self.label.text().strip() and model.is_ready))
        self.undo.setEnabled(bool(model.undo_text))
        self.undo.setToolTip(f"Undo {model.undo_text} (Ctrl+Z)")
        more = f" And {len(model.problems) - 1:,} more." if len(model.problems) > 1 else ""
        self.problems.setText(f"Left out: {model.problems[0]}{more}" if model.problems else "")
        self.problems.setVisible(bool(model.problems) and model.with_folder)
        self.hint.setText(self._hint(len({each.elsewhere for each in chosen} - {None})))

    def _hint(self, other_files: int) -> str:
        for task in self._workspace.finder.task, self.model.task, self.model.elsewhere.task:
            if task.running:
                return f"{task.title}… {task.progress:.0%}"
        if not self.model.is_ready:
            return "Grouping was stopped. Close this and open it again to go on."
        is_alone = self.model.with_folder and not any(each.elsewhere for group in self.model.groups for each in group)
        others = _NONE_ELSEWHERE if is_alone else ""
        if not self.model.groups:
            return f"There are no boxes yet. Close this, and press Ctrl+F to find every signal.{others}"
        saved = f" The label is saved at once in {other_files:,} other recording(s)."
        return f"Click an odd one to take it out.{saved if other_files else others}"
