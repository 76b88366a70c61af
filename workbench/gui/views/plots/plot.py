"""The base of every plot: themed, and with gestures that go to a model instead of moving the axes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsGridLayout, QGraphicsView, QGraphicsWidget

from workbench.gui.guard import guarded
from workbench.gui.models.base.viewport import Interval
from workbench.gui.signals import on_any
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas, Colour, TurnedCanvas
from workbench.gui.views.widgets.theme import Theme, theme

TIME_AXIS_OVERHANG = 20  # room for half of the last tick's label
UNLIMITED_PIXELS = (1 << 24) - 1  # Qt's own highest size
_ZOOM_PER_NOTCH = 0.8
_CLICK_PIXELS = 2  # a hand may move this much during a click
_TURNED_CURSORS = {
    Qt.CursorShape.SplitHCursor: Qt.CursorShape.SplitVCursor,
    Qt.CursorShape.SplitVCursor: Qt.CursorShape.SplitHCursor,
    Qt.CursorShape.SizeHorCursor: Qt.CursorShape.SizeVerCursor,
    Qt.CursorShape.SizeVerCursor: Qt.CursorShape.SizeHorCursor,
}


@dataclass(frozen=True)
class Drag:
    """What to do with the pointer's data coordinates while a button is down, and once it is let go."""

    move: Callable[[QPointF], None]
    finish: Callable[[], None] = lambda: None


class Plot(pg.GraphicsView):
    pointed = Signal(str)  # the readout for the pointer's place

    _style: tuple[Theme, QFont] | None = None  # as last applied; Qt sends changes before __init__ has ended

    def __init__(self, name: str, left: Axis, bottom: Axis) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(160, 60)
        # A scene that updates itself has the whole window painted there and then, so a frame would be painted
        # once for every plot. Here nothing is painted until `redraw` is called.
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        # Not a PlotItem, which also builds two more axes and a settings dialog.
        self.left, self.bottom, self.box = left, bottom, pg.ViewBox(enableMenu=False, enableMouse=False)
        self.grid = QGraphicsGridLayout(frame := QGraphicsWidget())
        self.grid.setContentsMargins(2, 7, 8, 2)
        self.grid.setSpacing(0)
        self.grid.addItem(self.box, 0, 1)
        self.grid.setColumnStretchFactor(1, 100)
        self.grid.setRowStretchFactor(0, 100)
        for axis, place in (left, (0, 0)), (bottom, (1, 1)):
            axis.linkToView(self.box)
            self.grid.addItem(axis, *place)
        self.setCentralItem(frame)
        self.box.disableAutoRange()
        self.box.setFlag(self.box.GraphicsItemFlag.ItemHasNoContents)
        on_any(self.redraw, self.box.sigRangeChanged, self.box.sigResized)
        self._axes: list[Any] = [left, bottom]
        self._x_interval: Interval | None = None
        self._y_interval: Interval | None = None
        self._pressed_at: QPointF | None = None
        self._pointer: QPointF | None = None
        self._modifiers = Qt.KeyboardModifier.NoModifier
        self._drag: Drag | None = None
        self._has_items = False
        self.turned = False  # x runs upwards and y across; points are still given as (x, y)
        self.alone = False  # it fills the window

    def follow(self, x: Interval | None = None, y: Interval | None = None) -> None:
        """Tie axes to intervals of the viewport, which dragging and the wheel then change."""
        self._x_interval, self._y_interval = x, y
        for interval in filter(None, (x, y)):
            interval.changed.connect(self._show_intervals)
        self._show_intervals()

    def add(self, item: Any, z: float = 0) -> Any:
        self._has_items = True
        item.setZValue(z)
        self.box.addItem(item, ignoreBounds=True)
        return item

    def sizeHint(self) -> QSize:
        return QSize(200, 120)

    def redraw(self) -> None:
        self.viewport().update()

    def data_at(self, position: QPointF) -> QPointF:
        point: QPointF = self.box.mapSceneToView(self.viewportTransform().inverted()[0].map(position))
        return self._as_drawn(point)

    def position_of(self, x: float, y: float) -> QPointF:
        position: QPointF = self.viewportTransform().map(self.box.mapViewToScene(self._as_drawn(QPointF(x, y))))
        return position

    def pixel_size(self) -> QPointF:
        shown = self.box.viewRect()
        return self._as_drawn(
            QPointF(shown.width() / max(1, self.box.width()), shown.height() / max(1, self.box.height()))
        )

    def shows(self, point: QPointF) -> bool:
        return bool(self.box.viewRect().contains(self._as_drawn(point)))

    def turn(self, turned: bool) -> None:
        self.turned = turned
        self._show_intervals()

    def set_alone(self, alone: bool) -> None:
        self.alone = alone
        self.restyle()

    def read_out_again(self) -> None:
        if self._pointer is not None:
            point = self.data_at(self._pointer)
            self.pointed.emit(self.readout(point) if self.shows(point) else "")

    def draw_grid(self, canvas: Canvas, colour: Colour) -> None:
        across, up = self.bottom.tick_places(self.box.width()), self.left.tick_places(self.box.height())
        for x in up if self.turned else across:
            canvas.vertical(x, colour)
        for y in across if self.turned else up:
            canvas.horizontal(y, colour)

    # What subclasses fill in.

    def restyle(self) -> None:
        self._style = theme(), self.font()  # Qt also reports changes that are none, whenever a parent is set
        self.setBackground(theme().plot)
        for axis in self._axes:
            axis.fit_to(self.font())
            axis.setTextPen(theme().muted)
        self.redraw()

    def refresh(self) -> None:
        """Catch up with the model. A hidden plot need not follow it, since this is called when it is shown."""

    def draw(self, canvas: Canvas) -> None:
        pass

    def readout(self, point: QPointF) -> str:
        return ""

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.ArrowCursor

    def clicked(self, point: QPointF) -> None:
        pass

    def double_clicked(self, point: QPointF) -> None:
        pass

    def drag_from(self, start: QPointF, modifiers: Qt.KeyboardModifier) -> Drag:
        def pan(point: QPointF) -> None:
            if self._x_interval:
                self._x_interval.pan(start.x() - point.x())
            if self._y_interval:
                self._y_interval.pan(start.y() - point.y())

        return Drag(pan)

    # Qt's events.

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        if self._has_items:
            super().paintEvent(event)
        else:  # pyqtgraph would first work out where to put them
            QGraphicsView.paintEvent(self, event)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    @guarded
    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        if self.box.width() > 0 and self.box.height() > 0:
            painter.save()
            try:
                self.draw((TurnedCanvas if self.turned else Canvas)(painter, self.box))
            finally:
                painter.restore()

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        is_restyling = event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange)
        if is_restyling and self._style and self._style != (theme(), self.font()):
            self.restyle()
        super().changeEvent(event)

    @guarded
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at, self._modifiers = event.position(), event.modifiers()

    @guarded
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None:
            shape = self.cursor_at(self.data_at(event.position()))
            self.viewport().setCursor(_TURNED_CURSORS.get(shape, shape) if self.turned else shape)
        elif self._drag is None and (event.position() - self._pressed_at).manhattanLength() > _CLICK_PIXELS:
            self._drag = self.drag_from(self.data_at(self._pressed_at), self._modifiers)
        if self._drag:
            self._drag.move(self.data_at(event.position()))
        self._pointer = event.position()
        self.read_out_again()

    @guarded
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, pressed_at = self._drag, self._pressed_at
        self._drag = self._pressed_at = None
        if drag:
            drag.finish()
        elif pressed_at is not None and self.shows(point := self.data_at(pressed_at)):
            self.clicked(point)

    @guarded
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.shows(point := self.data_at(event.position())):
            self.double_clicked(point)

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()  # pyqtgraph would swallow Tab

    @guarded
    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.pointed.emit("")

    @guarded
    def wheelEvent(self, event: QWheelEvent) -> None:
        point, factor = self.data_at(event.position()), _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        is_over_x_axis = self._y_interval and point.y() < self._y_interval.low
        on_x = event.modifiers() & Qt.KeyboardModifier.ControlModifier or is_over_x_axis
        if self._y_interval and not on_x:
            self._y_interval.zoom(factor, point.y())
        elif self._x_interval:
            self._x_interval.zoom(factor, point.x())

    def _as_drawn(self, point: QPointF) -> QPointF:
        return point.transposed() if self.turned else point

    def _show_intervals(self) -> None:
        x, y = (self._y_interval, self._x_interval) if self.turned else (self._x_interval, self._y_interval)
        self.box.setRange(xRange=(x.low, x.high) if x else None, yRange=(y.low, y.high) if y else None, padding=0)
        self.redraw()  # an axis's unit may change with the limits alone
