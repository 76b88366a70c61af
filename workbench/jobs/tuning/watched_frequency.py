"""The frequency that the detector watches."""

from contextlib import suppress
from dataclasses import dataclass, field

from workbench.errors import SettingsError
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.settings import Settings, require_finite
from workbench.sensing.tuning.span import require_band
from workbench.sources.channels import ChannelPlan, channel_plan
from workbench.sources.plan_file import Channel, ChannelName
from workbench.storage.metadata.extension import DETECTOR_KEY, settings_in
from workbench.storage.recording import Recording
from workbench.units import format_frequency, format_offset

PILOT_SEARCH_HZ = 100e3  # covers a station's offset plus a cheap crystal's error


@dataclass(frozen=True)
class WatchedFrequency:
    """A frequency that stays put when the receiver is retuned, or an offset that moves with it."""

    hertz: float
    absolute: bool
    channel: Channel | None = field(default=None, compare=False)  # if it was chosen as one

    @staticmethod
    def choose(
        frequency: float | None = None,
        offset: float | None = None,
        channel: ChannelName | None = None,
        plan: ChannelPlan | None = None,
    ) -> "WatchedFrequency | None":
        if sum(value is not None for value in (frequency, offset, channel)) > 1:
            raise SettingsError("Give only one of a frequency, an offset and a channel.")
        if channel is not None:
            return WatchedFrequency.of((plan or channel_plan()).channel(channel))
        for value, absolute in (frequency, True), (offset, False):
            if value is not None:
                require_finite("The watched frequency", value)
                return WatchedFrequency(float(value), absolute)
        return None

    @staticmethod
    def of(channel: Channel) -> "WatchedFrequency":
        """Return the channel's pilot if it has one, and else the middle of its signal."""
        hertz = channel.pilot_hz if channel.has_pilot else channel.center_hz + channel.offsets_hz[0]
        return WatchedFrequency(hertz, absolute=True, channel=channel)

    @staticmethod
    def at(offset_hz: float, center_hz: float | None) -> "WatchedFrequency":
        return WatchedFrequency(offset_hz + (center_hz or 0.0), absolute=bool(center_hz))

    def offset_from(self, center_hz: float | None) -> float:
        if not self.absolute:
            return self.hertz
        if center_hz is None:
            raise SettingsError(
                "The source does not state its centre frequency. Give --center, or watch an --offset from it."
            )
        return self.hertz - center_hz

    def checked_offset(self, plan: Plan, is_complex: bool, center_hz: float | None) -> float:
        offset = self.offset_from(center_hz)
        require_band(plan, offset, is_complex, center_hz if self.absolute else None)
        return offset

    def describe(self, center_hz: float | None) -> str:
        offset = format_offset(self.offset_from(center_hz))
        if not center_hz:
            return f"{offset} from the centre"
        frequency = center_hz + self.offset_from(center_hz)
        return f"{format_frequency(frequency)} ({offset} from the centre{self._place(frequency)})"

    def _place(self, frequency_hz: float) -> str:
        if self.channel and not self.channel.has_pilot:
            return f", in channel {self.channel.name}"
        name = (
            self.channel.name if self.channel else channel_plan().channel_with_pilot_near(frequency_hz, PILOT_SEARCH_HZ)
        )
        return "" if name is None else f", channel {name}'s pilot"


def recorded_tuning(recording: Recording, base: Settings) -> tuple[Settings, WatchedFrequency | None]:
    """Return the settings and band that were in force when we made this recording, so that it replays alike."""
    stored = recording.document.get("global", {}).get(DETECTOR_KEY)
    if not isinstance(stored, dict):
        return base, None
    watch = None
    with suppress(SettingsError):
        watch = WatchedFrequency.choose(stored.get("frequency_hz"), stored.get("offset_hz"))
    return settings_in(stored, base), watch
