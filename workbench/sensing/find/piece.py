"""A part of a transmission, in frames and bins, with what is needed to join and to measure it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.sensing.find.seeds import Rectangle
from workbench.sensing.spectral.levels import occupied
from workbench.sensing.spectral.stft import Values

LINE_BINS = 4.0  # the window spreads a bare carrier over about three
MAIN_SHARE = 0.8  # of a signal's power: the band that holds it is about as wide as the symbol rate
LIKE_POWER = 4.0  # the parts of one transmission are within 6 dB, whatever the passband and the path do


@dataclass(frozen=True, eq=False)
class Piece:
    area: Rectangle  # its times, and its band down to 13 dB under its level
    energy: Values  # in each bin of the span, without the noise, summed over its frames
    gain: float = 1.0  # of the floor in its time
    overloads: bool = False  # the receiver
    is_slight: bool = False  # so weak or so brief that a stronger signal's leakage could have made it
    is_keyed: bool = False  # on and off, so that it is no line however narrow
    is_steady_line: bool = False
    slot: int = 0  # frames in each burst, if it is a train of them
    standard: str | None = None

    @cached_property
    def total(self) -> float:
        return float(self.energy.sum())

    @property
    def power(self) -> float:
        return self.total / self.area.length

    @property
    def is_cell(self) -> bool:
        """Its resource blocks come and go, and would look like signals of their own."""
        return self.standard == "LTE"

    @cached_property
    def centre(self) -> float:
        return float(self.energy @ (np.arange(len(self.energy)) + 0.5)) / self.total

    @cached_property
    def edges(self) -> tuple[float, float]:
        return occupied(self.energy)

    @cached_property
    def is_bare(self) -> bool:
        """Whether it is as narrow as a carrier with no modulation."""
        low, high = occupied(self.energy, MAIN_SHARE)
        return min(high - low, self.area.width) <= LINE_BINS

    def later_by(self, frames: int) -> "Piece":
        return replace(self, area=self.area._replace(start=self.area.start + frames, stop=self.area.stop + frames))

    def joined_with(self, other: "Piece") -> "Piece":
        (start, _, low, _), (_, stop, _, high) = (map(end, self.area, other.area) for end in (min, max))
        lesser, main = (other, self) if other.total < self.total else (self, other)
        if 10 * lesser.total < main.total:  # or a speck would widen the band, and draw in its own neighbours
            low, high = main.area[2:]
        return replace(main, area=Rectangle(start, stop, low, high), energy=self.energy + other.energy)
