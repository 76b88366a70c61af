"""The noise reference's controls, and the evidence on whether γ can be trusted."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QWidget
from scipy import special

from workbench.gui.guard import guarded
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.noise.offer import SELF_CALIBRATION_TIP
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.controls import button, tick_box
from workbench.gui.views.widgets.layouts import column, row
from workbench.gui.views.widgets.text import Note, Readout
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.base.pacing import Pacer
from workbench.sensing.detect.pipeline import Pipeline

_BARS = 28


class Histogram(Plot):
    def __init__(self) -> None:
        super().__init__("Histogram of T", Axis("left", "Decisions", whole_numbers=True), Axis("bottom", "T"))
        self.left.lines_wide = 3.5
        self.bars = self.add(pg.PlotCurveItem())
        self.expected = self.add(pg.PlotCurveItem(), z=1)
        self._threshold: float | None = None
        self.setMinimumHeight(130)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.bars.setPen(theme().accent)
        self.bars.setBrush(translucent(theme().accent, 0.45))
        self.expected.setPen(theme().text, width=2)

    def draw(self, canvas: Canvas) -> None:
        if self._threshold is not None:
            canvas.vertical(self._threshold, theme().threshold, width=2)
            canvas.caption("— noise", QPointF(canvas.area.right(), 0), theme().text)

    def show_statistics(self, statistics: np.ndarray, pipeline: Pipeline | None) -> None:
        """Values off the scale are piled into the end bars."""
        self._threshold = pipeline.threshold if pipeline and len(statistics) else None
        self.redraw()
        self.bars.setVisible(self._threshold is not None)
        self.expected.setVisible(self._threshold is not None)
        if pipeline is None or self._threshold is None:
            return
        low, high = pipeline.algorithm.level_for(0.9), pipeline.algorithm.level_for(0.002)
        last = max(high + 0.4 * (high - low), 1.02 * self._threshold - 0.02 * low)
        edges = np.linspace(max(0, low - 0.3 * (high - low)), last, _BARS + 1)
        counts = np.histogram(statistics.clip(edges[0], edges[-1]), edges)[0]
        expected = -np.diff([pipeline.algorithm.alarm_rate(max(edge, 1e-3)) for edge in edges]) * len(statistics)
        middles = (edges[1:] + edges[:-1]) / 2
        self.bars.setData(edges, counts, stepMode="center", fillLevel=0)
        self.expected.setData(middles, expected)
        self.box.setRange(xRange=(edges[0], edges[-1]), yRange=(0, 1.25 * max(counts.max(), expected.max())), padding=0)


class NoisePanel(QWidget):
    def __init__(self, workspace: Workspace, exporter: Exporter) -> None:
        super().__init__()
        self._workspace, self._noise, self._exporter = workspace, workspace.noise, exporter
        tip = "It must hold only the receiver's own noise: a quiet stretch, or with the antenna off."
        self.learn = button("", self._noise.learn, tip, "Learn the noise")
        calibrate, tip = self._noise.set_self_calibrating, SELF_CALIBRATION_TIP
        self.by_itself = tick_box("Self-calibrate from the quiet times", calibrate, tip)
        self.load = button("Load…", self._load, "A saved reference, or a recording of noise.", "Load a noise reference")
        self.save, self.clear = button("Save…", self._save), button("Clear", self._noise.clear)
        self.in_force, self.histogram = Note(colour="text"), Histogram()
        self.alarms, self.trust = Note(colour="text"), Readout("Whether the threshold holds", 10)
        self.correlation = Readout("Measured alpha w", 10)
        tip = "Try the paper's rule with this α_w, on this source only."
        self.use_alpha = button("Use it", self._use_alpha, tip, "Use the measured alpha w")
        self._alpha_w, self._pacer = 0.0, Pacer(0, 0.3)
        exporter.offer(self.histogram)

        reference = self.by_itself, self.learn, row(self.load, self.save, self.clear), self.in_force
        evidence = (self.histogram, 1), self.alarms, self.trust, row((self.correlation, 1), self.use_alpha)
        column(*reference, *evidence, of=self, spacing=4)
        workspace.detection.trace_changed.connect(self._show_evidence)
        on_any(self._show_reference, workspace.playback.state_changed, workspace.boxes.selection_changed)
        follow(self._show_reference, self._noise.changed)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._show_evidence()

    def _load(self) -> None:
        if path := QFileDialog.getOpenFileName(
            self, "Load a noise reference", self._workspace.preferences.get("export_folder", "")
        )[0]:
            self._noise.load(Path(path), remember=True)

    def _save(self) -> None:
        if calibration := self._noise.calibration:
            self._exporter.run("noise reference", {".sigmf": "Noise reference"}, lambda path, _: calibration.save(path))

    def _use_alpha(self) -> None:
        self._workspace.tuning.change_for_this_source(threshold="paper", alpha_w=self._alpha_w)

    def _show_reference(self) -> None:
        calibration = self._noise.calibration
        self.learn.setText(f"Learn the noise from {self._noise.stretch_name}")
        for each in self.save, self.clear:
            each.setEnabled(calibration is not None)
        self.by_itself.setVisible(self._noise.can_self_calibrate)
        self.by_itself.setChecked(self._noise.self_calibrating)
        if learnt := self._noise.learnt:
            self.in_force.setText(learnt.describe())
        elif self._noise.is_self_calibrated:
            self.in_force.setText("In force: the receiver's self-calibration.")
        elif calibration:
            state = "In force" if self._workspace.tuning.reference else "Not in force"
            self.in_force.setText(f"{state}: {calibration.describe()}.")
        else:
            self.in_force.setText("No reference: γ assumes white noise.")

    def _show_evidence(self) -> None:
        if not self.isVisible() or (self._workspace.playback.playing and not self._pacer.due()):
            return
        statistics, pipeline = self._workspace.recent_statistics()
        self.histogram.show_statistics(statistics, pipeline)
        is_scs = bool(pipeline and len(statistics) and pipeline.plan.settings.detector == "scs")
        self.use_alpha.setEnabled(is_scs)
        self.alarms.setText("")
        for line in self.trust, self.correlation:
            line.set_text("")
        if pipeline is None or not len(statistics):
            return
        alarms = int(np.count_nonzero(statistics > pipeline.threshold))
        expected = pipeline.algorithm.alarm_rate(pipeline.threshold)
        by_chance = expected * len(statistics)
        self.alarms.setText(
            f"T passed γ in {alarms:,} of {len(statistics):,} decisions. Noise alone would pass it in "
            + (f"about {by_chance:,.0f}." if by_chance >= 1 else "hardly any.")
        )
        overlap = max(1.0, pipeline.plan.dwells / pipeline.plan.hop)  # overlapping windows are not separate trials
        if special.bdtrc(int(alarms / overlap) - 1, max(1, int(len(statistics) / overlap)), expected) < 0.005:
            self.trust.set_text("Too many: a signal, or uneven noise", "warning")
        else:
            self.trust.set_text("No more than noise would give", "detected")
        if is_scs:
            self._alpha_w = round(float(np.clip((statistics.mean() - 1) / (pipeline.plan.dwells - 1), 0, 1)), 4)
            self.correlation.set_text(f"If this is all noise, α_w is {self._alpha_w:.3f}")
