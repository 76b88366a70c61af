"""The answer, in one sentence above the pictures."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.detect.verdict import VerdictView
from workbench.gui.views.live.simulator_panel import TruthView
from workbench.gui.views.noise.offer import SelfCalibrationOffer
from workbench.gui.views.widgets.layouts import row
from workbench.gui.views.widgets.theme import theme

_SENTENCE_SCALE = 1.35


class SentenceView(VerdictView):
    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        colours, painter, large = theme(), QPainter(self), QFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(0.7 if self.dimmed else 1.0)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours.detected if self.lit else colours.plot))
        painter.drawRoundedRect(self.rect(), 6, 6)
        painter.setPen(QColor(colours.on_accent if self.lit else colours.text))
        area = QRectF(self.rect().adjusted(10, 0, -10, 0))
        large.setBold(True)
        scale = 0.97 * area.width() / max(1, QFontMetrics(large).horizontalAdvance(self.sentence))
        text, centred = self.sentence, Qt.AlignmentFlag.AlignVCenter
        if scale < 1:  # two lines of it can still be read
            text = f"{self.sentence} {self.caveat}"
            scale = min(1.0, 1.8 * area.width() / QFontMetrics(large).horizontalAdvance(text))
        elif self.caveat:
            small = area.adjusted(0, area.height() - self.fontMetrics().height() - 2, 0, 0)
            painter.drawText(small, centred, self.caveat)
            area.setBottom(small.top())
        large.setPointSizeF(max(1.0, self.fontInfo().pointSizeF() * min(_SENTENCE_SCALE, scale)))
        painter.setFont(large)
        painter.drawText(area, centred | Qt.TextFlag.TextWordWrap, text)


class AnswerBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.verdict, self.truth = SentenceView(workspace), TruthView(workspace)
        self.offer = SelfCalibrationOffer(workspace)
        self.setFixedHeight(round(2.6 * self.fontMetrics().height()))
        row((self.verdict, 1), self.offer, self.truth, of=self, margins=(4, 0, 0, 0))
