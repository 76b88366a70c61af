"""Draws a plot's contents in one pass. As scene items, each would cost several Python calls a frame."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from workbench.gui.views.plots.raster import Raster
from workbench.gui.views.widgets.theme import theme, translucent

Colour = QColor | str


def _off_the_edge(pixel: float, low: float, high: float) -> float:
    """A line right on a plot's edge would show or not as the clip happened to round."""
    return min(max(pixel, low + 1), high - 1) if low - 0.5 <= pixel <= high + 0.5 else pixel


class Canvas:
    """Takes data coordinates, and draws in pixels so that lines keep their width at any zoom."""

    def __init__(self, painter: QPainter, box: Any) -> None:
        self.painter = painter
        self.area: QRectF = box.mapRectToScene(box.rect())
        (self._left, right), ends = box.viewRange()
        self._bottom, top = ends[::-1] if box.yInverted() else ends
        self._x_scale = self.area.width() / (right - self._left)
        self._y_scale = -self.area.height() / (top - self._bottom)
        self._x_origin, self._y_origin = self.area.left(), self.area.bottom()
        self._drawable = self.area.adjusted(-8, -8, 8, 8)
        painter.setClipRect(self.area, Qt.ClipOperation.IntersectClip)

    def x(self, value: Any) -> Any:
        return self._x_origin + (value - self._left) * self._x_scale

    def y(self, value: Any) -> Any:
        return self._y_origin + (value - self._bottom) * self._y_scale

    def rect(self, left: float, right: float, bottom: float, top: float) -> QRectF:
        """Return a box in pixels, at least one wide and high, and cut down to about the plot."""
        x, y = self.x(left), self.y(top)
        return QRectF(x, y, max(1.0, self.x(right) - x), max(1.0, self.y(bottom) - y)).intersected(self._drawable)

    def rects(self, left: Any, right: Any, bottom: Any, top: Any) -> list[QRectF]:
        xs, ys = self._pixel_bounds(left, right, bottom, top)
        sides = np.column_stack([xs[0], ys[0], np.maximum(1, xs[1] - xs[0]), np.maximum(1, ys[1] - ys[0])])
        return [QRectF(*box) for box in sides.tolist()]

    def cover(self, left: Any, right: Any, bottom: Any, top: Any, colour: Colour) -> None:
        """Tint what any of the boxes covers. This costs much the same for any number of them."""
        area, cell = self._drawable, 2
        xs, ys = self._pixel_bounds(left, right, bottom, top)
        (x0, x1), (y0, y1) = ((xs - area.left()) / cell).astype(int), ((ys - area.top()) / cell).astype(int)
        rows, columns = int(area.height() / cell) + 2, int(area.width() / cell) + 2
        corners = np.concatenate([y * columns + x for y in (y0, y1 + 1) for x in (x0, x1 + 1)])
        steps = np.bincount(corners, np.repeat([1, -1, -1, 1], len(x0)), rows * columns).reshape(rows, columns)
        covered = steps.cumsum(axis=0).cumsum(axis=1) > 0.5
        pixels = covered * np.uint32(translucent(QColor(colour).name(), 0.55).rgba())
        image = QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32)
        self.painter.drawImage(QRectF(area.left(), area.top(), cell * columns, cell * rows), image)

    def _pixel_bounds(self, left: Any, right: Any, bottom: Any, top: Any) -> tuple[Any, Any]:
        area = self._drawable
        xs = np.clip([self.x(left), self.x(right)], area.left(), area.right())
        return xs, np.clip([self.y(top), self.y(bottom)], area.top(), area.bottom())

    def raster(self, raster: Raster | None) -> None:
        if raster:
            before = self.painter.worldTransform()
            self.painter.setWorldTransform(self._to_pixels(), True)
            self.painter.drawImage(raster.area, raster.image)
            self.painter.setWorldTransform(before)

    def _to_pixels(self) -> QTransform:
        return QTransform(self._x_scale, 0, 0, self._y_scale, self.x(0), self.y(0))

    def curve(self, xs: Any, ys: Any, colour: Colour) -> None:
        self.painter.setPen(QColor(colour))
        self.painter.drawPath(pg.arrayToQPath(self.x(xs).clip(-1e5, 1e5), self.y(ys).clip(-1e5, 1e5), connect="finite"))

    def vertical(self, value: float, colour: Colour, width: int = 1, dashed: bool = False) -> None:
        if self.area.left() - width <= (x := self.x(value)) <= self.area.right() + width:
            x = _off_the_edge(x, self.area.left(), self.area.right())
            self._line(QLineF(x, self.area.top(), x, self.area.bottom()), colour, width, dashed)

    def horizontal(self, value: float, colour: Colour, width: int = 1, dashed: bool = False) -> None:
        if self.area.top() - width <= (y := self.y(value)) <= self.area.bottom() + width:
            y = _off_the_edge(y, self.area.top(), self.area.bottom())
            self._line(QLineF(self.area.left(), y, self.area.right(), y), colour, width, dashed)

    def _line(self, line: QLineF, colour: Colour, width: int, dashed: bool) -> None:
        self.painter.setPen(QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
        self.painter.drawLine(line)

    def stripe(self, left: float, right: float, fill: Colour, edge: Colour) -> None:
        if QColor(fill).alpha():
            self.fill(left, right, fill)
        self.vertical(left, edge)
        self.vertical(right, edge)

    def fill(self, left: float, right: float, colour: Colour, height: float | None = None) -> None:
        """Fill from the bottom up to `height` pixels, or to the top."""
        start, stop = max(self.x(left), self.area.left()), min(self.x(right), self.area.right())
        if stop >= start:
            height = height or self.area.height()
            self.painter.fillRect(
                QRectF(start, self.area.bottom() - height, max(1.0, stop - start), height), QColor(colour)
            )

    def legend(self, entries: list[tuple[str, str]]) -> None:
        """Write texts, each in its colour, in the margin above the plot."""
        metrics, left = self.painter.fontMetrics(), self.area.left()
        self.painter.setClipping(False)
        for text, colour in entries:
            if left + metrics.horizontalAdvance(text) > self.area.right() and left > self.area.left():
                break
            self.painter.setPen(QColor(colour))
            self.painter.drawText(QPointF(left, self.area.top() - metrics.descent() - 2), text)
            left += metrics.horizontalAdvance(f"{text}     ")
        self.painter.setClipping(True)

    def label_left(self, text: str, colour: Colour) -> None:
        """Write small text in the margin to the left of the plot."""
        self.painter.save()
        self.painter.setClipping(False)
        font = self.painter.font()
        font.setPixelSize(round(0.62 * self.painter.fontMetrics().height()))
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour))
        flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
        self.painter.drawText(QRectF(0, self.area.top() - 1, self.area.left() - 4, self.area.height() + 2), flags, text)
        self.painter.restore()

    def outline(self, boxes: list[QRectF], colour: Colour, width: int = 1, dashed: bool = False) -> None:
        """Draw just outside each box, so that the thinnest signal still shows inside it."""
        self.painter.setPen(QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        clear = width + 1
        self.painter.drawRects([box.adjusted(-clear, -clear, clear, clear) for box in boxes if not box.isEmpty()])

    def brackets(self, value: float, colour: Colour) -> None:
        """Point at an x from the two ends of its line, and leave the line itself clear."""
        x, area = self.x(value), self.area
        self._pointer(QPointF(x, area.top()), QPointF(0, 1), colour)
        self._pointer(QPointF(x, area.bottom()), QPointF(0, -1), colour)

    def _pointer(self, base: QPointF, inwards: QPointF, colour: Colour) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        across = inwards.transposed() * 6
        self.painter.drawPolygon([base - across, base + across, base + inwards * 6])

    def labels_above(self, labels: Iterable[tuple[float, str]], colour: Colour) -> None:
        """Write each text in the margin above the plot, from its pixel onwards, unless an earlier one is there."""
        metrics, taken = self.painter.fontMetrics(), list[QRectF]()
        self.painter.setClipping(False)
        self.painter.setPen(QColor(colour))
        for left, whole in labels:
            text = metrics.elidedText(whole, Qt.TextElideMode.ElideRight, int(self.area.width()))
            width = metrics.horizontalAdvance(text)
            left = max(self.area.left(), min(left, self.area.right() - width))
            room = QRectF(left, 0, width + metrics.height(), 1)
            if not any(room.intersects(other) for other in taken):
                taken.append(room)
                self.painter.drawText(QPointF(left, self.area.top() - metrics.descent() - 1), text)
        self.painter.setClipping(True)

    def dots(self, xs: Any, ys: Any, colour: Colour) -> None:
        if len(xs):  # pyqtgraph cannot make an empty polygon
            self.painter.setPen(QPen(QColor(colour), 4))
            self.painter.drawPoints(pg.functions.arrayToQPolygonF(self.x(xs), self.y(ys)))

    def caption(self, text: str, corner: QPointF, colour: Colour, avoiding: list[QRectF] | None = None) -> None:
        """Write plain text on a backing, up and right of `corner` if that fits, and not over an earlier one."""
        metrics = self.painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(self.area.width()) - 6)
        width, height = metrics.horizontalAdvance(text) + 6, metrics.height()
        left = max(self.area.left(), min(corner.x(), self.area.right() - width))
        box = QRectF(left, max(self.area.top(), corner.y() - height), width, height)
        if avoiding is not None:
            if any(box.intersects(other) for other in avoiding):
                return
            avoiding.append(box)
        self.painter.fillRect(box, translucent(theme().plot, 0.7))
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class TurnedCanvas(Canvas):
    """For a plot whose x runs upwards and whose y runs across. It takes the same boxes, lines and rasters."""

    def rect(self, left: float, right: float, bottom: float, top: float) -> QRectF:
        return super().rect(bottom, top, left, right)

    def vertical(self, value: float, colour: Colour, width: int = 1, dashed: bool = False) -> None:
        super().horizontal(value, colour, width, dashed)

    def horizontal(self, value: float, colour: Colour, width: int = 1, dashed: bool = False) -> None:
        super().vertical(value, colour, width, dashed)

    def brackets(self, value: float, colour: Colour) -> None:
        y, area = self.y(value), self.area
        self._pointer(QPointF(area.left(), y), QPointF(1, 0), colour)
        self._pointer(QPointF(area.right(), y), QPointF(-1, 0), colour)

    def _pixel_bounds(self, left: Any, right: Any, bottom: Any, top: Any) -> tuple[Any, Any]:
        return super()._pixel_bounds(bottom, top, left, right)

    def _to_pixels(self) -> QTransform:
        return QTransform(0, self._y_scale, self._x_scale, 0, self.x(0), self.y(0))
