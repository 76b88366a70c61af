"""Moves the watched band: within a recording, or by retuning a live receiver."""

from dataclasses import replace

from PySide6.QtCore import QObject

from workbench.errors import WorkbenchError
from workbench.gui.models.base.channels import ChannelsModel
from workbench.gui.models.base.derived import Inputs
from workbench.gui.models.live.receiver import ReceiverControls
from workbench.gui.signals import on_any
from workbench.gui.workers.worker import Worker
from workbench.jobs.tuning.channel_band import band_within, settings_for
from workbench.jobs.tuning.simulated_channels import channel_for, signal_for, suits
from workbench.jobs.tuning.starting_point import ANY_LENGTH, strongest_line_near
from workbench.jobs.tuning.watched_frequency import PILOT_SEARCH_HZ, WatchedFrequency
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.channels import channel_plan
from workbench.sources.plan_file import Channel
from workbench.synthesis.broadcast_names import BROADCAST_SNR_DB, BROADCASTS
from workbench.synthesis.scene import Scene
from workbench.units import format_frequency, format_offset


class BandModel(QObject):
    def __init__(self, inputs: Inputs, channels: ChannelsModel, receiver: ReceiverControls, worker: Worker) -> None:
        super().__init__(receiver)
        self._source, self._tuning, self._playback, viewport, self._notices = inputs
        self._view, self._receiver = viewport.frequency, receiver
        self._channels = channels
        self._line_lane = worker.lane(self._centre, self._report_no_line)
        self._source.opened.connect(self._forget_line)
        on_any(self._check_transmitter, self._tuning.changed, receiver.scene_changed, self._source.stream_changed)

    @property
    def offset_hz(self) -> float | None:
        return self._tuning.offset_from(self._playback.center_hz) if self._source.timeline else None

    @property
    def is_on_a_tv_pilot(self) -> bool:
        """Whether figures that are defined for ATSC, such as the SNR in 6 MHz, mean anything here."""
        if (scene := self._receiver.scene) and not scene.neighbours:
            return scene.signal in ("atsc", "noise")
        offset_hz, center_hz = self.offset_hz, self._playback.center_hz
        if offset_hz is None or not center_hz or self._tuning.on_ofdm:
            return False
        plans = self._channels.plan, channel_plan()
        return any(plan.channel_with_pilot_near(center_hz + offset_hz, PILOT_SEARCH_HZ) is not None for plan in plans)

    def watch_channel(self, channel: Channel, signal: str | None = None) -> None:
        """Set the band and sliders for a channel. A lone simulated transmitter comes along, perhaps as `signal`."""
        timeline, center_hz, watch = self._source.timeline, self._playback.center_hz, WatchedFrequency.of(channel)
        if timeline is None:
            return
        length = ANY_LENGTH if self._source.live else timeline.segment_at(int(self._playback.sample)).length
        settings = settings_for(channel, self._tuning.settings, timeline.sample_rate, length=length)
        if not self._source.live:  # refuse a channel that the recording lacks before changing anything
            if center_hz:
                settings, watch = band_within(channel, settings, center_hz, timeline.span)
            sliders_stay = channel.has_pilot and not self._tuning.on_ofdm
            watch.checked_offset(
                make_plan(self._tuning.settings if sliders_stay else settings, timeline.sample_rate),
                timeline.format.is_complex,
                center_hz,
            )
        self._tuning.suit(channel, settings)
        self.watch(watch)
        self._tuning.set_watch(replace(self._tuning.watch, channel=channel))
        if (scene := self._receiver.scene) and not scene.neighbours:
            self._bring_transmitter(scene, channel, signal)

    def simulate(self, signal: str) -> None:
        """Change the simulated signal, and the channel too if this one would not show it."""
        channel = self._tuning.watch.channel if self._tuning.on_ofdm else None
        if suits(channel, signal) and (channel or not self._tuning.on_ofdm):
            self._receiver.change_scene(signal=signal)
        else:
            self.watch_channel(channel_for(signal, self._channels.plan), signal)

    def _bring_transmitter(self, scene: Scene, channel: Channel, signal: str | None) -> None:
        is_tv = scene.signal == "atsc" or scene.signal in BROADCASTS
        if signal is None:
            fits = (
                scene.signal in BROADCASTS
                and suits(channel, scene.signal)
                and channel.may_carry(BROADCASTS[scene.signal].title)
            )
            signal = signal_for(channel) if is_tv and not fits else scene.signal
        changes = {"frequency_hz": WatchedFrequency.of(channel).hertz, "signal": signal}
        if (signal in BROADCASTS) != (scene.signal in BROADCASTS):
            changes["snr_db"] = BROADCAST_SNR_DB if signal in BROADCASTS else Scene.snr_db
        if any(getattr(scene, name) != value for name, value in changes.items()):
            self._receiver.change_scene(**changes)
            self._notices.tell(f"The simulated transmitter has moved to channel {channel.name} too.")

    def watch(self, watch: WatchedFrequency) -> None:
        """Watch what the user typed, and bring it into view. Raises SettingsError if the source lacks it."""
        if self._source.live and self._receiver.settings:
            tuned_hz = self._receiver.settings.center_hz
            self._receiver.watch_frequency(tuned_hz + watch.offset_from(tuned_hz))
            self._playback.set_playing(True)
            return
        offset_hz = watch.offset_from(self._playback.center_hz)
        if self._tuning.plan and self._source.timeline:
            watch.checked_offset(self._tuning.plan, self._source.timeline.format.is_complex, self._playback.center_hz)
        self._tuning.set_watch(watch)
        if not self._view.low <= offset_hz <= self._view.high:
            self._view.centre_on(offset_hz)

    def move_to(self, offset_hz: float) -> None:
        """Move it there, or as near as the span allows."""
        low, high = self._view.limits
        room = min(self._tuning.settings.bf + 1, (high - low) / 2)
        offset_hz = round(min(max(offset_hz, low + room), high - room))
        self._tuning.set_watch(WatchedFrequency.at(offset_hz, self._playback.center_hz))

    def centre_on_line(self) -> None:
        """Move it onto the strongest line near it, for a station or a crystal that is off frequency."""
        if self._source.timeline and (offset := self.offset_hz) is not None:
            where = self._source.timeline, int(self._playback.sample), offset, self._tuning.settings.bf
            self._line_lane.call(strongest_line_near, *where)

    def _centre(self, offset_hz: float) -> None:
        moved = offset_hz - (self.offset_hz or 0)
        self._notices.tell(f"Centred the band on a line {format_offset(moved)} away.")
        if self._source.live and self._playback.center_hz:
            self._receiver.watch_frequency(round(self._playback.center_hz + offset_hz))
        else:
            self.move_to(offset_hz)

    def _report_no_line(self, error: WorkbenchError) -> None:
        self._notices.tell(str(error))

    def _check_transmitter(self) -> None:
        scene, watch, warning = self._receiver.scene, self._tuning.watch, None
        if scene and not scene.neighbours and scene.signal != "noise" and watch.absolute and self._source.live:
            hertz = scene.frequency_hz + scene.offset_hz
            half_width = BROADCASTS[scene.signal].width_hz / 2 if scene.signal in BROADCASTS else 0
            if abs(hertz - watch.hertz) > self._tuning.settings.bf + half_width:
                where = format_frequency(hertz)
                warning = f"The simulated transmitter is at {where}, outside the band. The Scene tab can move it."
        self._notices.show("transmitter", warning)

    def _forget_line(self) -> None:
        self._line_lane.cancel()
