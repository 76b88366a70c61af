"""A small read-only table of text."""

import math
import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from workbench.gui.guard import guarded, guarded_or

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
_FIGURE = re.compile(r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?: ([GMkmµn])(?:Hz|s)\b)?")
_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "m": 1e-3, "µ": 1e-6, "n": 1e-9}


class Table(QAbstractTableModel):
    """What the table models share: headings, and a flat list of rows."""

    def __init__(self, headings: Sequence[str], parent: QObject) -> None:
        super().__init__(parent)
        self.headings = headings
        self.rows: list[Any] = []

    def row_shown_at(self, place: int) -> int:
        return place

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    @guarded_or(None)
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return self.headings[section] if (orientation, role) == (Qt.Orientation.Horizontal, Role.DisplayRole) else None


class TextTable(Table):
    """`rows` stay as they were given. Sorting changes only the order in which they are shown."""

    def __init__(self, headings: Sequence[str], parent: QObject) -> None:
        super().__init__(headings, parent)
        self._order: list[int] = []
        self._sorted_by, self._descending = -1, False

    def row_shown_at(self, place: int) -> int:
        return self._order[place]

    @guarded_or(None)
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        is_text = role == Role.DisplayRole and index.isValid()
        return self.rows[self._order[index.row()]][index.column()] if is_text else None

    @guarded
    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self.set_rows(self.rows)

    def set_rows(self, rows: Sequence[Sequence[str]], headings: Sequence[str] | None = None) -> None:
        order = list(range(len(rows)))
        if 0 <= self._sorted_by < len(headings or self.headings):
            order.sort(key=lambda row: _sort_key(rows[row][self._sorted_by]), reverse=self._descending)
        if order == self._order and list(headings or self.headings) == list(self.headings):
            self.rows = list(rows)  # in place, so that the selection and the scroll stay
            if rows:
                self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.headings) - 1))
        else:
            self.beginResetModel()
            self.rows, self.headings, self._order = list(rows), headings or self.headings, order
            self.endResetModel()


def _sort_key(text: str) -> tuple[float, str]:
    """A figure sorts by its value, so that 900 kHz comes before 1.2 MHz. Words come after all figures."""
    if not (figure := _FIGURE.match(text.replace("−", "-").replace(",", ""))):
        return math.inf, text.casefold()
    return float(figure[1]) * _PREFIXES.get(figure[2], 1.0), text
