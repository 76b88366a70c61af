"""What the Record button keeps, and where."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.controls import button, tick_box
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import FLUSH, form
from workbench.gui.views.widgets.text import Readout


class RecordingChoices(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._recording = recording = workspace.recording
        notices = workspace.notices
        tip = "Record then keeps only the time when a signal is present in the watched band, with the rolls below."
        self.on_detection = tick_box("Record only on detection", recording.set_on_detection, tip)
        tip = "Record then keeps the time around any signal that appears anywhere in the span, and boxes it."
        self.on_signal = tick_box("Record whatever appears", recording.set_on_signal, tip)
        tip = "Kept from before Record is pressed, or before a signal."
        self.pre_roll = Entry("Pre-roll", partial(self._set_roll, "pre_s"), notices, tip)
        self.post_roll = Entry("Post-roll", partial(self._set_roll, "post_s"), notices)
        tip = "Recording stops before its files take more than this, such as 20 GB. Nothing is deleted."
        self.disk_limit = Entry("Disk limit", self._set_limit, notices, tip, "none")
        self.folder, choose = Readout("Folder for recordings", 10), button("Folder…", self._choose_folder)
        amounts = ("Pre-roll", self.pre_roll), ("Post-roll", self.post_roll), ("Disk limit", self.disk_limit)
        layout = form(self.on_detection, self.on_signal, *amounts, (choose, self.folder), of=self, spacing=4)
        layout.setContentsMargins(*FLUSH)
        follow(self._show, recording.changed)

    def _set_roll(self, name: str, text: str) -> None:
        self._recording.change_rolls(**{name: units.parse_seconds(text)})

    def _set_limit(self, text: str) -> None:
        self._recording.set_disk_limit(None if text.lower() in ("", "none", "0") else units.parse_bytes(text))

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Record into", str(self._recording.folder)):
            self._recording.set_folder(Path(folder))

    def _show(self) -> None:
        recording = self._recording
        self.pre_roll.show_value(units.format_seconds(recording.rolls.pre_s))
        self.post_roll.show_value(units.format_seconds(recording.rolls.post_s))
        self.disk_limit.show_value(units.format_bytes(recording.disk_limit) if recording.disk_limit else "")
        self.on_detection.setChecked(recording.on_detection)
        self.on_signal.setChecked(recording.on_signal)
        self.folder.set_text(str(recording.folder), "muted")
        self.post_roll.setEnabled((recording.on_detection or recording.on_signal) and not recording.active)
        for control in self.pre_roll, self.on_detection, self.on_signal, self.disk_limit:
            control.setEnabled(not recording.active)
