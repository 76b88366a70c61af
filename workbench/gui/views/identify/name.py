"""The broadcast's name with a thumbnail of the evidence for it. A click shows that in full."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QDialog, QSizePolicy, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.identify.naming import NamingModel
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.layouts import column
from workbench.gui.views.widgets.text import Note, named
from workbench.gui.views.widgets.theme import theme
from workbench.jobs.identify.identifier import Identification
from workbench.sensing.identify.finding import Evidence
from workbench.units import format_probability


def name_text(naming: NamingModel) -> str:
    if not naming.has_source:
        return "Standard: nothing is open"
    if (result := naming.result) is None:
        return "Standard: listening…" if naming.possible else "Too narrow a span for a broadcast"
    return f"{result.standard}: {result.mode}" if result.standard else "No broadcast standard recognised"


class EvidencePlot(Plot):
    def __init__(self, naming: NamingModel) -> None:
        super().__init__("Evidence", Axis("left"), Axis("bottom"))
        self._naming = naming
        self.evidence: Evidence | None = None
        naming.changed.connect(self.refresh)
        self.restyle()

    def refresh(self) -> None:
        self.evidence = evidence = self._naming.result.evidence if self._naming.result else None
        if evidence:
            self.left.set_units(evidence.y_label, 1.0)
            self.bottom.set_units(evidence.x_label, 1.0)
            margin = 0.08 * float(np.ptp(evidence.y)) or 1.0
            levels = evidence.y.min() - margin, evidence.y.max() + margin
            self.box.setRange(xRange=(evidence.x.min(), evidence.x.max()), yRange=levels, padding=0)
        self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if self.evidence:
            canvas.curve(self.evidence.x, self.evidence.y, theme().accent)


class EvidenceDialog(QDialog):
    def __init__(self, naming: NamingModel, window: QWidget) -> None:
        super().__init__(window)
        self._naming = naming
        self.setWindowTitle("The evidence for the name")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.name, self.reason, self.plot = Note(colour="text"), Note(), EvidencePlot(naming)
        column(self.name, self.reason, (self.plot, 1), of=self)
        self.resize(640, 380)
        follow(self._describe, naming.changed)

    def _describe(self) -> None:
        result = self._naming.result
        self.name.setText(name_text(self._naming))
        if result is None or result.evidence is None:
            self.reason.setText("")
            return
        chance = "under 1e-12" if result.p_value < 1e-12 else f"at most {format_probability(result.p_value)}"
        judgement = (
            f"The chance that noise would do as well is {chance}."
            if result.standard
            else "It is the best try, and could be noise or another kind of signal."
        )
        self.reason.setText(f"{result.evidence.title}, for the window from {result.time_s:.2f} s. {judgement}")


class NameView(QAbstractButton):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._naming = workspace.naming
        self._shown: Identification | None = None
        named(self, "Broadcast standard", "The standard around the watched frequency. Click for the evidence.")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self.show_evidence)
        follow(self._refresh, self._naming.changed)

    def show_evidence(self) -> EvidenceDialog:
        dialog = EvidenceDialog(self._naming, self.window())
        dialog.show()
        return dialog

    def sizeHint(self) -> QSize:
        return QSize(1, round(1.6 * self.fontMetrics().height()))

    def _refresh(self) -> None:
        result = self._naming.result
        self.setText(name_text(self._naming))
        if result is not self._shown:
            self._shown = result
            self.update()

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        colours, painter, result = theme(), QPainter(self), self._shown
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(colours.accent) if self.hasFocus() else Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours.plot))
        painter.drawRoundedRect(self.rect(), 6, 6)
        area = QRectF(self.rect().adjusted(8, 0, -6, 0))
        evidence = result.evidence if result and result.standard else None
        painter.setPen(QColor(colours.detected if result and result.standard else colours.muted))
        if evidence:
            width, height = 1.6 * area.height(), area.height() - 8
            heights = (evidence.y - evidence.y.min()) / (np.ptp(evidence.y) or 1.0)
            xs = np.linspace(area.right() - width, area.right(), len(heights))
            painter.drawPolyline([QPointF(x, area.bottom() - 4 - height * y) for x, y in zip(xs, heights, strict=True)])
            area.setRight(area.right() - width - 6)
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, int(area.width()))
        painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)
