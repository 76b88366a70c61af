"""A frequency that is tuned digit by digit, with the wheel, the mouse or the keys."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QFont,
    QFontMetricsF,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.views.widgets.text import named
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.units import format_frequency

_DIGITS = 11  # an LNB takes it past 10 GHz
_SCALE, _GROUP_GAP = 1.7, 0.45  # of the usual font, and of a digit's width
_NOTCH = 120
_TIP = "The watched frequency. Scroll over a digit, or click it and type or use the arrow keys."
_Key = Qt.Key
_STEPS, _MOVES = {_Key.Key_Up: 1, _Key.Key_Down: -1}, {_Key.Key_Left: 1, _Key.Key_Right: -1}


class FrequencyDial(QWidget):
    """`tune` says whether a frequency was accepted. One that was not stays on show, since it may be half typed."""

    def __init__(self, tune: Callable[[float], bool]) -> None:
        super().__init__()
        named(self, "Frequency", _TIP)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.hertz = 0
        self._tune = tune
        self._refused: int | None = None
        self._power, self._turned = 6, 0  # the digit in hand, as a power of ten

    def show_value(self, hertz: float) -> None:
        if round(hertz) != self.hertz:
            self.hertz, self._refused = round(hertz), None
            self.setAccessibleDescription(format_frequency(hertz))
            self.update()

    def cell_of(self, power: int) -> QRectF:
        width, groups_before = self._metrics.horizontalAdvance("0") + 1, (_DIGITS - 1) // 3 - power // 3
        return QRectF(2 + width * (_DIGITS - 1 - power + _GROUP_GAP * groups_before), 0, width, self.height())

    def sizeHint(self) -> QSize:
        return QSize(round(self.cell_of(0).right() + 3 * self.cell_of(0).width()), round(self._metrics.height()) + 4)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    @property
    def _shown(self) -> int:
        return self.hertz if self._refused is None else self._refused

    @property
    def _large_font(self) -> QFont:
        font = self.font()
        font.setPointSizeF(_SCALE * self.fontInfo().pointSizeF())
        return font

    @property
    def _metrics(self) -> QFontMetricsF:
        return QFontMetricsF(self._large_font)

    def _take_digit_at(self, point: QPointF) -> None:
        self._power = min(range(_DIGITS), key=lambda power: abs(self.cell_of(power).center().x() - point.x()))
        self.update()

    def _add(self, steps: int) -> None:
        if 0 <= (hertz := self._shown + steps * 10**self._power) < 10**_DIGITS:
            self._refused = None if self._tune(hertz) else hertz
            self.update()

    def _move(self, places: int) -> None:
        self._power = min(max(self._power + places, 0), _DIGITS - 1)
        self.update()

    @guarded_or(False)
    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and _is_ours(event):
            event.accept()  # or the window's own shortcuts would take these keys
            return True
        return super().event(event)

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not _is_ours(event):
            super().keyPressEvent(event)
        elif event.key() in _STEPS:
            self._add(_STEPS[_Key(event.key())])
        elif event.key() in _MOVES:
            self._move(_MOVES[_Key(event.key())])
        else:
            self._add(event.key() - _Key.Key_0 - self._shown // 10**self._power % 10)
            self._move(-1)

    @guarded
    def wheelEvent(self, event: QWheelEvent) -> None:
        self._take_digit_at(event.position())
        self._turned += event.angleDelta().y()  # a touchpad turns by less than a notch
        if notches := int(self._turned / _NOTCH):
            self._turned -= notches * _NOTCH
            self._add(notches)
            self._refused = None

    @guarded
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._take_digit_at(event.position())

    @guarded
    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._refused = None
        self.update()

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter, colours, centred = QPainter(self), theme(), Qt.AlignmentFlag.AlignCenter
        painter.fillRect(self.rect(), QColor(colours.plot))
        painter.setPen(QColor(colours.muted))
        units = self.cell_of(0)
        painter.drawText(QRectF(units.right(), 0, 2 * units.width(), self.height()), centred, "Hz")
        painter.setFont(self._large_font)
        lit = colours.text if self._refused is None else colours.warning
        for power in range(_DIGITS):
            if power == self._power and self.hasFocus():
                painter.fillRect(self.cell_of(power), translucent(colours.accent, 0.45))
            is_lit = self.isEnabled() and self._shown >= 10**power
            painter.setPen(QColor(lit) if is_lit else translucent(colours.muted, 0.55))
            painter.drawText(self.cell_of(power), centred, str(self._shown // 10**power % 10))


def _is_ours(event: QKeyEvent) -> bool:
    is_plain = not event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
    return is_plain and (event.key() in _STEPS | _MOVES or _Key.Key_0 <= event.key() <= _Key.Key_9)
