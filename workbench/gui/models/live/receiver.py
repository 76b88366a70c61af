"""A live source's controls: the receiver's, and the simulator's scene."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.gui.models.base.notices import Level, Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.tuning import TuningModel
from workbench.gui.models.live.bookmarks import BookmarksModel
from workbench.gui.models.live.self_calibration import SelfCalibrationModel
from workbench.gui.signals import on_any
from workbench.jobs.live.level import InputLevel, input_level
from workbench.jobs.live.warnings import receiver_cautions
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.receiver_placement import is_well_placed, side_offset
from workbench.jobs.tuning.simulated_channels import simulated_signal, suits
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sources.devices.rtl_tuners import MAX_PPM, R820T, TUNERS
from workbench.sources.devices.simulator import SimulatedDevice
from workbench.sources.live.device import Hardware
from workbench.sources.live.receiver import ReceiverSettings
from workbench.storage.opening.overrides import Overrides
from workbench.storage.preferences import Preferences
from workbench.synthesis.scene import Scene

_DONGLES_KEY, _OTHERS_KEY = "receiver", "receivers"  # the second holds settings by address
_REMEMBERED = ("rate", "gain_db", "ppm")


class ReceiverControls(QObject):
    changed = Signal()
    scene_changed = Signal()

    def __init__(self, source: SourceModel, tuning: TuningModel, notices: Notices, preferences: Preferences) -> None:
        super().__init__(source)
        self._source, self._tuning, self._notices, self._preferences = source, tuning, notices, preferences
        self.settings: ReceiverSettings | None = None  # of the last stream, even once it is lost
        self.hardware: Hardware | None = None
        self.self_calibration = SelfCalibrationModel(source, tuning, notices, preferences)
        self.bookmarks = BookmarksModel(preferences, self)
        on_any(self._follow_stream, source.polled, source.stream_changed)

    @property
    def scene(self) -> Scene | None:
        device = self._source.stream.device if self._source.stream else None
        return device.scene if isinstance(device, SimulatedDevice) else None

    @property
    def can_tune(self) -> bool:
        stream = self._source.stream
        return bool(stream and stream.hardware and stream.hardware.tuner.ranges_hz)

    @property
    def watched_hz(self) -> float:
        center_hz = self.settings.center_hz if self.settings else 0.0
        watch = (self._source.starting and self._source.starting[1]) or self._tuning.watch
        return center_hz + watch.offset_from(center_hz)

    def level(self) -> InputLevel | None:
        stream = self._source.stream
        if stream and stream.hardware and not stream.outage and (timeline := stream.timeline()):
            return input_level(timeline)
        return None

    def change_scene(self, **changes: Any) -> None:
        if self._source.stream and isinstance(device := self._source.stream.device, SimulatedDevice):
            device.scene = replace(device.scene, **changes)
            self.scene_changed.emit()

    def change(self, **changes: Any) -> None:
        """Change the receiver, keeping the band in its span. Raises SettingsError for what it cannot do."""
        if (stream := self._source.stream) is None:
            return
        before, bf, watched = stream.settings, self._tuning.settings.bf, self.watched_hz
        settings, offset = before.choosing(**changes), watched - before.center_hz
        span_hz = min(settings.rate, settings.if_bandwidth_hz or settings.rate)
        narrows = settings.rate != before.rate or "if_bandwidth_hz" in changes
        if "center_hz" not in changes and narrows and not is_well_placed(offset, span_hz, bf):
            settings = replace(settings, center_hz=watched - side_offset(span_hz, bf))
        if stream.hardware:
            shift_hz = settings.converter_offset_hz - before.converter_offset_hz
            if shift_hz and not stream.hardware.tuner.reaches(settings.center_hz + shift_hz):
                settings = replace(settings, center_hz=settings.center_hz - shift_hz)  # only the dial moves
            stream.hardware.tuner.fit(settings)  # so that a refusal interrupts no calibration
        self.self_calibration.cancel()
        stream.change(settings)
        if abs(watched - settings.center_hz) + bf > settings.rate / 2:
            watched = settings.center_hz + offset
        self._watch(WatchedFrequency(watched, absolute=True))
        if "center_hz" in changes:
            self.self_calibration.may_move = False
        if stream.settings.rate != before.rate:
            self._source.restart_view(self._tuning.settings, self._tuning.watch)
            self.self_calibration.repeat()
        else:
            self.self_calibration.repeat_soon()
        self._remember(stream.settings)
        self._follow_stream()

    def watch_frequency(self, frequency_hz: float) -> None:
        """Watch a frequency, retuning unless it already lies clear of DC and the edges."""
        if (stream := self._source.stream) is None:
            return
        settings, bf = stream.settings, self._tuning.settings.bf
        if stream.hardware and not self.can_tune:
            watch = WatchedFrequency.at(frequency_hz - settings.center_hz, settings.center_hz)
            if self._tuning.plan:
                watch.checked_offset(self._tuning.plan, stream.hardware.format.is_complex, settings.center_hz)
            self._watch(watch)
            return
        if not is_well_placed(frequency_hz - settings.center_hz, settings.span_hz, bf):
            stream.change(replace(settings, center_hz=frequency_hz - side_offset(settings.span_hz, bf)))
            self.self_calibration.may_move = True
        self.self_calibration.cancel()
        self._watch(WatchedFrequency(frequency_hz, absolute=True))
        self.self_calibration.repeat_soon()
        self._follow_stream()

    def request_for(self, address: str) -> OpenRequest:
        """Return a request that keeps a live source's frequency and the remembered settings, never the bias tee."""
        is_live = self._source.timeline and self._source.timeline.live
        stored = self._remembered(address)
        chosen = {name: value for name in _REMEMBERED if _is_sound(name, value := stored.get(name))}
        rate = chosen.pop("rate", None)
        if rate and address.startswith("rtlsdr") and round(rate) not in map(round, TUNERS[R820T].rates):
            rate = None
        watch = self._tuning.watch if is_live and self._tuning.watch.absolute else None
        signal = simulated_signal(address)
        if watch and signal and not suits(watch.channel if self._tuning.on_ofdm else None, signal):
            watch = None
        return OpenRequest(address, Overrides(rate=rate), watch=watch, receiver=chosen)

    def request_to_reconnect(self) -> OpenRequest | None:
        if self._source.current is None or self.settings is None:
            return None
        request = self._source.current.request
        receiver = {name: value for name, value in self.settings.stated().items() if name != "center_hz"}
        center_hz = None if self.self_calibration.may_move else self.settings.center_hz
        if self.hardware and self.hardware.tuner.ranges_hz:
            request = replace(request, overrides=Overrides(receiver.pop("rate"), center_hz), receiver=receiver)
        return replace(request, watch=self._tuning.watch, given={}, start_s=0.0, duration_s=None)

    def _watch(self, watch: WatchedFrequency) -> None:
        self._tuning.set_watch(watch)
        if self._source.starting:
            self._source.restart_view(self._source.starting[0], watch)

    def _remembered(self, address: str) -> dict[str, Any]:
        if address.startswith("rtlsdr"):
            return self._preferences.get(_DONGLES_KEY, {})
        by_address: dict[str, Any] = self._preferences.get(_OTHERS_KEY, {})
        return stored if isinstance(stored := by_address.get(address), dict) else {}

    def _remember(self, settings: ReceiverSettings) -> None:
        address = self._source.request.source or ""
        chosen = {name: value for name, value in settings.stated().items() if name in _REMEMBERED}
        if address.startswith("rtlsdr"):
            self._preferences.set(_DONGLES_KEY, chosen)
        elif self.scene is None:
            self._preferences.set(_OTHERS_KEY, self._preferences.get(_OTHERS_KEY, {}) | {address: chosen})

    def _follow_stream(self) -> None:
        stream = self._source.stream
        self._notices.show("receiver", stream.refusal if stream else None, Level.ERROR)
        cautions = (
            receiver_cautions(stream, self.watched_hz - self.settings.center_hz if self.settings else 0)
            if stream
            else []
        )
        self._notices.show("cautions", " ".join(cautions) or None)
        self._notices.show("slow link", stream.slow_link if stream else None)
        if stream and (stream.settings is not self.settings or stream.hardware != self.hardware):
            self.settings, self.hardware = stream.settings, stream.hardware
            self.changed.emit()
            if self._source.live and self._tuning.sample_rate != stream.settings.rate:  # a change was undone
                self._source.restart_view(self._tuning.settings, self._tuning.watch)


def _is_sound(name: str, value: object) -> bool:
    return isinstance(value, int | float) and (0 < value < 1e10 if name == "rate" else abs(value) <= MAX_PPM)
