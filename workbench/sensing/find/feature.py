"""A signal that the finder has boxed."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Feature:
    sample_start: int
    sample_count: int
    lower_offset_hz: float
    upper_offset_hz: float
    peak_offset_hz: float
    statistic: float  # the highest T at its peak, or 0 if it lies in no whole window
    snr_db: float  # its power over the noise between its edges
    power_dbfs: float  # its mean over the box, without the noise
    standard: str | None = None
    kind: Literal["signal", "line"] = "signal"  # a line is bare and always there, as a receiver's spurs are
    group: int = field(default=0, compare=False)  # from 1, once all the boxes of a search are known
    file: str | None = field(default=None, compare=False)
    symbol_rate_hz: float | None = None  # this and the next only if it was measured
    occupied_hz: float | None = None
