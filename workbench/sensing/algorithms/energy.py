"""The energy detector (Urkowitz, Proc. IEEE 55, 1967): the span's power over the noise's, which it must be told."""

import math

from scipy import special

from workbench.errors import SettingsError
from workbench.sensing.algorithms.base import SpanAlgorithm, Values
from workbench.sensing.algorithms.floor import BandFloor
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.plan import Plan


class Energy(SpanAlgorithm):
    title = "Energy"
    needs_flat_floor = False
    lags = 1

    def __init__(self, plan: Plan, is_complex: bool, floor: BandFloor | None) -> None:
        super().__init__(plan, is_complex, floor)
        freedom = 1.0 if is_complex else 0.5  # the gamma law's shape, for each sample
        self._shape = freedom * plan.window_samples
        if plan.settings.noise_dbfs is not None:
            self._noise, self._reference_shape = 10 ** (plan.settings.noise_dbfs / 10), 0.0
        elif plan.reference:
            self._noise, self._reference_shape = plan.reference.power, freedom * len(plan.reference.samples)
        else:
            raise SettingsError("The energy detector must know the noise's power. Give it, or a noise reference.")

    @property
    def reference_error(self) -> float:
        return math.sqrt(self._shape / (self._shape + self._reference_shape)) if self._reference_shape else 0.0

    def from_lags(self, lags: Samples) -> Values:
        ratio: Values = lags[:, 0].real / self._noise
        return ratio

    def alarm_rate(self, threshold: float) -> float:
        scaled = self._shape * threshold
        if self._reference_shape:  # the noise's power is itself an estimate, which makes this an F test
            return float(
                special.betaincc(self._shape, self._reference_shape, scaled / (scaled + self._reference_shape))
            )
        return float(special.gammaincc(self._shape, scaled))
