"""A plot of an image, with a colour bar."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from workbench.gui.guard import guarded
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.plots.raster import Colours, Raster, quantised

_BAR_PIXELS, _GAP, _SCALE_LINES = 12, 8, 3.8


def colour_bar_width(plot: Plot) -> int:
    return _BAR_PIXELS + _GAP + round(_SCALE_LINES * int(plot.fontMetrics().height()))


class Heatmap(Plot):
    def __init__(self, name: str, left: Axis, bottom: Axis, colours: Colours, unit: str) -> None:
        super().__init__(name, left, bottom)
        self.values: NDArray[Any] | None = None
        self._raster: Raster | None = None
        self.set_colours(colours)

        self.scale_axis = Axis("right", unit)
        self.scale_axis.lines_wide = _SCALE_LINES
        self._axes.append(self.scale_axis)
        self.grid.setColumnFixedWidth(2, _GAP + _BAR_PIXELS)
        self.grid.addItem(self.scale_axis, 0, 3)

    def set_colours(self, colours: Colours) -> None:
        """They are used from the next `show_values`."""
        self._colours = colours
        self._gradient = Raster(np.arange(256, dtype=np.uint8)[::-1, None].copy(), colours, QRectF()).image

    def raster_of(self, values: NDArray[Any], area: QRectF, levels: Sequence[float]) -> Raster:
        return Raster(quantised(values, *levels), self._colours, area)

    def show_values(self, values: NDArray[Any], area: QRectF, levels: tuple[float, float]) -> None:
        self.values, self._raster = values, self.raster_of(values, area, levels)
        if list(levels) != self.scale_axis.range:  # or its cached picture would be painted again
            self.scale_axis.setRange(*levels)
        self.redraw()

    def show_nothing(self) -> None:
        self.values = self._raster = None
        self.redraw()

    def cell_at(self, point: QPointF) -> tuple[int, int] | None:
        if self.values is None or self._raster is None or not (area := self._raster.area).contains(point):
            return None
        rows, columns = self.values.shape
        row = int((point.y() - area.top()) / area.height() * rows)
        column = int((point.x() - area.left()) / area.width() * columns)
        return min(row, rows - 1), min(column, columns - 1)

    def draw(self, canvas: Canvas) -> None:
        canvas.raster(self._raster)

    @guarded
    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        scale = self.scale_axis.geometry()
        painter.drawImage(QRectF(scale.left() - _BAR_PIXELS, scale.top(), _BAR_PIXELS, scale.height()), self._gradient)
        super().drawForeground(painter, exposed)
