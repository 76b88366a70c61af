"""A plot of an image, with a colour bar."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage

from workbench.gui.views.axes import Axis
from workbench.gui.views.plot import Plot

_BAR_PIXELS, _GAP, _SCALE_LINES = 12, 8, 3.8


def sequential_colours() -> NDArray[np.uint8]:
    table: NDArray[np.uint8] = pg.colormap.get("viridis").getLookupTable(nPts=256)
    return table


def diverging_colours() -> NDArray[np.uint8]:
    blue_white_red = pg.ColorMap(None, ["#1c4f9c", "#7fb2dc", "#f4f4f4", "#ee9068", "#a8182b"])
    table: NDArray[np.uint8] = blue_white_red.getLookupTable(nPts=256)
    return table


def quantised(values: NDArray[Any], low: float, high: float) -> NDArray[np.uint8]:
    """Return colour indices. pyqtgraph draws row-major bytes far faster than it scales floats."""
    return np.ascontiguousarray(np.clip((values - low) * (255 / (high - low)), 0, 255), np.uint8)


class _IndexedImage(pg.ImageItem):
    """Takes colour indices. The stock item rebuilds its colour table in Python for every new image."""

    def __init__(self, colours: NDArray[np.uint8]) -> None:
        super().__init__(axisOrder="row-major")
        self.set_colours(colours)

    def set_colours(self, colours: NDArray[np.uint8]) -> None:
        self._table = [QColor(*colour).rgba() for colour in colours.tolist()]
        self._renderRequired = True

    def render(self) -> None:
        indexed = pg.functions.ndarray_to_qimage(self.image, QImage.Format.Format_Indexed8)
        indexed.setColorTable(self._table)
        self.qimage = indexed.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        self._renderRequired = self._unrenderable = False


def image_item(colours: NDArray[np.uint8]) -> Any:
    return _IndexedImage(colours)


def colour_bar_width(plot: Plot) -> int:
    return _BAR_PIXELS + _GAP + round(_SCALE_LINES * int(plot.fontMetrics().height()))


class Heatmap(Plot):
    def __init__(self, name: str, left: Axis, bottom: Axis, colours: NDArray[np.uint8], unit: str) -> None:
        super().__init__(name, left, bottom)
        self.image = self.add(image_item(colours), z=-10)
        self.values: NDArray[Any] | None = None
        self._area = QRectF()

        self._bar = pg.ViewBox(enableMenu=False, enableMouse=False)
        self._bar.setFixedWidth(_BAR_PIXELS)
        self._gradient = image_item(colours)
        self._gradient.setImage(np.arange(256, dtype=np.uint8)[:, None], autoLevels=False)
        self._bar.addItem(self._gradient)
        self.scale_axis = Axis("right", unit)
        self.scale_axis.lines_wide = _SCALE_LINES
        self.scale_axis.linkToView(self._bar)
        self._axes.append(self.scale_axis)
        self.grid.setColumnFixedWidth(2, _GAP)
        self.grid.addItem(self._bar, 0, 3)
        self.grid.addItem(self.scale_axis, 0, 4)
        self.levels = (0.0, 0.0)
        self._set_levels((0.0, 1.0))

    def show_values(self, values: NDArray[Any], area: QRectF, levels: tuple[float, float]) -> None:
        self.values, self._area = values, area
        self._set_levels(levels)
        self.image.setImage(quantised(values, *levels), autoLevels=False)
        self.image.setRect(area)

    def show_nothing(self) -> None:
        self.values = None
        self.image.clear()

    def cell_at(self, point: QPointF) -> tuple[int, int] | None:
        if self.values is None or not self._area.contains(point):
            return None
        rows, columns = self.values.shape
        row = int((point.y() - self._area.top()) / self._area.height() * rows)
        column = int((point.x() - self._area.left()) / self._area.width() * columns)
        return min(row, rows - 1), min(column, columns - 1)

    def _set_levels(self, levels: tuple[float, float]) -> None:
        if levels != self.levels:
            self.levels = levels
            self._gradient.setRect(QRectF(0, levels[0], 1, levels[1] - levels[0]))
            self._bar.setRange(xRange=(0, 1), yRange=levels, padding=0)
