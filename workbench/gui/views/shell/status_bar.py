"""The cursor's time, the recorder's state, a job's progress and the pointer's readout."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QStatusBar

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.live.recording_state import RecordingState
from workbench.gui.views.widgets.controls import flat_button
from workbench.gui.views.widgets.text import Readout, characters, named


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace = workspace
        self.position = Readout("Position", 30)
        self.pointer = Readout("Pointer", 56, Qt.AlignmentFlag.AlignRight)
        self.source_facts = Readout("Source", 56, Qt.AlignmentFlag.AlignRight)
        self.recording = RecordingState(workspace.recording, 56, self)
        on_any(self._show_position, workspace.source.stream_changed, workspace.playback.state_changed)
        self.progress = named(QProgressBar(), "Progress")
        self.progress.setFixedSize(characters(self, 36), self.fontMetrics().height() + 4)
        self.cancel = flat_button("Cancel", workspace.tasks.cancel_newest)
        self.cancel.setFixedHeight(self.progress.height())
        for widget in self.position, self.recording, self.progress, self.cancel:
            self.addWidget(widget)
        for readout in self.pointer, self.source_facts:
            self.addPermanentWidget(readout, 1)
        self.show_pointer("")
        follow(self._show_tasks, workspace.tasks.changed)
        on_any(self._show_position, workspace.playback.moved, workspace.scan.changed)

    def show_pointer(self, text: str) -> None:
        """It takes the place of the source's facts for as long as it has something to say."""
        self.pointer.set_text(text)
        self.pointer.setVisible(bool(text))
        self.source_facts.setVisible(not text)

    def _show_tasks(self) -> None:
        running = self._workspace.tasks.running
        for widget in self.progress, self.cancel:
            widget.setVisible(bool(running))
        if running:
            self.progress.setFormat(f"{running[-1].title}: %p%")
            self.progress.setValue(round(100 * running[-1].progress))

    def _show_position(self) -> None:
        source, playback = self._workspace.source, self._workspace.playback
        if self._workspace.scan.running:
            self.position.set_text("Surveying")
            return
        if source.stream:
            state = "Live" if playback.playing else "Display paused"
            self.position.set_text(f"{state} at {playback.time_s:.1f} s" if source.live else "Connecting…")
            return
        if source.timeline is None:
            self.position.set_text("")
            return
        end_s = self._workspace.viewport.time.limits[1]
        decimals = 3 if end_s >= 0.5 else 5
        speed = "" if playback.speed == 1 else f", at {playback.speed:g}×"
        self.position.set_text(f"{playback.time_s:.{decimals}f} s of {end_s:.{decimals}f} s{speed}")
