"""Labels and tooltips that show text as text. Qt would read a file's name or label as HTML."""

import html
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.views.widgets.theme import theme

Widget = TypeVar("Widget", bound=QWidget)


def plain_tooltip(text: str) -> str:
    return f"<p>{html.escape(text[:2000]).replace(chr(10), '<br>')}</p>" if text else ""


def named(widget: Widget, name: str, tip: str = "") -> Widget:
    """Give a control its name for screen readers, and a tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tooltip(tip))
    return widget


def characters(widget: QWidget, count: int) -> int:
    """Return the width of so many digits in a widget's font."""
    return widget.fontMetrics().horizontalAdvance("0") * count


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


class Note(QLabel):
    """Wrapped plain text in one of the theme's colours."""

    def __init__(self, text: str = "", colour: str = "muted") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setText(text)
        self._colour = colour

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setPen(QColor(getattr(theme(), self._colour)))
        painter.drawText(self.contentsRect(), self.alignment() | Qt.TextFlag.TextWordWrap, self.text())


class Readout(QWidget):
    """One line that changes often. Unlike a QLabel's, its changes never lay the window out again."""

    def __init__(self, name: str, characters: int, alignment: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._characters, self._alignment = characters, alignment | Qt.AlignmentFlag.AlignVCenter
        self._text, self._colour = "", "text"

    def text(self) -> str:
        return self._text

    def set_text(self, text: str, colour: str = "text") -> None:
        if (text, colour) != (self._text, self._colour):
            self._text, self._colour = text, colour
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0") * self._characters, self.fontMetrics().height() + 4)

    @guarded_or(False)
    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip:
            self.setToolTip(plain_tooltip(self._text))
        return super().event(event)

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter, area = QPainter(self), self.rect().adjusted(4, 0, -4, 0)
        painter.setPen(QColor(getattr(theme(), self._colour)))
        line = self.fontMetrics().elidedText(self._text.replace("\n", "   "), Qt.TextElideMode.ElideRight, area.width())
        painter.drawText(area, self._alignment, line)
