"""All that is one step from the first screen, in tabs. A tab is built when first shown, to keep start-up quick."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QTabWidget, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.annotate.panel import AnnotationsPanel
from workbench.gui.views.detect.tuning_panel import TuningPanel
from workbench.gui.views.detect.verdict import DecisionView, RivalVerdicts
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.find.panel import FinderPanel
from workbench.gui.views.identify.name import NameView
from workbench.gui.views.live.receiver_panel import ReceiverPanel
from workbench.gui.views.live.simulator_panel import SimulatorPanel
from workbench.gui.views.noise.panel import NoisePanel
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.actions import keep_keys_across
from workbench.gui.views.widgets.layouts import column
from workbench.gui.views.widgets.tables import scrolling
from workbench.gui.views.widgets.text import characters, named


class SideBar(QWidget):
    plot_added = Signal(object)
    boxing_changed = Signal(bool)  # whether a tab for boxes is on show

    def __init__(self, workspace: Workspace, exporter: Exporter, box_actions: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._is_boxing = workspace, False
        self._makers: dict[str, Callable[[Workspace], QWidget]] = {
            "Detector": TuningPanel,
            "Radio": ReceiverPanel,
            "Scene": SimulatorPanel,
            "Noise": partial(NoisePanel, exporter=exporter),
            "Find": partial(FinderPanel, box_actions=box_actions),
            "Annotations": partial(AnnotationsPanel, box_actions=box_actions),
        }
        self._areas = {title: scrolling(None, title) for title in self._makers}
        self.decision, self.rivals = DecisionView(workspace), RivalVerdicts(workspace)
        self.name = NameView(workspace)
        self.tabs = named(QTabWidget(documentMode=True), "Controls")
        for title, area in self._areas.items():
            self.tabs.addTab(area, title)
        self.tuning: TuningPanel = self._panel("Detector")
        column(self.decision, self.name, self.rivals, (self.tabs, 1), of=self, margins=(6, 2, 2, 0), spacing=3)

        self.tabs.currentChanged.connect(self._open_current)
        keep_keys_across(self.tabs)
        on_any(self._offer_tabs, workspace.source.stream_changed, workspace.source.opened)
        workspace.finder.task.changed.connect(self._show_finder)
        workspace.boxes.mode_changed.connect(self._show_annotations)
        workspace.boxes.added.connect(self.ask_for_label)
        self._offer_tabs()
        self.setMinimumWidth(characters(self, 42))
        self.decision.setFixedHeight(3 * self.fontMetrics().height())
        self.shown = QAction("More controls", self, checkable=True, shortcut=QKeySequence("O"))
        self.shown.setIconText("More")
        self.shown.setToolTip("The detector's other settings, the receiver, the noise reference and the boxes (O)")
        self.shown.setChecked(workspace.preferences.get("side_bar", False))
        self.shown.toggled.connect(self.setVisible)
        on_any(self._report_boxing, self.shown.toggled, self.tabs.currentChanged)
        self.shown.triggered.connect(lambda: workspace.preferences.set("side_bar", self.shown.isChecked()))
        if not self.shown.isChecked():
            self.hide()

    def open(self, title: str) -> Any:
        """Show a tab, and return its panel."""
        self.shown.setChecked(True)
        return self._panel(title)

    def _panel(self, title: str) -> Any:
        area = self._areas[title]
        if area.widget() is None:
            area.setWidget(panel := self._makers[title](self._workspace))
            for plot in panel.findChildren(Plot):
                self.plot_added.emit(plot)
        self.tabs.setCurrentWidget(area)
        return area.widget()

    def _report_boxing(self) -> None:
        is_boxing = self.shown.isChecked() and self.tabs.tabText(self.tabs.currentIndex()) in ("Find", "Annotations")
        if is_boxing != self._is_boxing:
            self._is_boxing = is_boxing
            self.boxing_changed.emit(is_boxing)

    def _open_current(self, index: int) -> None:
        self._panel(list(self._areas)[index])

    def _show_finder(self) -> None:
        if (task := self._workspace.finder.task).running and task.progress == 0:
            self.open("Find")

    def _show_annotations(self) -> None:
        if self._workspace.boxes.annotating:
            self.open("Annotations")

    def ask_for_label(self) -> None:
        label = self.open("Annotations").label
        label.setFocus()
        label.selectAll()

    def _offer_tabs(self) -> None:
        workspace, recording = self._workspace, self._workspace.document.recording
        offered = {"Radio": workspace.source.stream, "Scene": workspace.receiver.scene}
        for title, wanted in (offered | {"Find": recording, "Annotations": recording}).items():
            if wanted is None and self.tabs.currentWidget() is self._areas[title]:
                self._panel("Detector")
            self.tabs.setTabVisible(self.tabs.indexOf(self._areas[title]), wanted is not None)
