"""Saving, and the questions that keep edits from being lost."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from workbench.errors import WorkbenchError
from workbench.gui.models.base.task import Task
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.widgets import dialogs
from workbench.gui.views.widgets.entries import Entry
from workbench.jobs.export.samples import save_copy
from workbench.storage.disk.names import META
from workbench.storage.metadata.metadata_file import ChangedElsewhereError, ReadOnlyError


class Saving:
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        self._workspace, self._document, self._window = workspace, workspace.document, window
        self._task = Task(workspace.tasks, writes_a_file=True)

    def save(self) -> bool:
        """Return whether the edits are now on disk."""
        self._commit_typing()
        try:
            self._document.save()
        except ChangedElsewhereError as error:
            question = f"{error} Merging keeps its changes and yours."
            answer = dialogs.ask(self._window, question, "Merge and save", "Save a copy…")
            if answer == "Merge and save":
                return self.merge() and self.save()
            if answer:
                self.save_as()
        except ReadOnlyError as error:
            if dialogs.ask(self._window, f"{error} A copy, with its samples, can go elsewhere.", "Save a copy…"):
                self.save_as()
        except WorkbenchError as error:
            self._workspace.notices.fail(error)
        else:
            return True
        return False

    def merge(self) -> bool:
        with self._workspace.notices.reporting():
            self._document.merge_from_disk()
            return True
        return False

    def save_as(self) -> None:
        self._commit_typing()
        recording, opened, state = self._document.recording, self._workspace.source.current, self._document.state
        if recording is None or opened is None:
            return
        kinds = {META: "SigMF recording"}
        path = dialogs.choose_output(
            self._window, self._workspace.preferences, "Save a copy", f"{recording.stem}-copy", kinds, recording.path
        )
        if path is None:
            return

        def carry_on_in_the_copy() -> None:
            if self._document.recording is recording and self._document.state is state:  # nothing newer to lose
                self._document.discard()
                self._workspace.reopen(
                    source=str(path), overrides=replace(opened.request.overrides, member=None, join=False)
                )

        work = partial(save_copy, recording, self._document.document(), path)
        self._task.start("Saving a copy", work, carry_on_in_the_copy)

    def may_leave(self) -> bool:
        """Ask about unsaved edits before another source is opened or the window closes."""
        self._commit_typing()
        if not self._document.modified or self._document.recording is None:
            return True
        answer = dialogs.ask(
            self._window, f"Save the edits to {self._document.recording.path.name}?", "Save", "Discard"
        )
        if answer == "Discard":
            self._document.discard()
        return answer == "Discard" or (answer == "Save" and self.save())

    def may_close(self) -> bool:
        """Ask too about a file that is still being written, which closing would abandon."""
        writing = [task.title for task in self._workspace.tasks.running if task.writes_a_file]
        if writing and not dialogs.ask(self._window, f"{writing[0]} is not finished.", "Abandon it and close"):
            return False
        return self.may_leave()

    def _commit_typing(self) -> None:
        if isinstance(entry := self._window.focusWidget(), Entry):
            entry.editingFinished.emit()
