"""T against γ over time. Detections are shaded green, and time that was not judged grey."""

import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.axes import Axis, LogAxis
from workbench.gui.views.canvas import Canvas
from workbench.gui.views.heatmap import image_item
from workbench.gui.views.levels import SteadyRange
from workbench.gui.views.plot import TIME_AXIS_OVERHANG, Plot
from workbench.gui.views.theme import theme, translucent
from workbench.jobs.trace import Trace

_SHADES = 8  # from no detections to all; one more stands for not judged
_SHADING_COLUMNS = 2048
_LOWEST_SHOWN = 0.05
_DOTS_UP_TO = 100


def _shading(trace: Trace, first: float, last: float) -> NDArray[np.uint8]:
    """Return a shade for evenly spaced samples from `first` to `last`."""
    samples = first + (np.arange(_SHADING_COLUMNS) + 0.5) * (last - first) / _SHADING_COLUMNS
    nearest = np.searchsorted((trace.centres[1:] + trace.centres[:-1]) / 2, samples)
    window = trace.plan.window_samples
    reach = max(trace.width, window) / 2 if trace.plan.hop <= trace.plan.dwells else trace.width / 2
    covered = (np.abs(samples - trace.centres[nearest]) <= reach) & (trace.judged[nearest] > 0)
    shades = np.ceil(_SHADES * trace.detected / np.maximum(trace.judged, 1))
    return np.where(covered, shades[nearest], _SHADES + 1).astype(np.uint8)


def trace_line(trace: Trace) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return seconds and T to draw, with NaN to break the line at a gap."""
    centres, values = trace.centres, trace.highest
    if trace.width > trace.plan.hop_samples:
        centres, values = np.repeat(centres, 2), np.column_stack([trace.lowest, trace.highest]).ravel()
    gaps = np.flatnonzero(np.diff(centres) > 1.001 * trace.width) + 1
    return np.insert(centres, gaps, centres[gaps]) / trace.plan.source_rate, np.insert(values, gaps, np.nan)


class TraceView(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("T trace", LogAxis("left", "T"), Axis("bottom", "Time (s)"))
        self._workspace = workspace
        self.item.layout.setContentsMargins(2, 7, TIME_AXIS_OVERHANG, 2)
        self._shade = self.add(image_item(np.zeros((256, 4), np.uint8)), z=-10)
        self.curve = self.add(pg.PlotCurveItem(connect="finite"))
        self.threshold: float | None = None
        self._levels = SteadyRange(step=0.1, slack=0.35)
        self.box.setYRange(-0.3, 1, padding=0)

        self.follow(x=workspace.viewport.time)
        workspace.detection.trace_changed.connect(self._show_trace)
        workspace.playback.moved.connect(self.redraw)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        colours = theme()
        self.curve.setPen(colours.accent)
        shades = [translucent(colours.detected, 0.28 * shade / _SHADES) for shade in range(_SHADES + 1)]
        shades += [translucent(colours.muted, 0.2)] * (256 - len(shades))
        self._shade.set_colours(np.array([shade.getRgb() for shade in shades], np.uint8))

    def draw_markers(self, canvas: Canvas) -> None:
        if self.threshold is not None:
            seconds, logs = self.curve.getData()
            if len(seconds) <= _DOTS_UP_TO:
                canvas.dots(seconds[np.isfinite(logs)], logs[np.isfinite(logs)], theme().accent)
            level = math.log10(self.threshold)
            canvas.horizontal(level, theme().threshold, width=2, dashed=True)
            corner = QPointF(canvas.area.left() + 2, canvas.y(level) - 3)
            canvas.caption(f"γ = {self.threshold:.3f}", corner, theme().threshold)
        canvas.vertical(self._workspace.playback.time_s, theme().text)

    def readout(self, point: QPointF) -> str:
        trace, text = self._workspace.detection.trace, f"{point.x():.4f} s"
        if trace is None or not len(trace.centres):
            return text
        nearest = np.abs(trace.centres - point.x() * trace.plan.source_rate).argmin()
        return f"{text}   T = {trace.highest[nearest]:.3f}" if trace.judged[nearest] else f"{text}   not judged"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    def clicked(self, point: QPointF) -> None:
        self._workspace.playback.hold_at(point.x())

    def _show_trace(self) -> None:
        trace = self._workspace.detection.trace
        drawable = trace is not None and len(trace.centres) > 0
        self.threshold = trace.plan.threshold if trace and drawable else None
        self.redraw()
        for item in self.curve, self._shade:
            item.setVisible(drawable)
        if trace is None or not drawable:
            return
        seconds, values = trace_line(trace)
        logs = np.log10(np.maximum(values, _LOWEST_SHOWN))
        self.curve.setData(seconds, logs, connect="finite")
        threshold = math.log10(trace.plan.threshold)
        lowest, highest = np.fmin.reduce(logs, initial=-0.2), np.fmax.reduce(logs, initial=threshold + 0.25)
        if self._levels.fit(lowest - 0.02, highest + 0.04):
            self.box.setYRange(self._levels.low, self._levels.high, padding=0)

        margin, rate = 3 * max(trace.width, trace.plan.window_samples), trace.plan.source_rate
        view = self._workspace.viewport.time
        first = max(min(trace.centres[0], view.low * rate) - margin, (view.low - view.length) * rate)
        last = min(max(trace.centres[-1], view.high * rate) + margin, (view.high + view.length) * rate)
        self._shade.setImage(_shading(trace, first, last)[None], autoLevels=False)
        self._shade.setRect(QRectF(first / rate, self._levels.low, (last - first) / rate, 10))
