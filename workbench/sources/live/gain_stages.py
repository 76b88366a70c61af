"""A receiver's amplifiers, each with a gain of its own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.errors import SettingsError
from workbench.units import parse_decibels

StageGains = tuple[tuple[str, float], ...]  # by the driver's names, and in the driver's sense


@dataclass(frozen=True)
class Stage:
    name: str
    lowest: float
    highest: float
    step: float = 1.0

    @property
    def is_reduction(self) -> bool:
        """SDRplay's are gain reductions, IFGR and RFGR, so more is less."""
        return self.name.endswith("GR")

    @property
    def range_db(self) -> float:
        return self.highest - self.lowest

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(self.lowest + self.step * index for index in range(int(self.range_db / self.step) + 1))

    def gain_at(self, value: float) -> float:
        """Return how far this setting is above the stage's least gain."""
        return self.highest - value if self.is_reduction else value - self.lowest

    def value_for(self, gain_db: float) -> float:
        return min(self.values, key=lambda value: abs(self.gain_at(value) - gain_db))


def parse_stage_gains(text: str) -> StageGains:
    """Read "LNA=16,VGA=20"."""
    before, *pieces = re.split(r"([A-Za-z]\w*)\s*[=:]", text)
    if before.strip() or not pieces:
        raise SettingsError(f"Cannot read {text!r} as gains by stage. Write them like LNA=16,VGA=20.")
    names = pieces[::2]
    if len({name.upper() for name in names}) < len(names):
        raise SettingsError(f"{text!r} names a stage twice.")
    return tuple((name, parse_decibels(value.strip(" ,;"))) for name, value in zip(names, pieces[1::2], strict=True))


def fitted_gains(gains: StageGains, stages: Sequence[Stage], receiver: str) -> StageGains:
    """Return them with the driver's spelling and steps. Raises SettingsError for what the receiver lacks."""
    by_name, fitted = {stage.name.upper(): stage for stage in stages}, []
    for name, value in gains:
        stage = by_name.get(name.upper())
        if stage is None or not stage.lowest <= value <= stage.highest:
            offered = ", ".join(f"{each.name} from {each.lowest:g} to {each.highest:g}" for each in stages)
            raise SettingsError(f"The {receiver} cannot take {name}={value:g}. It has {offered}.")
        fitted.append((stage.name, stage.value_for(stage.gain_at(value))))
    return tuple(fitted)
