"""Tables and scrolling panels that look and behave alike."""

from collections.abc import Sequence
from itertools import accumulate
from typing import cast

from PySide6.QtCore import QAbstractItemModel, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QTableView, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.base.tables import Table
from workbench.gui.views.widgets.text import named


class _NarrowTable(QTableView):
    """Shows as many columns as fit, so that it never scrolls sideways. Widening it brings the rest."""

    def __init__(self, widths: Sequence[int]) -> None:
        super().__init__()
        self._widths = widths
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        digit = self.fontMetrics().horizontalAdvance("0")
        for column, end in enumerate(accumulate(self._widths)):
            self.setColumnHidden(column, column > 0 and end * digit > self.viewport().width())
        super().resizeEvent(event)


def make_table(name: str, model: QAbstractItemModel, widths: Sequence[int], narrow: bool = False) -> QTableView:
    """`widths` are in characters. Fitting columns to their contents would read every row."""
    table = named(_NarrowTable(widths) if narrow else QTableView(), name)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setModel(model)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setEditTriggers(QTableView.EditTrigger.DoubleClicked | QTableView.EditTrigger.EditKeyPressed)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    table.horizontalHeader().setStretchLastSection(True)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)  # so it starts in the model's own order
    table.setSortingEnabled(True)
    for column, width in enumerate(widths):
        table.setColumnWidth(column, table.fontMetrics().horizontalAdvance("0") * width)
    return table


def scrolling(panel: QWidget | None, name: str) -> QScrollArea:
    """Let a panel scroll on a screen too small for it."""
    area = named(QScrollArea(widgetResizable=True), name)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    if panel:
        area.setWidget(panel)
    return area


def selected_rows(table: QTableView) -> list[int]:
    """Rows count in the model's own order, however the table is sorted."""
    selection, model = table.selectionModel().selection(), cast(Table, table.model())
    parts = map(selection.at, range(selection.count()))
    return [model.row_shown_at(place) for part in parts for place in range(part.top(), part.bottom() + 1)]


def select_rows(table: QTableView, rows: Sequence[int]) -> None:
    model, selection, flags = cast(Table, table.model()), QItemSelection(), QItemSelectionModel.SelectionFlag
    places = {model.row_shown_at(place): place for place in range(model.rowCount() if rows else 0)}
    rows = [places[row] for row in rows]
    for row in rows:
        selection.select(model.index(row, 0), model.index(row, model.columnCount() - 1))
    table.selectionModel().select(selection, flags.ClearAndSelect)
    if rows:
        table.selectionModel().setCurrentIndex(model.index(rows[0], 0), flags.NoUpdate)
