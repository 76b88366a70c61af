"""An array drawn as an image, and the colour tables for it."""

from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage

Colours = tuple[int, ...]  # Qt's ARGB values, by index


@cache
def sequential_colours(name: str = "viridis") -> Colours:
    return _table_of(pg.ColorMap(None, ["#000000", "#ffffff"]) if name == "grey" else pg.colormap.get(name))


@cache
def diverging_colours() -> Colours:
    return _table_of(pg.ColorMap(None, ["#1c4f9c", "#7fb2dc", "#f4f4f4", "#ee9068", "#a8182b"]))


def _table_of(colour_map: Any) -> Colours:
    red, green, blue = colour_map.getLookupTable(nPts=256).astype(np.uint32).T
    return tuple((0xFF << 24 | red << 16 | green << 8 | blue).tolist())


def quantised(values: NDArray[Any], low: float, high: float) -> NDArray[np.uint8]:
    """Return colour indices."""
    return np.ascontiguousarray(np.clip((values - low) * (255 / (high - low)), 0, 255), np.uint8)


class Raster:
    """Covers `area`, in data coordinates, with its first row at the lowest y."""

    def __init__(self, indices: NDArray[np.uint8], colours: Colours, area: QRectF) -> None:
        indexed = pg.functions.ndarray_to_qimage(indices, QImage.Format.Format_Indexed8)
        indexed.setColorTable(colours)
        # These two are the formats that Qt scales quickly.
        quick = QImage.Format.Format_ARGB32_Premultiplied if indexed.hasAlphaChannel() else QImage.Format.Format_RGB32
        self.image: QImage = indexed.convertToFormat(quick)
        self.area = area
