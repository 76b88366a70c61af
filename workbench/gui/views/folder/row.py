"""Paints one recording in a folder's list: its picture, and three lines beside it."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.base.tables import Index
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.plots.raster import Raster, sequential_colours
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.folder.preview import COLUMNS, ROWS

_GAP = 4


class RowPainter(QStyledItemDelegate):
    def __init__(self, workspace: Workspace, view: QWidget) -> None:
        super().__init__(view)
        self._workspace, self._view = workspace, view

    @guarded_or(QSize())
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(1, max(ROWS, 3 * self._view.fontMetrics().height()) + 2 * _GAP)

    @guarded
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        folder, colours, metrics = self._workspace.folder, theme(), self._view.fontMetrics()
        entry, area = folder.rows.rows[index.row()], option.rect.adjusted(_GAP, _GAP, -_GAP, -_GAP)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, translucent(colours.accent, 0.3))
        picture = QRect(area.left(), area.center().y() + 1 - ROWS // 2, COLUMNS, ROWS)
        if (preview := folder.reader.previews.get(entry.path)) is None:
            painter.fillRect(picture, QColor(colours.control))
        else:
            table = sequential_colours(self._workspace.display.look.colour_map)
            painter.drawImage(picture, Raster(preview, table, QRectF()).image)
        is_edited = entry.path == folder.chosen and self._workspace.document.modified and not entry.problem
        lines = [(f"{entry.name} *" if is_edited else entry.name, colours.text, Qt.TextElideMode.ElideMiddle)]
        below = [("Cannot be opened", colours.error), (entry.problem, colours.muted)]
        for text, colour in below if entry.problem else [(entry.facts, colours.muted), (entry.labels, colours.muted)]:
            lines.append((text, colour, Qt.TextElideMode.ElideRight))
        line = QRect(
            picture.right() + 2 * _GAP, area.top(), area.right() - picture.right() - 2 * _GAP, area.height() // 3
        )
        for text, colour, eliding in lines:
            painter.setPen(QColor(colour))
            shown = metrics.elidedText(" ".join(text[:400].splitlines()), eliding, line.width())
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, shown)
            line.translate(0, line.height())
