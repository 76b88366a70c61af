"""A few centred lines on a coloured card, as large as fits."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.gui.guard import guarded
from workbench.gui.views.widgets.theme import theme


class PlacardLine(NamedTuple):
    text: str
    share: float  # of the card's height
    bold: bool = False


class Placard(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._lines: Sequence[PlacardLine] = ()
        self.lit = self.dimmed = False

    def show_lines(self, lines: Sequence[PlacardLine], lit: bool = False, dimmed: bool = False) -> None:
        if (lines, lit, dimmed) != (self._lines, self.lit, self.dimmed):
            self._lines, self.lit, self.dimmed = lines, lit, dimmed
            self.setAccessibleDescription(". ".join(line.text for line in lines if line.text))
            self.update()

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        lines, lit, colours, painter = self._lines, self.lit, theme(), QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(0.7 if self.dimmed else 1.0)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours.detected if lit else colours.plot))
        painter.drawRoundedRect(self.rect(), 8, 8)
        painter.setPen(QColor(colours.on_accent if lit else colours.text))
        top = (1 - sum(line.share for line in lines)) / 2 * self.height()
        for text, share, bold in lines:
            area = QRectF(8, top, self.width() - 16, share * self.height())
            font = QFont(self.font())
            font.setBold(bold)
            font.setPixelSize(max(6, round(0.72 * area.height())))
            if (width := QFontMetrics(font).horizontalAdvance(text)) > area.width():
                font.setPixelSize(max(6, int(font.pixelSize() * area.width() / width)))
            painter.setFont(font)
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
            top += area.height()
