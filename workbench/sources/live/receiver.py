"""A receiver's settings, and what it can do. Drivers and servers check little, so this does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.errors import SettingsError
from workbench.sources.live.gain_stages import Stage, StageGains, fitted_gains
from workbench.units import format_frequency, format_hertz, format_rate

DEFAULT_RATE = 2.048e6
#: The settings that a user need not choose.
DEFAULTS: dict[str, Any] = {"rate": DEFAULT_RATE, "gain_db": None, "agc": False, "ppm": 0, "bias_tee": False}
_TITLES = {"gain_db": "gain control", "agc": "digital AGC", "ppm": "crystal correction", "bias_tee": "bias tee"}
#: Those that few receivers have or need. They are stated only when they differ from these.
RARE: dict[str, Any] = {"antenna": None, "if_bandwidth_hz": None, "stage_gains_db": (), "converter_offset_hz": 0.0}

Ranges = tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class ReceiverSettings:
    center_hz: float  # 0 if it is not known
    rate: float = DEFAULT_RATE
    gain_db: float | None = None  # None leaves it to the tuner
    agc: bool = False  # the RTL2832's own, after the tuner
    ppm: int = 0
    bias_tee: bool = False
    antenna: str | None = None
    if_bandwidth_hz: float | None = None  # the analogue filter's. None has it follow the rate
    stage_gains_db: StageGains = ()  # they override gain_db, which then becomes their sum
    converter_offset_hz: float = 0.0  # added on the way from the antenna. center_hz is at the antenna
    unasked: frozenset[str] = frozenset()  # those that hold their default only because nobody chose
    read_back: Mapping[str, Any] = field(default_factory=dict, compare=False)  # of the rare ones, chosen or not

    @property
    def span_hz(self) -> float:
        """How much of the spectrum reaches the samples."""
        return min(self.rate, self.in_force("if_bandwidth_hz") or self.rate)

    def in_force(self, name: str) -> Any:
        return self.read_back.get(name, getattr(self, name))

    def stated(self) -> dict[str, Any]:
        """Return the settings that were chosen. The others are left as the receiver has them."""
        values = {name: getattr(self, name) for name in ("center_hz", *DEFAULTS)}
        usual = {name: value for name, value in values.items() if name not in self.unasked or value != DEFAULTS[name]}
        return usual | {name: getattr(self, name) for name in RARE if getattr(self, name) != RARE[name]}

    def facts(self) -> dict[str, Any]:
        """Return what a recording's capture says of the receiver."""
        known = {name: value for name, value in self.stated().items() if name not in ("center_hz", "rate")}
        facts: dict[str, Any] = {
            name: "auto" if value is None else value for name, value in (known | dict(self.read_back)).items()
        }
        return facts | ({"stage_gains_db": dict(facts["stage_gains_db"])} if "stage_gains_db" in facts else {})

    def choosing(self, **changes: Any) -> "ReceiverSettings":
        if "gain_db" in changes:
            changes = {"stage_gains_db": ()} | changes
        return replace(self, **changes, unasked=self.unasked - changes.keys())


@dataclass(frozen=True, kw_only=True)
class Tuner:
    name: str
    ranges_hz: Ranges = ()  # none if it cannot be tuned from here
    rate_ranges: Ranges
    rates: tuple[float, ...] = ()  # those worth offering
    gains_db: tuple[float, ...] = ()
    has_auto_gain: bool = True
    usual_rate: float = DEFAULT_RATE
    usual_gain_db: float | None = None  # None is the middle of the range
    stages: tuple[Stage, ...] = ()
    antennas: tuple[str, ...] = ()
    bandwidths_hz: Ranges = ()  # of the analogue filter
    converter_offset_hz: float = 0.0  # which ranges_hz allows for
    controls: frozenset[str] = frozenset()  # which of gain_db, agc, ppm and bias_tee it has
    max_ppm: int = 1000
    remembers: bool = False  # it has settings from before we came, which cannot be read
    exact_rate: Callable[[float], float] = float  # what it gives when asked for a rate
    lossless_rate: float | None = None
    crystal_hz: float | None = None

    def reaches(self, center_hz: float) -> bool:
        return center_hz > 0 and any(low <= center_hz <= high for low, high in self.ranges_hz)

    @property
    def starting_gain_db(self) -> float:
        return self.gains_db[len(self.gains_db) // 2] if self.usual_gain_db is None else self.usual_gain_db

    def behind_converter(self, offset_hz: float) -> "Tuner":
        shift_hz = offset_hz - self.converter_offset_hz
        ranges_hz = tuple((low - shift_hz, high - shift_hz) for low, high in self.ranges_hz)
        return replace(self, ranges_hz=ranges_hz, converter_offset_hz=offset_hz)

    @property
    def coverage(self) -> str:
        covered = " and ".join(f"{max(0, low) / 1e6:g} to {high / 1e6:g}" for low, high in self.ranges_hz if high > 0)
        through = "Through the converter it" if self.converter_offset_hz else "It"
        return (
            f"{through} covers {covered} MHz." if covered else f"{through} covers nothing. An LNB's offset is negative."
        )

    def fit(self, settings: ReceiverSettings) -> ReceiverSettings:
        """Return the settings with a rate and a gain that the receiver has. Raises SettingsError if it cannot."""
        stated, shifted = settings.stated(), self.behind_converter(settings.converter_offset_hz)
        if self.ranges_hz and not shifted.reaches(settings.center_hz):
            raise SettingsError(
                f"The {self.name} cannot reach {format_frequency(settings.center_hz)}. {shifted.coverage}"
            )
        for name, title in _TITLES.items():
            if name not in self.controls and getattr(settings, name) != DEFAULTS[name]:
                raise SettingsError(f"The {self.name} has no {title}.")
        if abs(settings.ppm) > self.max_ppm:
            raise SettingsError(f"The correction must be within ±{self.max_ppm} ppm; got {settings.ppm}.")
        unknown = _TITLES.keys() - (stated.keys() & self.controls if self.remembers else self.controls)
        return replace(
            settings,
            center_hz=float(round(settings.center_hz)) if self.ranges_hz else settings.center_hz,
            rate=self._fit_rate(settings.rate if "rate" in stated else self.usual_rate, "rate" in stated),
            gain_db=(
                settings.gain_db if settings.stage_gains_db else self._fit_gain(settings.gain_db, "gain_db" in stated)
            ),
            antenna=self._fit_antenna(settings.antenna),
            if_bandwidth_hz=self._fit_bandwidth(settings.if_bandwidth_hz),
            stage_gains_db=self._fit_stages(settings.stage_gains_db),
            unasked=frozenset(unknown),
        )

    def _fit_rate(self, rate: float, chosen: bool) -> float:
        nearest = _nearest(rate, self.rate_ranges)
        if chosen and abs(nearest - rate) > 1e-7 * rate:
            usable = ", or ".join(
                f"{low:,.0f} to {high:,.0f}" if high > low else f"{low:,.0f}" for low, high in self.rate_ranges
            )
            raise SettingsError(f"The {self.name} cannot run at {format_rate(rate)}. Use {usable} S/s.")
        return self.exact_rate(nearest)

    def _fit_gain(self, gain_db: float | None, chosen: bool) -> float | None:
        if gain_db is not None:
            return min(self.gains_db, key=lambda step: abs(step - gain_db))
        if self.has_auto_gain or not self.gains_db:
            return None
        if chosen:
            raise SettingsError(
                f"The {self.name} has no automatic gain. Choose from {self.gains_db[0]:g} to {self.gains_db[-1]:g} dB."
            )
        return self.starting_gain_db

    def _fit_antenna(self, antenna: str | None) -> str | None:
        by_name = {name.casefold(): name for name in self.antennas}
        if antenna is not None and antenna.casefold() not in by_name:
            offered = f"It has {', '.join(self.antennas)}." if self.antennas else "It has only one input."
            raise SettingsError(f"The {self.name} has no antenna {antenna!r}. {offered}")
        return antenna and by_name[antenna.casefold()]

    def _fit_bandwidth(self, width_hz: float | None) -> float | None:
        if width_hz is None:
            return None
        if not self.bandwidths_hz:
            raise SettingsError(f"The {self.name}'s analogue filter cannot be set from here.")
        narrowest, widest = min(self.bandwidths_hz)[0], max(self.bandwidths_hz)[1]
        if not narrowest / 2 <= width_hz <= 2 * widest:  # further off is a slip, such as a forgotten unit
            raise SettingsError(
                f"The {self.name} has no filter of {format_hertz(width_hz)}. "
                f"Choose from {format_hertz(narrowest)} to {format_hertz(widest)}."
            )
        return _nearest(width_hz, self.bandwidths_hz)

    def _fit_stages(self, gains: StageGains) -> StageGains:
        if gains and not self.stages:
            raise SettingsError(f"The {self.name} has no gains by stage. Give one gain, in dB.")
        return fitted_gains(gains, self.stages, self.name)


def _nearest(value: float, ranges: Ranges) -> float:
    return min((min(max(value, low), high) for low, high in ranges), key=lambda each: abs(each - value))
