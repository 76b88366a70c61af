"""The look in force, and the measuring cursors."""

from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.explore.look import REMEMBERED, remembered_look
from workbench.storage.preferences import Preferences


class Cursors(NamedTuple):
    seconds: tuple[float, float]
    offsets_hz: tuple[float, float]


class DisplayModel(QObject):
    changed = Signal()
    turning = Signal()  # time is about to change direction
    cursors_changed = Signal()

    def __init__(self, source: SourceModel, preferences: Preferences) -> None:
        super().__init__(source)
        self._preferences = preferences
        self.look = remembered_look(preferences)
        self.measuring = False
        self.cursors: Cursors | None = None
        source.opened.connect(self._start_afresh)

    def change(self, **changes: Any) -> None:
        """Raises SettingsError for levels that cannot work."""
        if changes.get("peak_hold") or changes.get("average_s"):  # which show only there
            changes["spectrum"] = True
        look = replace(self.look, **changes)
        if any(level is not None and abs(level) > 900 for level in (look.low_db, look.high_db)):
            raise SettingsError("A colour level must be from -900 to 900 dBFS.")
        if look.low_db is not None and look.high_db is not None and look.high_db < look.low_db + 0.1:
            raise SettingsError("The upper colour level must be above the lower.")
        if look.time_across != self.look.time_across:
            self.turning.emit()
        if look != self.look:
            self.look = look
            for name in changes.keys() & REMEMBERED:
                self._preferences.set(name, changes[name])
            self.changed.emit()

    def set_measuring(self, measuring: bool) -> None:
        self.measuring = measuring
        self.set_cursors(None)

    def set_cursors(self, cursors: Cursors | None) -> None:
        self.cursors = cursors
        self.cursors_changed.emit()

    def _start_afresh(self) -> None:
        self.set_measuring(False)
        self.change(fft_size=None, low_db=None, high_db=None)
