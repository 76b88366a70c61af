"""Offers to have a recording calibrate itself, once its floor has proved not to be flat or to hold a steady line."""

from PySide6.QtWidgets import QPushButton

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.widgets.text import named
from workbench.jobs.noise.from_recording import FEWEST_WINDOWS

SELF_CALIBRATION_TIP = "Learn the floor and the spurs from the times when this band is quiet."


class SelfCalibrationOffer(QPushButton):
    """It stays until another source opens, so that the controls under it do not jump about."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        named(self, "Self-calibrate this recording", SELF_CALIBRATION_TIP)
        self._workspace = workspace
        self.clicked.connect(lambda: workspace.noise.set_self_calibrating(True))
        workspace.source.opened.connect(self._forget)
        on_any(self._refresh, workspace.presence.changed, workspace.noise.changed)
        self.hide()

    def _forget(self) -> None:
        self.setText("")
        self._refresh()

    def _refresh(self) -> None:
        workspace, outlook = self._workspace, self._workspace.presence.outlook
        if outlook and (plan := workspace.tuning.plan) and not workspace.presence.outdated:
            # A station that is always on would be learnt as the receiver's own.
            is_station = outlook.present and (workspace.tuning.on_ofdm or workspace.band.is_on_a_tv_pilot)
            would_help = not is_station and len(outlook.known) >= FEWEST_WINDOWS * plan.window_samples
            if would_help and outlook.floor_is_uneven:
                self.setText("The floor is not flat: self-calibrate")
            elif would_help and outlook.steady and not self.text():
                self.setText("If that is a spur, self-calibrate")
        noise = workspace.noise
        self.setVisible(bool(self.text()) and noise.can_self_calibrate and not noise.self_calibrating)
