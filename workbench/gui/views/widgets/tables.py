"""Tables and scrolling panels that look and behave alike."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, cast

from PySide6.QtCore import QAbstractItemModel, QItemSelection, QItemSelectionModel, QObject, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QTableView, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.base.tables import Table
from workbench.gui.views.widgets.text import characters, named


class _NarrowTable(QTableView):
    """Shows as many columns as fit, so that it never scrolls sideways. Widening it brings the rest."""

    def __init__(self, widths: Sequence[int]) -> None:
        super().__init__()
        self._widths = widths
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        for column, end in enumerate(accumulate(self._widths)):
            self.setColumnHidden(column, column > 0 and characters(self, end) > self.viewport().width())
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
        table.setColumnWidth(column, characters(table, width))
    return table


def scrolling(panel: QWidget | None, name: str) -> QScrollArea:
    """Let a panel scroll on a screen too small for it."""
    area = named(QScrollArea(widgetResizable=True), name)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    if panel:
        area.setWidget(panel)
    return area


class SelectionLink(QObject):
    """Keeps a table's selected rows and a model's selected items the same, however the table is sorted."""

    def __init__(self, table: QTableView, items: Callable[[], Sequence[Any]], select: Callable[[Any], None]) -> None:
        super().__init__(table)
        self._table, self._items, self._select = table, items, select
        self.is_busy = False  # so the change in hand is only an echo
        table.selectionModel().selectionChanged.connect(self._report)

    def item_at(self, place: int) -> Any:
        return self._items()[cast(Table, self._table.model()).row_shown_at(place)]

    def show(self, selected: Sequence[Any]) -> None:
        if self.is_busy:
            return
        model, selection, flags = self._table.model(), QItemSelection(), QItemSelectionModel.SelectionFlag
        chosen, self.is_busy = set(selected), True
        places = [place for place in range(model.rowCount() if chosen else 0) if self.item_at(place) in chosen]
        for place in places:
            selection.select(model.index(place, 0), model.index(place, model.columnCount() - 1))
        self._table.selectionModel().select(selection, flags.ClearAndSelect)
        if places:
            self._table.selectionModel().setCurrentIndex(model.index(places[0], 0), flags.NoUpdate)
        self.is_busy = False

    def _report(self) -> None:
        if not self.is_busy:
            selection, self.is_busy = self._table.selectionModel().selection(), True
            parts = map(selection.at, range(selection.count()))
            self._select([self.item_at(place) for part in parts for place in range(part.top(), part.bottom() + 1)])
            self.is_busy = False
