"""The selected box's amplitude, frequency or phase against time, under the symbol cursors."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt

from workbench.gui.models.annotate.inside import InsideModel
from workbench.gui.views.plots.axes import Axis, label_times
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import TIME_AXIS_OVERHANG, Drag, Plot
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.units import format_offset, format_seconds

if TYPE_CHECKING:
    from workbench.sensing.measure.symbol_rate import Keying

_SAMPLES_A_COLUMN = 3  # past this, each column of pixels shows its lowest and highest
_GRIP_PIXELS, _CLOSEST_LINES = 6, 3
_NAMES = {"amplitude": "Amplitude", "frequency": "Instantaneous frequency", "phase": "Phase"}
_UNITS = {"amplitude": "Full scale", "frequency": "Hz", "phase": "Degrees"}


def scale_for(plot: Plot, kind: "Keying", values: NDArray[np.float64]) -> None:
    """Fit the left axis to amplitudes, or to hertz."""
    known = np.abs(values[np.isfinite(values)])
    reach = 1.1 * float(np.quantile(known, 0.999) if len(known) else 0) or 1.0
    if kind == "frequency":
        plot.left.set_units(*(("MHz", 1e6) if reach > 2e6 else ("kHz", 1e3) if reach > 1e3 else ("Hz", 1.0)))
    else:
        decade = min(0, 3 * math.floor(math.log10(reach * 20) / 3))
        plot.left.set_units(f"Full scale × 1e{decade}" if decade else "Full scale", 10.0**decade)
    plot.box.setYRange(-reach if kind == "frequency" else 0, reach, padding=0)


class WaveformPlot(Plot):
    def __init__(self, inside: InsideModel, kind: "Keying") -> None:
        super().__init__(_NAMES[kind], Axis("left", _UNITS[kind]), Axis("bottom"))
        self._inside, self._kind = inside, kind
        self.values: NDArray[np.float64] = np.empty(0)
        self.grid.setContentsMargins(2, 7, TIME_AXIS_OVERHANG, 2)
        self.follow(x=inside.view)
        inside.changed.connect(self.refresh)
        inside.cursors_changed.connect(self.redraw)
        inside.view.changed.connect(lambda: label_times(self.bottom, inside.view))
        self.restyle()

    def refresh(self) -> None:
        waveform, self.values = self._inside.waveform, np.empty(0)
        label_times(self.bottom, self._inside.view)
        self.redraw()
        if waveform and self._kind == "phase":
            self.values = waveform.phase_deg
            self.box.setYRange(-190, 190, padding=0)
        elif waveform:
            self.values = waveform.frequency_hz if self._kind == "frequency" else waveform.amplitude
            scale_for(self, self._kind, self.values)

    def draw(self, canvas: Canvas) -> None:
        if (waveform := self._inside.waveform) is None or not len(self.values):
            return
        self._draw_cursors(canvas)
        view = self._inside.view
        first = max(0, int(view.low * waveform.rate))
        values = self.values[first : int(view.high * waveform.rate) + 2]
        places, columns = np.arange(len(values)), max(1, int(canvas.area.width()))
        if len(values) > _SAMPLES_A_COLUMN * columns:
            starts = np.linspace(0, len(values), columns, endpoint=False).astype(int)
            places = np.repeat(starts, 2)
            values = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
        elif self._kind == "phase":  # a wrap is no jump
            wraps = np.flatnonzero(np.abs(np.diff(values)) > 180) + 1
            places, values = np.insert(places, wraps, wraps), np.insert(values, wraps, np.nan)
        if np.isfinite(values).any():
            canvas.curve((first + places) / waveform.rate, values, theme().accent)
        for end in self._inside.cursors[:2] if self._inside.cursors else ():
            canvas.vertical(end, theme().threshold)
            canvas.brackets(end, theme().threshold)

    def readout(self, point: QPointF) -> str:
        levels = {
            "amplitude": f"{point.y():.4g} of full scale",
            "frequency": f"{format_offset(point.y())} from its middle",
            "phase": f"{point.y():.0f}° from its carrier",
        }
        return f"{format_seconds(point.x())} into the box   {levels[self._kind]}"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        shapes = {(): Qt.CursorShape.ArrowCursor, (0, 1): Qt.CursorShape.SizeAllCursor}
        return shapes.get(self._ends_at(point), Qt.CursorShape.SplitHCursor)

    def double_clicked(self, point: QPointF) -> None:
        self._inside.switch_zoom()

    def drag_from(self, start: QPointF, modifiers: Qt.KeyboardModifier) -> Drag:
        ends, cursors = self._ends_at(start), self._inside.cursors
        if not (ends and cursors) or modifiers & Qt.KeyboardModifier.ShiftModifier:
            return super().drag_from(start, modifiers)

        def move(point: QPointF) -> None:
            view = self._inside.view
            shift = min(max(point.x(), view.low), view.high) - start.x()
            moved = (cursors[end] + shift * (end in ends) for end in (0, 1))
            self._inside.move_cursors(cursors._replace(start_s=next(moved), stop_s=next(moved)))

        return Drag(move)

    def _ends_at(self, point: QPointF) -> tuple[int, ...]:
        """Return which cursors a drag from there moves: one from near it, and both from between them."""
        if (cursors := self._inside.cursors) is None:
            return ()
        distance, end = min((abs(point.x() - cursors[end]), end) for end in (0, 1))
        if distance < _GRIP_PIXELS * self.pixel_size().x():
            return (end,)
        return (0, 1) if cursors.start_s < point.x() < cursors.stop_s else ()

    def _draw_cursors(self, canvas: Canvas) -> None:
        if cursors := self._inside.cursors:
            canvas.fill(cursors.start_s, cursors.stop_s, translucent(theme().threshold, 0.07))
            if cursors.period_s > _CLOSEST_LINES * self.pixel_size().x():
                for edge in np.linspace(cursors.start_s, cursors.stop_s, cursors.symbols + 1)[1:-1].tolist():
                    canvas.vertical(edge, translucent(theme().threshold, 0.3))
