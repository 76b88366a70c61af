"""The whole recording in a strip. Click or drag to seek."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Drag, Plot
from workbench.gui.views.plots.raster import Raster, quantised, sequential_colours
from workbench.gui.views.widgets.theme import translucent

_PIXELS_A_MOVE = 4


class OverviewView(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Whole recording", Axis("left"), Axis("bottom"))
        self._workspace = workspace
        self.left.hide()
        self.setToolTip("<p>The whole recording. Click or drag to go there.</p>")
        self._marks: list[int] = []
        self._raster: Raster | None = None
        on_any(self._show_picture, workspace.pictures.overview.changed, workspace.display.changed)
        on_any(self._mark_visible, workspace.viewport.time.changed, workspace.source.grew)
        on_any(self._follow_cursor, workspace.playback.moved, workspace.playback.state_changed)
        workspace.whole_file.changed.connect(self.redraw)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.bottom.hide()
        self.grid.setContentsMargins(2, 1, 2, 1)
        self.setFixedHeight(round(1.6 * self.fontMetrics().height()))

    def draw(self, canvas: Canvas) -> None:
        view = self._workspace.viewport.time
        canvas.raster(self._raster)
        if (highest := self._workspace.whole_file.highest) is not None:
            self._draw_whole_trace(canvas, highest)
        if view.length < view.limits[1] - view.limits[0]:
            canvas.stripe(view.low, view.high, translucent("#ffffff", 0.2), "#ffffff")
        canvas.vertical(self._workspace.playback.time_s, "#ff9e57", width=3)

    def _draw_whole_trace(self, canvas: Canvas, highest: NDArray[np.float64]) -> None:
        """Draw T over γ on a log scale, with γ a quarter of the way up."""
        known = np.flatnonzero(np.isfinite(highest))
        if len(known):
            seconds = np.interp(known + 0.5, [0, len(highest)], self._workspace.viewport.time.limits)
            logs = np.log10(np.maximum(highest[known], 0.1))
            heights = np.clip(0.25 + 0.7 * logs / max(0.5, logs.max()), 0.03, 1)
            canvas.stripe(
                *self._workspace.viewport.time.limits, translucent("#000000", 0.45), translucent("#000000", 0)
            )
            canvas.horizontal(0.25, "#ff9e57", dashed=True)
            canvas.curve(seconds, heights, "#ffffff")
            canvas.dots(seconds[logs > 0], heights[logs > 0], "#3ddc84")

    def readout(self, point: QPointF) -> str:
        return f"{point.x():.3f} s"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor

    def clicked(self, point: QPointF) -> None:
        if self._workspace.source.live:
            self._workspace.playback.set_playing(False)
        self._workspace.playback.seek_time(point.x())
        view = self._workspace.viewport.time
        if not view.low <= point.x() <= view.high:
            view.centre_on(point.x())

    def drag_from(self, start: QPointF, modifiers: Qt.KeyboardModifier) -> Drag:
        return Drag(self.clicked)

    def _mark_visible(self) -> None:
        view = self._workspace.viewport.time
        pixel = (view.limits[1] - view.limits[0]) / max(1, self.box.width())
        moved = max(abs(shown - limit) for shown, limit in zip(self.box.viewRange()[0], view.limits, strict=True))
        tolerance = _PIXELS_A_MOVE * pixel if self._workspace.playback.playing else 0
        if moved > tolerance:
            self.box.setRange(xRange=view.limits, yRange=(0, 1), padding=0)
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        """Redraw only for a move of a few pixels: while playing, this is called every frame."""
        view = self._workspace.viewport.time
        step = _PIXELS_A_MOVE * (view.limits[1] - view.limits[0]) / max(1, self.box.width())
        marks = [int(seconds / step) for seconds in (self._workspace.playback.time_s, view.low, view.high)]
        if marks != self._marks or not self._workspace.playback.playing:
            self._marks = marks
            self.redraw()

    def _show_picture(self) -> None:
        picture, timeline = self._workspace.pictures.overview.value, self._workspace.source.timeline
        self._raster = None
        if picture and timeline:
            area = QRectF(
                picture.samples.start / timeline.sample_rate, 0, len(picture.samples) / timeline.sample_rate, 1
            )
            colours = sequential_colours(self._workspace.display.look.colour_map)
            self._raster = Raster(quantised(picture.power_db.T, *picture.levels), colours, area)
        self.redraw()
