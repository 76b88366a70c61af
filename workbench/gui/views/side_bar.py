"""The verdict, above tabs of controls."""

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.annotations_panel import AnnotationsPanel
from workbench.gui.views.export_menu import Exporter
from workbench.gui.views.finder_panel import FinderPanel
from workbench.gui.views.noise_panel import NoisePanel
from workbench.gui.views.receiver_panel import ReceiverPanel
from workbench.gui.views.simulator_panel import SimulatorPanel, TruthView
from workbench.gui.views.tables import scrolling
from workbench.gui.views.text import named
from workbench.gui.views.tuning_panel import TuningPanel
from workbench.gui.views.verdict import VerdictView


class SideBar(QWidget):
    def __init__(self, workspace: Workspace, exporter: Exporter) -> None:
        super().__init__()
        self._workspace = workspace
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 40)
        self.verdict, self.truth = VerdictView(workspace), TruthView(workspace)
        self.tuning, self.receiver = TuningPanel(workspace), ReceiverPanel(workspace)
        self.simulator = SimulatorPanel(workspace)
        self.annotations = AnnotationsPanel(workspace)
        self.noise, self.finder = NoisePanel(workspace, exporter), FinderPanel(workspace)
        self.tabs = named(QTabWidget(documentMode=True), "Controls")
        self._index_of: dict[QWidget, int] = {}
        titles = {
            self.tuning: "Detector",
            self.receiver: "Radio",
            self.simulator: "Scene",
            self.noise: "Noise",
            self.finder: "Find",
            self.annotations: "Annotations",
        }
        for panel, title in titles.items():
            self._index_of[panel] = self.tabs.addTab(scrolling(panel, title), title)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 2, 0)
        column.setSpacing(3)
        column.addWidget(self.verdict)
        column.addWidget(self.truth)
        column.addWidget(self.tabs, 1)
        for signal in workspace.source.stream_changed, workspace.source.opened:
            signal.connect(self._offer_tabs)
        workspace.finder.task.changed.connect(self._show_finder)
        workspace.boxes.mode_changed.connect(self._show_annotations)
        self._offer_tabs()

    def _show_finder(self) -> None:
        if (task := self._workspace.finder.task).running and task.progress == 0:
            self.show_panel(self.finder)

    def _show_annotations(self) -> None:
        if self._workspace.boxes.annotating:
            self.show_panel(self.annotations)

    def show_panel(self, panel: QWidget) -> None:
        self.tabs.setCurrentIndex(self._index_of[panel])

    def _offer_tabs(self) -> None:
        offered: dict[QWidget, object] = {
            self.receiver: self._workspace.source.stream,
            self.simulator: self._workspace.receiver.scene,
        }
        offered[self.annotations] = offered[self.finder] = self._workspace.document.recording
        for panel, wanted in offered.items():
            if wanted is None and self.tabs.currentIndex() == self._index_of[panel]:
                self.show_panel(self.tuning)
            self.tabs.setTabVisible(self._index_of[panel], wanted is not None)
