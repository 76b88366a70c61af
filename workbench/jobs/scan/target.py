"""What a survey covers: some channels of a plan, or a range of frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.errors import SettingsError
from workbench.sensing.identify.standards import CLOCK_ERROR
from workbench.sensing.scan.spans import Span, joined, width_of
from workbench.sources.channels import ChannelPlan
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import Emitter
from workbench.units import format_frequency, parse_ranges

NARROWEST_HZ, WIDEST_HZ = 25e3, 6e9
_SHARED_HZ = 150e3  # of a wide signal, for it to count in a channel


@dataclass(frozen=True)
class Target:
    spans: tuple[Span, ...]  # in hertz, rising and apart
    channels: tuple[Channel, ...] = ()
    plan: ChannelPlan | None = None

    @staticmethod
    def of_channels(plan: ChannelPlan, text: str | None = None) -> "Target":
        """Read a list such as "7-13,20" or "9A". With None, take the plan's usual channels."""
        channels = plan.select(plan.usual if text is None else text)
        return _within_limit(Target(joined([(c.lower_hz, c.upper_hz) for c in channels]), tuple(channels), plan))

    @staticmethod
    def of_range(text: str) -> "Target":
        """Read a range such as "430M-440M", or several with commas between them."""
        spans = parse_ranges(text)
        if not all(lower_hz > 0 and upper_hz - lower_hz >= NARROWEST_HZ for lower_hz, upper_hz in spans):
            raise SettingsError(
                f"A range must lie above 0 Hz and be at least {format_frequency(NARROWEST_HZ)} wide. "
                "Give each end its unit, like 430M-440M."
            )
        return _within_limit(Target(joined(spans)))

    @property
    def width_hz(self) -> float:
        return width_of(self.spans)

    def below(self, hertz: float) -> "Target | None":
        """Return the part below a frequency, in whole channels if it has any."""
        channels = tuple(channel for channel in self.channels if channel.upper_hz <= hertz)
        bands = [(each.lower_hz, each.upper_hz) for each in channels] if self.channels else self.spans
        spans = joined([(lower, min(upper, hertz)) for lower, upper in bands if lower < hertz])
        return Target(spans, channels, self.plan) if spans else None

    def holds(self, emitter: Emitter) -> bool:
        return any(_lies_in(emitter, span) for span in as_read(self.spans))

    def by_channel(self, emitters: Sequence[Emitter], ppm: float) -> dict[Channel, list[Emitter]]:
        """The channels' edges read `ppm` low. What lies just outside them all goes to the nearest."""
        homes: dict[Channel, list[Emitter]] = {channel: [] for channel in self.channels}
        scale = 1 - ppm * 1e-6
        for emitter in emitters if homes else ():
            own = [each for each in homes if _lies_in(emitter, (each.lower_hz * scale, each.upper_hz * scale))]
            for channel in own or [min(homes, key=lambda each: abs(each.center_hz - emitter.peak_hz))]:
                homes[channel].append(emitter)
        return homes


def as_read(spans: Sequence[Span]) -> list[Span]:
    """Widen them by as much as a receiver's crystal may be off."""
    return [(lower * (1 - CLOCK_ERROR), upper * (1 + CLOCK_ERROR)) for lower, upper in spans]


def _lies_in(emitter: Emitter, band: Span) -> bool:
    shared_hz = min(emitter.upper_hz, band[1]) - max(emitter.lower_hz, band[0])
    is_wide = emitter.upper_hz - emitter.lower_hz > 2 * _SHARED_HZ
    return (is_wide and shared_hz > min(_SHARED_HZ, (band[1] - band[0]) / 2)) or band[0] <= emitter.peak_hz < band[1]


def _within_limit(target: Target) -> Target:
    if target.spans[-1][1] - target.spans[0][0] > WIDEST_HZ:
        raise SettingsError(f"A survey's ends must be within {format_frequency(WIDEST_HZ)} of each other.")
    return target
