"""The detector's settings and band, and what they come to on the open source."""

from dataclasses import asdict, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError
from workbench.jobs.tuning.cautions import needs_noise_power
from workbench.jobs.tuning.channel_band import settings_for
from workbench.jobs.tuning.starting_point import ANY_LENGTH, fit_settings
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.plan import Plan, make_plan
from workbench.sensing.tuning.settings import Settings
from workbench.sources.plan_file import Channel
from workbench.sources.timeline import Timeline
from workbench.storage.preferences import Preferences

_SLIDERS = "ts", "nd", "bf"  # those that a channel sets


class TuningModel(QObject):
    """Settings that cannot work on this source are kept, with `problem` in place of `plan`."""

    changed = Signal()
    rivals_changed = Signal()  # comes before `changed`

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.settings = preferences.settings
        self.on_ofdm = False  # the sliders were set for a channel with no one pilot
        self.defaults = Settings()  # as fitted to the open source
        self.watch = WatchedFrequency(0.0, absolute=False)
        self.sample_rate: float | None = None
        self.plan: Plan | None = None
        self.problem: str | None = None
        self.reference: NoiseReference | None = None
        self.guessed_noise_dbfs: float | None = None
        self._compared = {name for name in DETECTORS if name in preferences.get("rivals", list[str]())}

    @property
    def rivals(self) -> list[str]:
        """The detectors shown beside the one that gives the verdict."""
        return [name for name in DETECTORS if name in self._compared and name != self.settings.detector]

    @property
    def changed_from_defaults(self) -> list[str]:
        return [name for name, value in vars(self.settings).items() if value != getattr(self.defaults, name)]

    @property
    def wants_noise_power(self) -> bool:
        in_use = "energy" in (self.settings.detector, *self.rivals)
        return in_use and self.settings.noise_dbfs is None and self.reference is None

    def plan_for(self, detector: str) -> Plan | None:
        if detector == self.settings.detector:
            return self.plan
        return self.plan and self._completed(replace(self.plan, settings=replace(self.settings, detector=detector)))

    def toggle_comparison(self, detector: str) -> None:
        self._compared ^= {detector}
        self._preferences.set("rivals", sorted(self._compared))
        self.rivals_changed.emit()
        self.changed.emit()

    def set_reference(self, reference: NoiseReference | None) -> None:
        if reference is not self.reference:
            self.reference = reference
            self._replan()

    def set_guessed_noise(self, level_dbfs: float) -> None:
        self.guessed_noise_dbfs = level_dbfs
        self._replan()

    def reset(self, settings: Settings, watch: WatchedFrequency, timeline: Timeline) -> None:
        self.settings, self.watch, self.sample_rate = settings, watch, timeline.sample_rate
        longest = ANY_LENGTH if timeline.live else max(segment.length for segment in timeline.segments)
        self.defaults = fit_settings(Settings(), timeline.sample_rate, longest)
        self.on_ofdm = watch.channel is not None and not watch.channel.has_pilot
        if watch.channel and self.on_ofdm:
            self.defaults = settings_for(watch.channel, self.defaults, timeline.sample_rate, length=longest)
            narrowest_bf = min(self.defaults.bf, settings.bf)  # the span may have narrowed it
            self.defaults = replace(self.defaults, bf=narrowest_bf)
        self.reference = self.guessed_noise_dbfs = None
        self._replan()

    def change(self, **changes: Any) -> None:
        """Apply the user's own choices, which alone are remembered. Raises SettingsError for a bad value."""
        self.change_for_this_source(**changes)
        # An OFDM channel's sliders would make no sense on the next recording.
        lasting = {name: value for name, value in changes.items() if not (self.on_ofdm and name in _SLIDERS)}
        self._preferences.remember_settings(**lasting)

    def change_for_this_source(self, **changes: Any) -> None:
        if (settings := replace(self.settings, **changes)) != self.settings:
            self.settings = settings
            self._replan()

    def restore_defaults(self) -> None:
        self._preferences.remember_settings(**asdict(Settings()))
        self.change_for_this_source(**asdict(self.defaults))

    def set_watch(self, watch: WatchedFrequency) -> None:
        is_new = (watch, watch.channel) != (self.watch, self.watch.channel)
        if is_new:
            self.watch = watch
            self.changed.emit()

    def suit(self, channel: Channel, settings: Settings) -> None:
        """Take the t_s, N_d and B_f for a channel. Between channels with pilots, the user's own stay."""
        if self.on_ofdm or not channel.has_pilot:
            sliders = {name: getattr(settings, name) for name in _SLIDERS}
            self.on_ofdm, self.defaults = not channel.has_pilot, replace(self.defaults, **sliders)
            self.change_for_this_source(**sliders)

    def offset_from(self, center_hz: float | None) -> float | None:
        return None if self.watch.absolute and center_hz is None else self.watch.offset_from(center_hz)

    def _completed(self, plan: Plan) -> Plan:
        if needs_noise_power(plan):
            return replace(plan, settings=replace(plan.settings, noise_dbfs=self.guessed_noise_dbfs))
        return plan

    def _replan(self) -> None:
        self.plan = self.problem = None
        if self.sample_rate is not None:
            try:
                self.plan = self._completed(make_plan(self.settings, self.sample_rate, self.reference))
            except SettingsError as error:
                self.problem = str(error)
        self.changed.emit()
