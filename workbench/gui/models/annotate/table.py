"""The annotations as a table that sorts and filters itself.

QSortFilterProxyModel would call back into Python for every comparison, which takes seconds on 20,000 rows.
"""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt

from workbench import units
from workbench.errors import SettingsError
from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.annotate.boxes import BoxesModel
from workbench.gui.models.base.notices import Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.tables import Index, Role, Table
from workbench.storage.annotate.annotations import COMMENT, LABEL, Annotation, Box
from workbench.storage.metadata.extension import PROGRAM, SYMBOL_RATE_KEY

COLUMNS = ("Label", "Start", "Duration", "Width", "Power", "Offset", "Symbol rate", "By", "Comment")


class AnnotationTable(Table):
    def __init__(self, source: SourceModel, boxes: BoxesModel, notices: Notices) -> None:
        super().__init__(COLUMNS, boxes)
        self._source, self._boxes, self._notices = source, boxes, notices
        self.rows: list[Annotation] = []
        self._filter, self._sorted_by, self._descending = "", "Start", False
        boxes.changed.connect(self._rebuild)
        boxes.powers_changed.connect(self._show_powers)

    def set_filter(self, text: str) -> None:
        self._filter = text.casefold()
        self._rebuild()

    @guarded
    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by, self._descending = COLUMNS[column], order == Qt.SortOrder.DescendingOrder
        self._rebuild()

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and COLUMNS[index.column()] not in ("Power", "Symbol rate", "By")
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags)

    @guarded_or(None)
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.EditRole) or not index.isValid():
            return None
        annotation, column = self.rows[index.row()], COLUMNS[index.column()]
        if column in ("Label", "Comment") or annotation.box is None:
            text = annotation.label if column == "Label" else annotation.comment
            return text if role == Role.EditRole else text[:200]
        if column == "Symbol rate":
            return units.format_symbol_rate(rate) if (rate := annotation.figure(SYMBOL_RATE_KEY)) else ""
        if column == "By":
            return _author(annotation)
        if column == "Start":
            return f"{annotation.box.start / self._rate:.3f} s"
        if column == "Offset":
            return units.format_offset(sum(self._boxes.edges_of(annotation.box)) / 2)
        return self._boxes.figures_of(annotation.box)[("Duration", "Width", "Power").index(column)]

    @guarded_or(False)
    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role != Role.EditRole or value == self.data(index, role):
            return False
        annotation, column = self.rows[index.row()], COLUMNS[index.column()]
        return self._notices.attempt(lambda: self._edit(annotation, column, str(value)))

    def _edit(self, annotation: Annotation, column: str, text: str) -> None:
        if column in ("Label", "Comment"):
            self._boxes.set_text([annotation], LABEL if column == "Label" else COMMENT, text)
        elif annotation.box:
            self._boxes.move(annotation, self._typed_box(annotation.box, column, text))

    @property
    def _rate(self) -> float:
        return self._source.timeline.sample_rate if self._source.timeline else 1.0

    def _typed_box(self, box: Box, column: str, text: str) -> Box:
        if column in ("Start", "Duration"):
            samples = round(units.parse_seconds(text) * self._rate)
            start, length = (samples, box.stop - box.start) if column == "Start" else (box.start, samples)
            end = self._source.timeline.stop if self._source.timeline else 0
            if not (0 <= start < end and length > 0):
                raise SettingsError("A box must start inside the recording and last at least one sample.")
            return box._replace(start=start, stop=min(end, start + length))
        (lower, upper), hertz = self._boxes.edges_of(box), units.parse_hertz(text)
        middle, width = ((lower + upper) / 2, hertz) if column == "Width" else (hertz, upper - lower)
        if not 0 < width < 1e12 or abs(middle) > 1e11:
            raise SettingsError("A box must have a width, and lie within reach of a receiver.")
        return box._replace(lower=middle - width / 2, upper=middle + width / 2)

    def _sort_key(self) -> Callable[[Annotation], Any]:
        edges, power = self._boxes.edges_of, self._boxes.power_of
        by_box: dict[str, Callable[[Box], float]] = {
            "Start": lambda box: box.start,
            "Duration": lambda box: box.stop - box.start,
            "Width": lambda box: edges(box)[1] - edges(box)[0],
            "Power": lambda box: power(box) or -1e9,
            "Offset": lambda box: sum(edges(box)),
        }
        if measure := by_box.get(self._sorted_by):
            return lambda annotation: annotation.box and measure(annotation.box)
        if self._sorted_by == "Symbol rate":
            return lambda annotation: annotation.figure(SYMBOL_RATE_KEY) or 0
        if self._sorted_by == "By":
            return _author
        return lambda annotation: (annotation.label if self._sorted_by == "Label" else annotation.comment).casefold()

    def _rebuild(self) -> None:
        self.beginResetModel()
        rows = self._boxes.drawable
        if self._filter:
            rows = [row for row in rows if self._filter in f"{row.label}\n{row.comment}".casefold()]
        self.rows = sorted(rows, key=self._sort_key(), reverse=self._descending)
        self.endResetModel()

    def _show_powers(self) -> None:
        if self._sorted_by == "Power":
            self._rebuild()
        elif self.rows:
            column = COLUMNS.index("Power")
            self.dataChanged.emit(self.index(0, column), self.index(len(self.rows) - 1, column), [Role.DisplayRole])


def _author(annotation: Annotation) -> str:
    return (annotation.made_by or "").capitalize() + ", accepted" * bool(
        annotation.made_by == PROGRAM and annotation.accepted
    )
