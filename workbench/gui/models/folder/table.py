"""The rows of a folder's list."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject

from workbench.gui.guard import guarded_or
from workbench.gui.models.base.tables import Index, Role, Table
from workbench.jobs.folder.entries import FolderEntry


class FolderRows(Table):
    def __init__(self, parent: QObject) -> None:
        super().__init__(["Recording"], parent)
        self.rows: list[FolderEntry] = []
        self.tooltip: Callable[[str], str] = lambda _: ""  # the view's, which keeps text from being read as HTML

    def place_of(self, path: Path | None) -> int | None:
        return next((place for place, entry in enumerate(self.rows) if entry.path == path), None)

    def show(self, entries: list[FolderEntry]) -> None:
        is_same = len(entries) == len(self.rows)
        if is_same and all(new is old or new.path == old.path for new, old in zip(entries, self.rows, strict=True)):
            self.rows = entries  # in place, so that the selection and the scroll stay
            if entries:
                self.dataChanged.emit(self.index(0, 0), self.index(len(entries) - 1, 0))
        else:
            self.beginResetModel()
            self.rows = entries
            self.endResetModel()

    @guarded_or(None)
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid() or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        entry = self.rows[index.row()]
        text = "\n".join(filter(None, [entry.name, entry.facts, entry.labels, entry.problem]))
        return text if role == Role.DisplayRole else self.tooltip(text)
