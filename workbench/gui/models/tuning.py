"""The detector's settings and band, and what they come to on the open source."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError
from workbench.jobs.watch import Watch
from workbench.sensing.plan import Plan, make_plan
from workbench.sensing.settings import Settings
from workbench.storage.preferences import Preferences


class TuningModel(QObject):
    """Settings that cannot work on this source are kept, with `problem` in place of `plan`."""

    changed = Signal()

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.settings = preferences.settings
        self.watch = Watch(0.0, absolute=False)
        self.sample_rate: float | None = None
        self.plan: Plan | None = None
        self.problem: str | None = None

    def reset(self, settings: Settings, watch: Watch, sample_rate: float) -> None:
        self.settings, self.watch, self.sample_rate = settings, watch, sample_rate
        self._replan()

    def change(self, **changes: Any) -> None:
        """Apply the user's own choices, which alone are remembered. Raises SettingsError for a bad value."""
        settings = replace(self.settings, **changes)
        self._preferences.remember_settings(**changes)
        if settings != self.settings:
            self.settings = settings
            self._replan()

    def set_watch(self, watch: Watch) -> None:
        if watch != self.watch:
            self.watch = watch
            self.changed.emit()

    def offset_from(self, center_hz: float | None) -> float | None:
        return None if self.watch.absolute and center_hz is None else self.watch.offset_from(center_hz)

    def _replan(self) -> None:
        self.plan = self.problem = None
        if self.sample_rate is not None:
            try:
                self.plan = make_plan(self.settings, self.sample_rate)
            except SettingsError as error:
                self.problem = str(error)
        self.changed.emit()
