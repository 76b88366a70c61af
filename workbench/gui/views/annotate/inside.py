"""The selected box's amplitude and instantaneous frequency, side by side."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QWidget

from workbench.gui.models.annotate.inside import InsideModel
from workbench.gui.signals import follow
from workbench.gui.views.plots.axes import Axis, label_times
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import TIME_AXIS_OVERHANG, Plot
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.text import Readout
from workbench.gui.views.widgets.theme import theme
from workbench.units import format_hertz, format_offset, format_seconds

_SAMPLES_A_COLUMN = 3  # past this, each column of pixels shows its lowest and highest


class WaveformPlot(Plot):
    def __init__(self, inside: InsideModel, name: str, is_frequency: bool) -> None:
        super().__init__(name, Axis("left", "Full scale"), Axis("bottom"))
        self._inside, self._is_frequency = inside, is_frequency
        self.values: NDArray[np.float64] = np.empty(0)
        self.grid.setContentsMargins(2, 7, TIME_AXIS_OVERHANG, 2)
        self.follow(x=inside.view)
        inside.changed.connect(self.refresh)
        inside.view.changed.connect(lambda: label_times(self.bottom, inside.view))
        self.restyle()

    def refresh(self) -> None:
        waveform, self.values = self._inside.waveform, np.empty(0)
        label_times(self.bottom, self._inside.view)
        self.redraw()
        if waveform is None:
            return
        self.values = waveform.frequency_hz if self._is_frequency else waveform.amplitude
        known = np.abs(self.values[np.isfinite(self.values)])
        reach = 1.1 * float(np.quantile(known, 0.999) if len(known) else 0) or 1.0
        if self._is_frequency:
            self.left.set_units(*(("kHz", 1e3) if reach > 1e3 else ("Hz", 1.0)))
        else:
            decade = min(0, 3 * math.floor(math.log10(reach * 20) / 3))
            self.left.set_units(f"Full scale × 1e{decade}" if decade else "Full scale", 10.0**decade)
        self.box.setYRange(-reach if self._is_frequency else 0, reach, padding=0)

    def draw(self, canvas: Canvas) -> None:
        if (waveform := self._inside.waveform) is None or not len(self.values):
            return
        view = self._inside.view
        first = max(0, int(view.low * waveform.rate))
        values = self.values[first : int(view.high * waveform.rate) + 2]
        places, columns = np.arange(len(values)), max(1, int(canvas.area.width()))
        if len(values) > _SAMPLES_A_COLUMN * columns:
            starts = np.linspace(0, len(values), columns, endpoint=False).astype(int)
            places = np.repeat(starts, 2)
            values = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
        if np.isfinite(values).any():
            canvas.curve((first + places) / waveform.rate, values, theme().accent)

    def readout(self, point: QPointF) -> str:
        level = format_offset(point.y()) if self._is_frequency else f"{point.y():.4g} of full scale"
        return f"{format_seconds(point.x())} into the box   {level}"


class InsideView(QWidget):
    def __init__(self, inside: InsideModel) -> None:
        super().__init__()
        self._inside = inside
        self.amplitude = WaveformPlot(inside, "Amplitude", is_frequency=False)
        self.frequency = WaveformPlot(inside, "Instantaneous frequency", is_frequency=True)
        self.facts, frequency_title = Readout("Inside the box", 10), Readout("Title", 10)
        frequency_title.set_text("Its frequency, from its middle. I goes back to T")
        sides = column(self.facts, self.amplitude), column(frequency_title, self.frequency)
        row(*((side, 1) for side in sides), of=self, margins=FLUSH, spacing=2)
        follow(self._show_facts, inside.changed)

    def _show_facts(self) -> None:
        if (waveform := self._inside.waveform) is None:
            self.facts.set_text(self._inside.problem, "warning")
            return
        part = "" if waveform.is_whole else f", for its first {format_seconds(self._inside.view.limits[1], 3)}"
        width = (
            f"99% of its power lies in {format_hertz(waveform.occupied_hz, 3)}"
            if waveform.occupied_hz
            else "It is silent"
        )
        self.facts.set_text(f"The box's amplitude{part}. {width}")
