"""The selected box's constellation and eye."""

import numpy as np
from PySide6.QtCore import QPointF

from workbench.gui.models.annotate.inside import InsideModel
from workbench.gui.views.annotate.waveform import scale_for
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.theme import theme, translucent

_LEAST_REACH = 1.6  # the symbols' mean power is 1


class _SymbolsPlot(Plot):
    def __init__(self, inside: InsideModel, name: str, left: Axis, bottom: Axis) -> None:
        super().__init__(name, left, bottom)
        self._inside = inside
        inside.symbols_changed.connect(self.refresh)
        self.restyle()

    def explain(self, canvas: Canvas, text: str) -> None:
        canvas.caption(text, canvas.area.topLeft(), theme().muted)

    def explain_absence(self, canvas: Canvas) -> None:
        if self._inside.waveform:
            self.explain(canvas, "Drag the cursors onto its symbols")


class ConstellationPlot(_SymbolsPlot):
    def __init__(self, inside: InsideModel) -> None:
        super().__init__(inside, "Constellation", Axis("left", "Q"), Axis("bottom", "I"))
        self.box.setAspectLocked()

    def refresh(self) -> None:
        symbols = self._inside.symbols
        reach = max(_LEAST_REACH, 1.1 * float(np.abs(symbols.points).max(initial=0)) if symbols else 0)
        self.box.setRange(xRange=(-reach, reach), yRange=(-reach, reach), padding=0)
        self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if (symbols := self._inside.symbols) is None:
            return self.explain_absence(canvas)
        opacity = 0.3 if len(symbols.points) > 300 else 0.7
        canvas.dots(symbols.points.real, symbols.points.imag, translucent(theme().accent, opacity))
        if self._inside.waveform and self._inside.waveform.keying == "frequency":
            self.explain(canvas, "FSK makes a ring. See its eye")
        return None

    def readout(self, point: QPointF) -> str:
        return f"I {point.x():.2f}   Q {point.y():.2f}"


class EyePlot(_SymbolsPlot):
    def __init__(self, inside: InsideModel) -> None:
        super().__init__(inside, "Eye diagram", Axis("left"), Axis("bottom", "Symbols"))
        self.box.setXRange(-1, 1, padding=0)

    def refresh(self) -> None:
        symbols, waveform = self._inside.symbols, self._inside.waveform
        if symbols and waveform and waveform.keying != "phase":
            scale_for(self, waveform.keying, symbols.eye.ravel())
        elif symbols:
            reach = 1.1 * float(np.abs(symbols.eye).max(initial=1))
            self.left.set_units("I", 1.0)
            self.box.setYRange(-reach, reach, padding=0)
        self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if (symbols := self._inside.symbols) is None:
            return self.explain_absence(canvas)
        times = np.linspace(-1, 1, symbols.eye.shape[1])
        colour = translucent(theme().accent, 0.3 if len(symbols.eye) > 60 else 0.7)
        for trace in symbols.eye:  # one path would not darken where traces cross
            canvas.curve(times, trace, colour)
        return None

    def readout(self, point: QPointF) -> str:
        return f"{point.x():+.2f} symbols from the middle of one"
