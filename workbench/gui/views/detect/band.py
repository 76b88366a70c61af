"""The watched band on a frequency axis: drag its middle to move it, or an edge to change B_f."""

from PySide6.QtCore import QObject, QPointF, Qt

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Drag, Plot
from workbench.gui.views.widgets.theme import translucent
from workbench.units import format_frequency, format_offset

_GRIP_PIXELS, _CLEAR_PIXELS = 6, 4


def frequency_text(offset_hz: float, center_hz: float | None) -> str:
    offset = format_offset(offset_hz)
    return f"{format_frequency(center_hz + offset_hz)} ({offset})" if center_hz else offset


class BandOverlay(QObject):
    def __init__(self, plot: Plot, workspace: Workspace) -> None:
        super().__init__(plot)
        self._plot, self._workspace = plot, workspace
        self._redraw = plot.redraw
        self._drawn: object = None
        on_any(self._redraw_if_moved, workspace.tuning.changed, workspace.playback.center_changed)

    @property
    def is_narrow(self) -> bool:
        """Whether lines at its edges would cover the signal between them."""
        return self._workspace.tuning.settings.bf < _CLEAR_PIXELS * self._plot.pixel_size().x()

    def draw(self, canvas: Canvas, colour: str, fill: float) -> None:
        offset, bf = self._workspace.band.offset_hz, self._workspace.tuning.settings.bf
        if offset is None:
            return
        if self.is_narrow:
            canvas.brackets(offset, colour)
        else:
            canvas.stripe(offset - bf, offset + bf, translucent(colour, fill), translucent(colour, 0.85))

    def cursor_at(self, point: QPointF) -> Qt.CursorShape | None:
        shapes = {"middle": Qt.CursorShape.OpenHandCursor, "edge": Qt.CursorShape.SplitHCursor}
        return shapes.get(self._part_at(point))

    def drag_from(self, start: QPointF) -> Drag | None:
        part, offset, workspace = self._part_at(start), self._workspace.band.offset_hz, self._workspace
        if offset is None or not part:
            return None
        if part == "middle":
            return Drag(lambda point: workspace.band.move_to(offset + point.x() - start.x()))

        def resize(point: QPointF) -> None:
            low, high = workspace.viewport.frequency.limits
            narrowest = 1.01 * workspace.tuning.plan.bin_width if workspace.tuning.plan else 1.0
            bf = min(abs(point.x() - offset), 0.99 * (offset - low), 0.99 * (high - offset))
            workspace.tuning.change(bf=float(f"{max(bf, narrowest):.3g}"))

        return Drag(resize)

    def _part_at(self, point: QPointF) -> str:
        if (offset := self._workspace.band.offset_hz) is None:
            return ""
        pixel = self._plot.pixel_size().x()
        distance, half_width = abs(point.x() - offset) / pixel, self._workspace.tuning.settings.bf / pixel
        # A band only a few pixels wide keeps a middle to hold it by.
        middle = max(half_width - _GRIP_PIXELS / 2, 0.7 * half_width, _GRIP_PIXELS / 2)
        return "middle" if distance <= middle else "edge" if distance <= max(half_width, middle) + _GRIP_PIXELS else ""

    def _redraw_if_moved(self) -> None:
        if (band := (self._workspace.band.offset_hz, self._workspace.tuning.settings.bf)) != self._drawn:
            self._drawn = band
            self._redraw()
