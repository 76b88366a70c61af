"""What the user chooses, before it meets a sample rate. The defaults are those of the paper's Section IV-B."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, get_args

from workbench.errors import SettingsError
from workbench.sensing.registry import DETECTORS

ThresholdRule = Literal["analytical", "paper"]
THRESHOLD_RULES: tuple[ThresholdRule, ...] = get_args(ThresholdRule)
MIN_PFA, MAX_PFA = 1e-6, 0.5
MAX_DWELLS = 1000
MAX_HOP = 1_000_000
STEADY_FOR_S = 0.016  # longer dwells always look better on paper, but a real pilot drifts


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The detector's parameters, named as in the paper and on the command line.

    Attributes:
        ts: t_s, the longest that a dwell may last, in seconds.
        nd: N_d, the dwells in one decision.
        bf: B_f, half the width of the watched band, in hertz.
        pfa: P_FA, the chance that one decision on white noise is a detection.
        hop: dwells from one decision to the next; None for N_d, which is no overlap.
        threshold: the rule that sets γ, "analytical" or "paper".
        alpha_w: α_w, the noise correlation that the paper rule assumes.
        detector: "scs", or one of its rivals. `threshold` and `alpha_w` are for "scs" alone.
        noise_dbfs: the whole span's noise power, which only the "energy" detector needs.
        false_per_hour: how often white noise may switch presence on.

    Example:
        >>> import dataclasses, workbench
        >>> strict = workbench.Settings(nd=60, pfa=1e-3)
        >>> dataclasses.replace(strict, ts=2e-3).nd
        60
    """

    ts: float = 1e-3
    nd: int = 30
    bf: float = 20e3
    pfa: float = 0.1
    hop: int | None = None
    threshold: ThresholdRule = "analytical"
    alpha_w: float = 0.0
    detector: str = "scs"
    noise_dbfs: float | None = None
    false_per_hour: float = 1.0

    def __post_init__(self) -> None:
        _require(_within(self.ts, 1e-9, 1e4), "t_s must be a time from 1e-9 to 1e4 s, such as 1 ms", self.ts)
        _require(_within(self.bf, 1e-4, 1e10), "B_f must be from 1e-4 to 1e10 Hz, such as 20 kHz", self.bf)
        _require(
            _within(self.nd, 2, MAX_DWELLS, Integral),
            f"N_d must be a whole number from 2 to {MAX_DWELLS}, since T compares dwells",
            self.nd,
        )
        _require(_within(self.pfa, MIN_PFA, MAX_PFA), "P_FA must be from 1e-6 to 0.5", self.pfa)
        _require(
            self.hop is None or _within(self.hop, 1, MAX_HOP, Integral),
            f"The hop must be a whole number of dwells from 1 to {MAX_HOP}",
            self.hop,
        )
        _require(self.threshold in THRESHOLD_RULES, "The threshold is analytical or paper", self.threshold)
        _require(_within(self.alpha_w, 0, 1), "α_w must be from 0 to 1", self.alpha_w)
        _require(self.detector in DETECTORS, f"The detectors are {', '.join(DETECTORS)}", self.detector)
        is_level = self.noise_dbfs is None or _within(self.noise_dbfs, -900, 900)
        _require(is_level, "The noise power must be from -900 to 900 dBFS", self.noise_dbfs)
        is_rate = _within(self.false_per_hour, 1e-6, 1e6)
        _require(is_rate, "False switch-ons must be from 1e-6 to 1e6 an hour", self.false_per_hour)
        for name, value in vars(self).items():
            if hasattr(value, "item"):  # one of NumPy's numbers, which can overflow
                object.__setattr__(self, name, value.item())


def _within(value: float, low: float, high: float, kind: type = Real) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool) and low <= value <= high


def _require(holds: bool, rule: str, value: object) -> None:
    if not holds:
        raise SettingsError(f"{rule}; got {value!r}.")


def require_valid(**values: Any) -> None:
    """Raise SettingsError unless these fields of Settings could take these values."""
    Settings(**values)


def require_sample_rate(rate: float) -> None:
    _require(_within(rate, 1e-3, 1e12), "The sample rate must be from 0.001 to 1e12 S/s", rate)


def require_finite(name: str, value: float) -> None:
    _require(isinstance(value, Real) and math.isfinite(value), f"{name} must be a finite number", value)
