"""The spectrum at one tuning of a quick sweep, and what can be measured from it alone."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.scan.sweeps.levels import Piece
from workbench.jobs.scan.sweeps.pilots import (
    station_at,
)
from workbench.sensing.scan.grid import BLOCK, block_medians
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.lines import rare_height, steady_lines
from workbench.sensing.spectral.stft import Values
from workbench.storage.scan.sweep import Emitter
from workbench.synthesis.atsc_constants import PILOT_ABOVE_EDGE


@dataclass(frozen=True)
class PilotLine:
    peak_hz: float
    excess: float  # the peak's height over the floor around it


@dataclass(frozen=True, eq=False)
class QuickLook:
    tuned_hz: float
    bin_hz: float
    level: Values  # the mean periodogram

    @property
    def offsets_hz(self) -> NDArray[np.floating]:
        return (np.arange(len(self.level)) - len(self.level) // 2) * self.bin_hz

    def lines_near(self, hertz: float, reach_hz: float, looks: float, pfa: float) -> list[PilotLine]:
        heights = self.level / local_floor(self.level, 2 * BLOCK, looks)
        least = rare_height(looks, pfa * self.bin_hz / (2 * reach_hz))
        lowest_hz = self.tuned_hz + float(self.offsets_hz[0]) - self.bin_hz / 2
        lines = [
            PilotLine(lowest_hz + line.place * self.bin_hz, line.height - 1)
            for line in steady_lines(heights, looks, least)
        ]
        return [line for line in lines if abs(line.peak_hz - hertz) <= reach_hz]

    def density(self, low_hz: float, high_hz: float) -> float:
        return float(np.median(self.level[(self.offsets_hz >= low_hz) & (self.offsets_hz <= high_hz)])) / self.bin_hz

    def step_db(self, place_hz: float) -> float:
        """How far the level just above a pilot at this place is over that at its channel's edge."""
        edge_hz = place_hz - PILOT_ABOVE_EDGE
        above, edge = self.density(place_hz + 50e3, place_hz + 250e3), self.density(edge_hz - 40e3, edge_hz + 40e3)
        return 10 * math.log10(above / edge)

    def piece(self, pilot: PilotLine | None = None) -> Piece:
        """The middle of the span for the log, with no lines but the pilot."""
        first = len(self.level) // 8
        count = (len(self.level) - 2 * first) // BLOCK * BLOCK
        power = np.repeat(block_medians(self.level[first : first + count].astype(np.float32)), BLOCK)
        lower_hz = self.tuned_hz + float(self.offsets_hz[first]) - self.bin_hz / 2
        if pilot:
            power[int((pilot.peak_hz - lower_hz) / self.bin_hz)] *= 1 + pilot.excess
        return lower_hz, self.bin_hz, power

    def station(self, pilot: PilotLine) -> Emitter:
        """The noise is taken at the channel's edge, where the station has no power."""
        place_hz = pilot.peak_hz - self.tuned_hz
        near = self.level[np.abs(self.offsets_hz - place_hz) < 3 * self.bin_hz]
        beside = self.density(place_hz - 20e3, place_hz + 20e3) * self.bin_hz
        noise = min(
            beside / self.bin_hz, self.density(place_hz - PILOT_ABOVE_EDGE - 20e3, place_hz - PILOT_ABOVE_EDGE + 20e3)
        )
        return station_at(pilot.peak_hz, max(float((near - beside).sum()), pilot.excess * beside) / noise)
