"""The plots, arranged in splitters."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.matrices import CovarianceView, PartialMatrixView
from workbench.gui.views.overview import OverviewView
from workbench.gui.views.spectrum import SpectrumView
from workbench.gui.views.text import Note
from workbench.gui.views.trace import TraceView
from workbench.gui.views.waterfall import WaterfallView


class Split(QSplitter):
    """A splitter that remembers the shares that it began with."""

    def __init__(self, name: str, orientation: Qt.Orientation, *parts: tuple[QWidget, int]) -> None:
        super().__init__(orientation, childrenCollapsible=False, handleWidth=4)
        self.setObjectName(name)
        self._shares = [share for _, share in parts]
        for index, (widget, share) in enumerate(parts):
            self.addWidget(widget)
            self.setStretchFactor(index, 1 if share else 0)
        self.reset()

    def reset(self) -> None:
        self.setSizes([100 * share for share in self._shares])


def _titled(title: str, tip: str, plot: QWidget) -> QWidget:
    frame, heading = QWidget(), Note(title, colour="text")
    heading.setWordWrap(False)
    heading.setMinimumWidth(1)
    heading.setToolTip(f"<p>{tip}</p>")
    layout = QVBoxLayout(frame)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(1)
    layout.addWidget(heading)
    layout.addWidget(plot, 1)
    return frame


class PlotsPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.spectrum, self.waterfall = SpectrumView(workspace), WaterfallView(workspace)
        self.partial, self.covariance = PartialMatrixView(workspace), CovarianceView(workspace)
        self.trace, self.overview = TraceView(workspace), OverviewView(workspace)
        self.plots = self.spectrum, self.waterfall, self.partial, self.covariance, self.trace, self.overview

        spectrum = _titled("Spectrum and waterfall", "The white lines are the band; the box is M.", self.spectrum)
        partial = _titled(
            "M: the band, dwell by dwell", "Each column is a periodogram. A pilot is a bright row.", self.partial
        )
        covariance = _titled(
            "C: how alike the dwells are",
            "The covariance between M's columns, over its mean diagonal T₂. Noise fills only the diagonal. "
            "T is the sum of C over its trace.",
            self.covariance,
        )
        down, across = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
        span = Split("span", down, (spectrum, 27), (self.waterfall, 73))
        matrices = Split("matrices", down, (partial, 50), (covariance, 50))
        top = Split("top", across, (span, 67), (matrices, 33))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 0)
        layout.setSpacing(2)
        layout.addWidget(Split("plots", down, (top, 73), (self.trace, 27)))
        layout.addWidget(self.overview)
