"""Chooses the detector, and those shown beside it."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.controls import choice
from workbench.gui.views.widgets.layouts import FLUSH, row
from workbench.gui.views.widgets.text import named
from workbench.sensing.registry import DETECTORS, algorithms


class DetectorsRow(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._tuning = workspace.tuning
        titles, tip = (each.title for each in algorithms().values()), "The detector that gives the verdict."
        self.chosen = choice(
            "Detector", titles, lambda index: self._tuning.change(detector=list(DETECTORS)[index]), tip
        )
        compare = named(QPushButton("Compare"), "Compare detectors", "Run others on the same samples, side by side.")
        compare.setMenu(menu := QMenu(compare))
        self.compared = {
            name: add_action(menu, algorithm.title, partial(self._tuning.toggle_comparison, name), checkable=True)
            for name, algorithm in algorithms().items()
        }
        row((self.chosen, 1), compare, of=self, margins=FLUSH)
        follow(self._show_choice, self._tuning.changed)

    def _show_choice(self) -> None:
        self.chosen.setCurrentIndex(list(DETECTORS).index(self._tuning.settings.detector))
        for name, action in self.compared.items():
            action.setChecked(name in self._tuning.rivals)
            action.setEnabled(name != self._tuning.settings.detector)
