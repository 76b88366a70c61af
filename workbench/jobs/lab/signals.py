"""What an experiment asks of a signal, in three forms: whole, the band alone, and its autocorrelation.

The last two are all that the detectors look at, and are about a hundred times cheaper to make.
All have a whole power of 1.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.plan import Plan
from workbench.synthesis.fading import PATHS

Rng = np.random.Generator


@dataclass(frozen=True, kw_only=True)
class Propagation:
    offset_hz: float = 0.0
    spread_hz: float = 10e3  # each trial's frequency is anywhere within this of the offset
    linewidth_hz: float = 0.0
    rho_db: float = 0.0  # each trial's noise power is anywhere within this of nominal
    multipath: int | None = None  # a stand-in channel from 1 to 12, or 0 for each in turn

    def __post_init__(self) -> None:
        if not (0 <= self.spread_hz <= 1e6 and abs(self.offset_hz) <= 1e6 and 0 <= self.linewidth_hz <= 1e4):
            raise SettingsError("The offset and its spread must be within 1 MHz, and the linewidth from 0 to 10 kHz.")
        if not 0 <= self.rho_db <= 10:
            raise SettingsError("The noise uncertainty ρ must be from 0 to 10 dB.")
        if self.multipath is not None and not 0 <= self.multipath <= PATHS:
            raise SettingsError(f"The multipath channels run from 1 to {PATHS}.")

    def offsets(self, count: int, rng: Rng) -> NDArray[np.float64]:
        return self.offset_hz + rng.uniform(-self.spread_hz, self.spread_hz, count)

    def path_of(self, trial: int) -> int | None:
        return trial % PATHS + 1 if self.multipath == 0 else self.multipath


class Signal(Protocol):
    @property
    def rate(self) -> float: ...
    @property
    def offset_hz(self) -> float: ...
    @property
    def is_complex(self) -> bool: ...
    def check(self, plan: Plan, channel: Propagation) -> None: ...
    def whole(self, plan: Plan, channel: Propagation, trial: int, rng: Rng) -> Samples: ...
    def band(self, plan: Plan, channel: Propagation, trials: range, rng: Rng) -> Samples: ...
    def lags(self, plan: Plan, channel: Propagation, trials: range) -> Samples: ...
