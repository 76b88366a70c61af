"""Offers to have a recording calibrate itself, once its floor has proved not to be flat."""

from PySide6.QtWidgets import QPushButton

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.widgets.text import named

SELF_CALIBRATION_TIP = "Learn the floor and the spurs from the times when this band is quiet."


class SelfCalibrationOffer(QPushButton):
    """It stays until another source opens, so that the controls under it do not jump about."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("The floor is not flat: self-calibrate")
        named(self, "Self-calibrate this recording", SELF_CALIBRATION_TIP)
        self._workspace, self._was_uneven = workspace, False
        self.clicked.connect(lambda: workspace.noise.set_self_calibrating(True))
        workspace.source.opened.connect(self._forget)
        on_any(self._refresh, workspace.presence.changed, workspace.noise.changed)
        self.hide()

    def _forget(self) -> None:
        self._was_uneven = False
        self._refresh()

    def _refresh(self) -> None:
        workspace, outlook = self._workspace, self._workspace.presence.outlook
        if outlook and not workspace.presence.outdated:
            # A station that is always on would be learnt as the receiver's own.
            is_station = outlook.present and (workspace.tuning.on_ofdm or workspace.band.is_on_a_tv_pilot)
            self._was_uneven |= outlook.floor_is_uneven and not is_station
        noise = workspace.noise
        self.setVisible(self._was_uneven and noise.can_self_calibrate and not noise.self_calibrating)
