"""The verdict, above tabs of controls. A tab is built when first shown, to keep start-up quick."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.annotate.panel import AnnotationsPanel
from workbench.gui.views.detect.tuning_panel import TuningPanel
from workbench.gui.views.detect.verdict import DecisionView, RivalVerdicts, VerdictView
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.find.panel import FinderPanel
from workbench.gui.views.identify.name import NameView
from workbench.gui.views.live.receiver_panel import ReceiverPanel
from workbench.gui.views.live.simulator_panel import SimulatorPanel, TruthView
from workbench.gui.views.noise.offer import SelfCalibrationOffer
from workbench.gui.views.noise.panel import NoisePanel
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.tables import scrolling
from workbench.gui.views.widgets.text import named


class SideBar(QWidget):
    plot_added = Signal(object)

    def __init__(self, workspace: Workspace, exporter: Exporter) -> None:
        super().__init__()
        self._workspace = workspace
        self._makers: dict[str, Callable[[Workspace], QWidget]] = {
            "Detector": TuningPanel,
            "Radio": ReceiverPanel,
            "Scene": SimulatorPanel,
            "Noise": partial(NoisePanel, exporter=exporter),
            "Find": FinderPanel,
            "Annotations": AnnotationsPanel,
        }
        self._areas = {title: scrolling(None, title) for title in self._makers}
        self.verdict, self.truth = VerdictView(workspace), TruthView(workspace)
        self.decision, self.rivals = DecisionView(workspace), RivalVerdicts(workspace)
        self.name, self.offer = NameView(workspace), SelfCalibrationOffer(workspace)
        self.tabs = named(QTabWidget(documentMode=True), "Controls")
        for title, area in self._areas.items():
            self.tabs.addTab(area, title)
        self.tuning: TuningPanel = self.open("Detector")
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 2, 0)
        column.setSpacing(3)
        column.addWidget(self.verdict)
        column.addWidget(self.offer)
        column.addWidget(self.decision)
        column.addWidget(self.name)
        column.addWidget(self.rivals)
        column.addWidget(self.truth)
        column.addWidget(self.tabs, 1)

        self.tabs.currentChanged.connect(self._open_current)
        for signal in workspace.source.stream_changed, workspace.source.opened:
            signal.connect(self._offer_tabs)
        workspace.finder.task.changed.connect(self._show_finder)
        workspace.boxes.mode_changed.connect(self._show_annotations)
        workspace.boxes.added.connect(self._ask_for_label)
        self._offer_tabs()
        metrics = self.fontMetrics()
        self.setMinimumWidth(metrics.horizontalAdvance("0") * 42)
        self.verdict.setFixedHeight(round(5.6 * metrics.height()))
        self.decision.setFixedHeight(3 * metrics.height())

    def open(self, title: str) -> Any:
        """Show a tab, and return its panel."""
        area = self._areas[title]
        if area.widget() is None:
            area.setWidget(panel := self._makers[title](self._workspace))
            for plot in panel.findChildren(Plot):
                self.plot_added.emit(plot)
        self.tabs.setCurrentWidget(area)
        return area.widget()

    def _open_current(self, index: int) -> None:
        self.open(list(self._areas)[index])

    def _show_finder(self) -> None:
        if (task := self._workspace.finder.task).running and task.progress == 0:
            self.open("Find")

    def _show_annotations(self) -> None:
        if self._workspace.boxes.annotating:
            self.open("Annotations")

    def _ask_for_label(self) -> None:
        self.open("Annotations").label.setFocus()

    def _offer_tabs(self) -> None:
        workspace, recording = self._workspace, self._workspace.document.recording
        offered = {"Radio": workspace.source.stream, "Scene": workspace.receiver.scene}
        for title, wanted in (offered | {"Find": recording, "Annotations": recording}).items():
            if wanted is None and self.tabs.currentWidget() is self._areas[title]:
                self.open("Detector")
            self.tabs.setTabVisible(self.tabs.indexOf(self._areas[title]), wanted is not None)
