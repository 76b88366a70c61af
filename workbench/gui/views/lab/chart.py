"""An experiment's curves, with their confidence intervals."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt

from workbench.gui.views.plots.axes import LogAxis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.lab.experiment import Experiment
from workbench.jobs.lab.results import Results
from workbench.sensing.detect.theory import IEEE_802_22_DB, WANTED_PD

# Okabe and Ito's colours, which stay distinct for colour-blind readers. Each curve also has its own symbol.
_COLOURS = ("#3b9fe0", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#8c8c8c", "#b5a800")
_LEGEND_ROW = 24
_SYMBOLS = ("o", "s", "t", "d", "t1", "p", "star", "h", "x", "+")
_PREDICTIONS = {"predicted_pd": ("predicted", Qt.PenStyle.DashLine), "theorem_3_pd": ("Theorem 3", Qt.PenStyle.DotLine)}


class LabChart(Plot):
    """Missed detections against SNR, or for an ROC against P_FA."""

    def __init__(self) -> None:
        super().__init__("Experiment", LogAxis("left", "Missed detection, 1 − P_D"), LogAxis("bottom", "SNR (dB)"))
        self.legend = pg.LegendItem(verSpacing=-4, horSpacing=8)
        self.grid.addItem(self.legend, 0, 2)
        self.grid.setAlignment(self.legend, Qt.AlignmentFlag.AlignTop)
        self._drawn: dict[str, Any] = {}
        self._experiment: Experiment | None = None
        self.bottom.logarithmic, self.left.highest_tick = False, 0  # the room above 1 is for the title
        self.box.setRange(xRange=(-32, -18), yRange=(-3, 0.05), padding=0)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.legend.setLabelTextColor(theme().text)
        for _, label in self.legend.items:
            label.setText(label.text, color=theme().text)

    def draw(self, canvas: Canvas) -> None:
        canvas.horizontal(math.log10(1 - WANTED_PD), theme().muted, dashed=True)
        if self._experiment and self._experiment.kind == "snr":
            canvas.vertical(IEEE_802_22_DB, translucent(theme().muted, 0.7))
            canvas.caption("IEEE 802.22", QPointF(canvas.x(IEEE_802_22_DB) + 2, canvas.area.bottom()), theme().muted)
        if self._experiment:
            at = f" at {self._experiment.snrs_db[0]:g} dB" if self._experiment.kind == "roc" else ""
            canvas.caption(self._experiment.title + at, QPointF(canvas.area.left(), 0), theme().text)

    def readout(self, point: QPointF) -> str:
        across = f"P_FA {10 ** point.x():.3g}" if self.bottom.logarithmic else f"{point.x():.1f} dB"
        return f"{across}   missed {10 ** point.y():.3g}"

    def show_results(self, experiment: Experiment, results: Results) -> None:
        is_roc, lowest = experiment.kind == "roc", min(-1.3, -math.log10(experiment.trials) + 0.3)
        if experiment is not self._experiment:
            self._start(experiment, lowest)
        self.redraw()

        def missed(points: list[dict[str, Any]], key: str) -> np.ndarray:
            return np.log10(np.maximum([1 - point[key] for point in points], 10 ** (lowest - 0.6)))

        for number, curve in enumerate(experiment.curves):
            if not (points := [point for point in results.points if point["curve"] == curve.label]):
                continue
            xs = np.log10([max(p["pfa"], 1e-10) for p in points]) if is_roc else np.array([p["snr_db"] for p in points])
            colour, symbol = _COLOURS[number % len(_COLOURS)], _SYMBOLS[number % len(_SYMBOLS)]
            line = self._line(
                curve.label,
                pen=pg.mkPen(colour, width=2),
                symbol=symbol,
                symbolBrush=colour,
                symbolPen=None,
                symbolSize=8,
            )
            line.setData(xs, missed(points, "pd"))
            whiskers = np.column_stack([missed(points, "pd_high"), missed(points, "pd_low")]).ravel()
            intervals = self._line(f"{curve.label}, intervals", in_legend=False, pen=colour, connect="pairs")
            intervals.setData(np.repeat(xs, 2), whiskers)
            for key, (name, style) in _PREDICTIONS.items():
                if all(point[key] is not None for point in points):
                    self._line(f"{curve.label}, {name}", pen=pg.mkPen(colour, style=style)).setData(
                        xs, missed(points, key)
                    )

    def _start(self, experiment: Experiment, lowest: float) -> None:
        for item in self._drawn.values():
            self.box.removeItem(item)
        self.legend.clear()
        self._drawn, self._experiment = {}, experiment
        self.bottom.logarithmic = is_roc = experiment.kind == "roc"
        self.bottom.setLabel("False alarm, P_FA" if is_roc else "SNR in 6 MHz (dB)")
        across = (
            (-3.1, -0.2)
            if is_roc
            else (min(experiment.snrs_db, default=0) - 0.5, max(experiment.snrs_db, default=0) + 0.5)
        )
        self.box.setRange(xRange=across, yRange=(lowest, -0.08 * lowest), padding=0)

    def _line(self, name: str, in_legend: bool = True, **style: Any) -> Any:
        if name not in self._drawn:
            self._drawn[name] = self.add(pg.PlotDataItem(antialias=True, **style))
            if in_legend:
                self.legend.addItem(self._drawn[name], name)
                self.legend.setMaximumHeight(_LEGEND_ROW * len(self.legend.items) + 8)
        return self._drawn[name]
