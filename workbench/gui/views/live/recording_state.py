"""Says that a recording is running."""

from PySide6.QtWidgets import QWidget

from workbench.gui.models.record.recorder import RecorderModel
from workbench.gui.signals import follow
from workbench.gui.views.widgets.text import Readout


class RecordingState(Readout):
    def __init__(self, recording: RecorderModel, characters: int, parent: QWidget) -> None:
        super().__init__("Recording", characters)
        self.setParent(parent)
        self._recording = recording
        follow(self._refresh, recording.changed, recording.progressed)

    def _refresh(self) -> None:
        self.setVisible(self._recording.active)
        self.set_text(self._recording.status, "error")
