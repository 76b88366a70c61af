"""Axes with units."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from workbench.gui.guard import guarded
from workbench.gui.models.base.viewport import Interval

_TICK = 4
_HERTZ, _SECONDS = {"MHz": 1e6, "kHz": 1e3, "Hz": 1.0}, {"s": 1.0, "ms": 1e-3, "µs": 1e-6}
_UPRIGHT_DIGITS = 5  # that fit beside an upright axis's title
_OVERHANG = 40  # a label at the end of an axis reaches past it
_PIXELS_PER_TICK = {True: 90, False: 26}  # by whether the axis is horizontal


class Axis(pg.AxisItem):
    """Round ticks at one level, labelled `(value + origin) / unit_size`."""

    def __init__(self, side: str, label: str = "", *, whole_numbers: bool = False) -> None:
        self._bounds = QRectF()
        super().__init__(side, maxTickLength=_TICK)
        self.enableAutoSIPrefix(False)
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)  # most axes are the same from frame to frame
        self._spacing = _PIXELS_PER_TICK[side == "bottom"]
        self.lines_wide = 4.7
        self._origin, self._unit_size, self._whole_numbers = 0.0, 1.0, whole_numbers
        if label:
            self.setLabel(label)

    def fit_to(self, font: QFont) -> None:
        line = QFontMetrics(font).height()
        self.label.setFont(font)
        if self.orientation == "bottom":
            self.setHeight(2 * line + 8)
        else:
            self.setWidth(round(self.lines_wide * line))
        self.resizeEvent()

    def set_units(self, label: str, unit_size: float, origin: float = 0.0) -> None:
        if (label, unit_size, origin) != (self.labelText, self._unit_size, self._origin):
            self._unit_size, self._origin = unit_size, origin
            self.setLabel(label)
            self.resizeEvent()  # which centres the label
            self.update()

    @guarded
    def resizeEvent(self, event: Any = None) -> None:
        across = self.orientation == "bottom"
        self._bounds = self.rect().adjusted(*((-_OVERHANG, 0, _OVERHANG, 0) if across else (0, -10, 0, 10)))
        super().resizeEvent(event)

    def boundingRect(self) -> QRectF:
        return self._bounds

    @guarded
    def paint(self, painter: QPainter, *_: Any) -> None:
        # The stock axis measures and crowds out labels on every scroll, at a fifth of a frame's time.
        (low, high), width, height = self.range, self.size().width(), self.size().height()
        length, align = width if self.orientation == "bottom" else height, Qt.AlignmentFlag
        painter.setPen(self.textPen())
        for step, values in self.tickValues(low, high, length):
            for value, text in zip(values, self.tickStrings(values, 1, step), strict=True):
                at = (value - low) / (high - low) * length
                if self.orientation == "bottom":
                    tick, box, side = (at, 0, at, _TICK), (at - 60, _TICK, 120, 40), align.AlignHCenter
                elif self.orientation == "left":
                    y = height - at
                    tick, box = (width - _TICK, y, width, y), (-40, y - 20, width + 33, 40)
                    side = align.AlignRight | align.AlignVCenter
                else:
                    y = height - at
                    tick, box, side = (0, y, _TICK, y), (_TICK + 3, y - 20, 80, 40), align.AlignVCenter
                painter.drawLine(QLineF(*tick))
                painter.drawText(QRectF(*box), side, text)

    def tick_places(self, pixels: float) -> list[float]:
        low, high = self.range
        return [value for _, values in self.tickValues(low, high, pixels) for value in values]

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low + self._origin, high + self._origin))
        rough = (high - low) / max(2.0, size / self._spacing)
        if not rough > 0:
            return []
        decade = 10 ** math.floor(math.log10(rough))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
        step = max(step, 1) if self._whole_numbers else step
        numbers = range(math.ceil(low / step), math.floor(high / step) + 1)
        return [(step, [number * step - self._origin for number in numbers])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing / self._unit_size) + 1e-9))
        return [f"{(value + self._origin) / self._unit_size:z.{decimals}f}" for value in values]


class LogAxis(Axis):
    """For data plotted as its base-10 logarithm."""

    logarithmic = True
    highest_tick = math.inf  # as a logarithm

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if not self.logarithmic:
            return super().tickValues(low, high, size)
        if high - low < 0.45:  # too little of a decade for its own ticks
            return [
                (step, [math.log10(v) for v in values if v > 0])
                for step, values in super().tickValues(10**low, 10**high, size)
            ]
        ticks_per_decade = size / (high - low) / self._spacing
        factors = (1, 1.5, 2, 3, 5, 7) if ticks_per_decade > 5 else (1, 2, 5) if ticks_per_decade > 2.1 else (1,)
        decades = range(math.floor(low), math.ceil(high) + 1, max(1, math.ceil(0.7 / max(ticks_per_decade, 0.01))))
        ticks = [decade + math.log10(factor) for decade in decades for factor in factors]
        return [(1.0, [tick for tick in ticks if low <= tick <= min(high, self.highest_tick)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return (
            [f"{10**value:.5g}" for value in values]
            if self.logarithmic
            else super().tickStrings(values, scale, spacing)
        )


def label_frequencies(axis: Axis, center_hz: float | None, view: Interval) -> None:
    """Label an axis of offsets: with absolute frequencies where the centre is known."""
    unit = _unit_for(abs(center_hz or 0) + max(map(abs, view.limits)), _HERTZ)
    _label(axis, "Frequency" if center_hz else "Offset from the centre", view, center_hz or 0.0, unit, _HERTZ)


def label_times(axis: Axis, view: Interval) -> None:
    _label(axis, "Time", view, 0.0, _unit_for(5 * view.limits[1], _SECONDS), _SECONDS)


def _unit_for(largest: float, units: dict[str, float]) -> str:
    return next((unit for unit, size in units.items() if largest >= size), list(units)[-1])


def _label(axis: Axis, name: str, view: Interval, origin: float, unit: str, units: dict[str, float]) -> None:
    """Where an upright axis's ticks would be too long, they count from a round figure that the title gives."""
    size, largest = units[unit], max(abs(view.low + origin), abs(view.high + origin))
    decimals = max(0, -math.floor(math.log10(view.length / 10 / size)))
    if axis.orientation == "bottom" or len(str(int(largest / size))) + decimals <= _UPRIGHT_DIGITS:
        axis.set_units(f"{name} ({unit})", size, origin)
        return
    step = 10.0 ** math.ceil(math.log10(view.length))
    base, small_unit = math.floor((view.low + origin) / step) * step, _unit_for(view.length, units)
    axis.set_units(f"{small_unit} from {base / size:.12g} {unit}", units[small_unit], origin - base)
