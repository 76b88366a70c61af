"""Undo, annotations and the recording's own details."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMenu, QPlainTextEdit, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.annotate.panel import show_groups
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.dialogs import new_dialog
from workbench.gui.views.widgets.layouts import form
from workbench.gui.views.widgets.text import named
from workbench.sensing.find.feature import Feature
from workbench.storage.annotate.annotations import Box

_DETAILS = {"core:description": "Description", "core:author": "Author", "core:hw": "Hardware"}


class EditMenu(QMenu):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__("&Edit", window)
        self._workspace, self._window = workspace, window
        boxes, stack = workspace.boxes, workspace.document.undo_stack
        self.undo = add_action(self, "&Undo", stack.undo, "Ctrl+Z")
        self.redo = add_action(self, "&Redo", stack.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        self.addSeparator()
        self.annotate = add_action(
            self, "&Annotate", lambda: boxes.set_annotating(not boxes.annotating), "A", checkable=True
        )
        self.annotate.setToolTip("Drag on the waterfall to draw boxes, and click to select them (A)")
        self._for_files = [
            self.annotate,
            add_action(self, "&Box the decision at the cursor", self._box_the_moment, "Ctrl+B"),
            add_action(self, "Annotate de&tections", workspace.whole_file.annotate, "Ctrl+D"),
            add_action(self, "Description, author and &hardware…", self.edit_details, "Ctrl+I"),
        ]
        inside, finder = workspace.inside, workspace.finder
        self.inside = add_action(
            self, "Look &inside the selected box", lambda: inside.set_wanted(not inside.wanted), "I", checkable=True
        )
        self.groups = add_action(self, "Label by &group…", partial(show_groups, workspace, window), "G")
        self._for_files += [self.inside, self.groups]
        self.delete = add_action(self, "&Delete the selected boxes", boxes.delete_selected, "Del", "Backspace")
        self.addSeparator()
        self._for_proposals = [
            add_action(self, "&Next proposal", partial(self._go_to_proposal, 1), "J"),
            add_action(self, "&Previous proposal", partial(self._go_to_proposal, -1), "Shift+J"),
            add_action(self, "A&ccept the selected proposals", partial(self._decide, finder.accept), "Y"),
            add_action(self, "Re&ject the selected proposals", partial(self._decide, finder.reject), "X"),
            add_action(self, "Accept all proposals", lambda: finder.accept(finder.proposals), "Shift+Y"),
            add_action(self, "Reject all proposals", lambda: finder.reject(finder.proposals), "Shift+X"),
        ]
        on_any(self._show_state, workspace.document.undo_changed, workspace.document.changed, inside.wanted_changed)
        follow(self._show_state, finder.changed, boxes.selection_changed, boxes.mode_changed)

    def edit_details(self) -> QDialog:
        document, dialog = self._workspace.document, new_dialog(self._window, "About this recording", (520, 0))
        editors = {}
        for key, title in _DETAILS.items():
            editors[key] = editor = named(QPlainTextEdit(document.header_text(key), tabChangesFocus=True), title)
            editor.setMaximumHeight(editor.fontMetrics().height() * (8 if key == "core:description" else 3))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        form(*zip(_DETAILS.values(), editors.values(), strict=True), buttons, of=dialog)
        # The editor tidies line ends, so untouched text is told by comparing with what it first held.
        untouched = {key: editor.toPlainText() for key, editor in editors.items()}

        def apply() -> None:
            for key, editor in editors.items():
                if editor.toPlainText() != untouched[key]:
                    document.set_header_text(key, editor.toPlainText())
            dialog.accept()

        buttons.accepted.connect(apply)
        buttons.rejected.connect(dialog.reject)
        dialog.open()
        return dialog

    def _go_to_proposal(self, direction: int) -> None:
        self._workspace.finder.step(direction)
        self._show_proposal()

    def _decide(self, decide: Callable[[Sequence[Feature]], None]) -> None:
        """With none selected, the key first shows one, so that nothing is decided unseen."""
        if selected := self._workspace.finder.selected:
            decide(selected)
            self._show_proposal()
        else:
            self._go_to_proposal(1)

    def _show_proposal(self) -> None:
        if self._workspace.finder.selected and (box := self._workspace.selected_box()):
            self._workspace.show_box(box)

    def _box_the_moment(self) -> None:
        if moment := self._workspace.detection.moment:
            start, offset, bf = moment.decision.sample_start, moment.offset_hz, moment.plan.settings.bf
            self._workspace.boxes.add(Box(start, start + moment.decision.sample_count, offset - bf, offset + bf))

    def _show_state(self) -> None:
        document, boxes = self._workspace.document, self._workspace.boxes
        stack = document.undo_stack
        self.undo.setEnabled(stack.canUndo())
        self.redo.setEnabled(stack.canRedo())
        self.undo.setText(f"&Undo {stack.undoText()}".strip())
        self.redo.setText(f"&Redo {stack.redoText()}".strip())
        for action in self._for_files:
            action.setEnabled(document.recording is not None)
        self.annotate.setChecked(boxes.annotating)
        self.inside.setChecked(self._workspace.inside.wanted)
        for action in self._for_proposals:
            action.setEnabled(bool(self._workspace.finder.proposals))
        self.delete.setEnabled(bool(boxes.selected))
