"""A group's boxes as thumbnails. A click takes one out, or puts it back."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.base.tables import ROOT, Index, Role
from workbench.gui.models.find.groups import GroupsModel
from workbench.gui.views.plots.raster import Raster, sequential_colours
from workbench.gui.views.widgets.text import named, plain_tooltip
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.find.specimens import Specimen, describe

_PICTURE, _GAP = QSize(120, 72), 4


class _SpecimenList(QAbstractListModel):
    def __init__(self, sheet: "ThumbnailSheet", groups: GroupsModel) -> None:
        super().__init__(sheet)
        self._groups, self.rows = groups, list[Specimen]()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    @guarded_or(None)
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.ToolTipRole, Role.AccessibleTextRole) or not index.isValid():
            return None
        each = self.rows[index.row()]
        lines = [_title(each), _where(each), describe([each]), "Taken out" * (each in self._groups.taken_out)]
        text = "\n".join(filter(None, lines))
        return plain_tooltip(text) if role == Role.ToolTipRole else text


class _ThumbnailPainter(QStyledItemDelegate):
    def __init__(self, specimens: _SpecimenList, groups: GroupsModel) -> None:
        super().__init__(specimens)
        self._specimens, self._groups = specimens, groups

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return _PICTURE + QSize(2 * _GAP, 2 * _GAP + 2 * option.fontMetrics.height())

    @guarded
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        each, cell = self._specimens.rows[index.row()], option.rect.adjusted(_GAP, _GAP, -_GAP, -_GAP)
        area, is_out = QRect(cell.topLeft(), _PICTURE), each in self._groups.taken_out
        painter.save()
        if each.picture is not None:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(area, Raster(each.picture, sequential_colours(), QRectF()).image)
        if is_out:
            painter.fillRect(area, translucent(theme().plot, 0.7))
            painter.setPen(QColor(theme().warning))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "Taken out")
        line = QRect(cell.left(), area.bottom() + 1, cell.width(), option.fontMetrics.height())
        for text, colour in (_title(each), theme().text), (_where(each), theme().muted):
            painter.setPen(QColor(colour))
            painter.drawText(line, option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideMiddle, line.width()))
            line.translate(0, line.height())
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(QColor(theme().accent), 2))
            painter.drawRect(area.adjusted(-2, -2, 2, 2))
        painter.restore()


class ThumbnailSheet(QListView):
    def __init__(self, groups: GroupsModel) -> None:
        super().__init__()
        named(self, "The group's boxes")
        self._groups, self._list = groups, _SpecimenList(self, groups)
        self.setModel(self._list)
        self.setItemDelegate(_ThumbnailPainter(self._list, groups))
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setUniformItemSizes(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.clicked.connect(self._switch)
        groups.changed.connect(self.viewport().update)

    @property
    def specimens(self) -> list[Specimen]:
        return self._list.rows

    def show_specimens(self, specimens: Sequence[Specimen]) -> None:
        self._list.beginResetModel()
        self._list.rows = list(specimens)
        self._list.endResetModel()

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._switch(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _switch(self, index: QModelIndex) -> None:
        if index.isValid():
            self._groups.switch(self.specimens[index.row()])


def _title(specimen: Specimen) -> str:
    return " ".join(specimen.label[:80].split()) or "No label"


def _where(specimen: Specimen) -> str:
    time = f"{specimen.timeline.time_of(specimen.box.start):.3f} s"
    return f"{specimen.elsewhere.stem} {time}" if specimen.elsewhere else time
