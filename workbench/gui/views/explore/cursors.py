"""Two pairs of cursors on the waterfall, which measure a time and a frequency difference."""

from PySide6.QtCore import QPointF, Qt

from workbench.gui.models.explore.display import Cursors, DisplayModel
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Drag, Plot
from workbench.units import format_hertz, format_seconds

_COLOUR = "#7df9ff"
_GRIP_PIXELS = 6


class CursorOverlay:
    def __init__(self, plot: Plot, display: DisplayModel) -> None:
        self._plot, self._display = plot, display
        display.cursors_changed.connect(plot.redraw)

    def draw(self, canvas: Canvas) -> None:
        if cursors := self._display.cursors:
            for seconds, hertz in zip(*cursors, strict=True):
                canvas.horizontal(seconds, _COLOUR, dashed=True)
                canvas.vertical(hertz, _COLOUR, dashed=True)

    def text(self) -> str:
        if (cursors := self._display.cursors) is None:
            return "Drag from one point to another to measure between them."
        seconds, hertz = (abs(second - first) for first, second in cursors)
        repeating = f" (1/Δt = {format_hertz(1 / seconds)})" if seconds else ""
        return f"Δt = {format_seconds(seconds)}{repeating}      Δf = {format_hertz(hertz)}"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        time, frequency = self._gripped_at(point)
        if time is None:
            return Qt.CursorShape.CrossCursor if frequency is None else Qt.CursorShape.SplitHCursor
        return Qt.CursorShape.SplitVCursor if frequency is None else Qt.CursorShape.SizeAllCursor

    def drag_from(self, start: QPointF) -> Drag:
        """Move the lines under the pointer or, away from them, start anew."""
        (time, frequency), before = self._gripped_at(start), self._display.cursors
        if before is None or (time is None and frequency is None):
            time, frequency, before = 1, 1, Cursors((start.y(), start.y()), (start.x(), start.x()))

        def move(point: QPointF) -> None:
            seconds, hertz = _with(before.seconds, time, point.y()), _with(before.offsets_hz, frequency, point.x())
            self._display.set_cursors(Cursors(seconds, hertz))

        return Drag(move)

    def _gripped_at(self, point: QPointF) -> tuple[int | None, int | None]:
        """Return which of the two times and which of the two frequencies the pointer is on."""
        if (cursors := self._display.cursors) is None:
            return None, None
        reach = self._plot.pixel_size() * _GRIP_PIXELS
        return _near(cursors.seconds, point.y(), reach.y()), _near(cursors.offsets_hz, point.x(), reach.x())


def _near(pair: tuple[float, float], value: float, reach: float) -> int | None:
    return next((index for index in (1, 0) if abs(pair[index] - value) <= reach), None)


def _with(pair: tuple[float, float], index: int | None, value: float) -> tuple[float, float]:
    return value if index == 0 else pair[0], value if index == 1 else pair[1]
