"""All seven steps on a stream."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import SettingsError
from workbench.sensing.band import require_band
from workbench.sensing.dwells import Dwells, Fault
from workbench.sensing.filters import Samples, read_from
from workbench.sensing.plan import Plan, make_plan
from workbench.sensing.sensor import Sensor, sensor_for
from workbench.sensing.settings import Settings
from workbench.sensing.statistic import Windows

_BATCH_SAMPLES = 1 << 18  # stays in the processor's cache


@dataclass(frozen=True, kw_only=True)
class Decision:
    """The verdict on one window of N_d dwells.

    Attributes:
        sample_start, sample_count: the window, in source samples.
        time_s: the time of its first sample.
        statistic: T, or None if there is a `problem`.
        threshold: γ.
        detected: whether T > γ.
        peak_offset_hz: the band's strongest bin, from the source's centre; None if there is a `problem`.
        problem: None, or why the window was not judged: "silence", "not_finite" or "swamped".
    """

    sample_start: int
    sample_count: int
    time_s: float
    statistic: float | None
    threshold: float
    detected: bool
    peak_offset_hz: float | None
    problem: str | None


def decisions_from(windows: Windows, sensor: Sensor, sample_start: int) -> list[Decision]:
    """Step 7, for consecutive windows of which the first begins at `sample_start`."""
    plan, offset_hz = sensor.plan, sensor.offset_hz
    starts = range(sample_start, sample_start + len(windows.fault) * plan.hop_samples, plan.hop_samples)
    columns = starts, windows.statistic.tolist(), windows.peak_bin.tolist(), windows.fault.tolist()
    return [
        Decision(
            sample_start=start,
            sample_count=plan.window_samples,
            time_s=start / plan.source_rate,
            statistic=None if fault else statistic,
            threshold=sensor.threshold,
            detected=statistic > sensor.threshold,
            peak_offset_hz=None if fault else offset_hz + peak_bin * plan.bin_width,
            problem=Fault(fault).label if fault else None,
        )
        for start, statistic, peak_bin, fault in zip(*columns, strict=True)
    ]


class PlannedDetector:
    """What `Detector` does, for callers inside the package that have a plan already."""

    def __init__(self, plan: Plan, offset: float, first_sample: int = 0, is_complex: bool = True) -> None:
        require_band(plan, offset, is_complex)
        self._plan, self._first_sample = plan, first_sample
        self._sensor, self._is_complex = sensor_for(plan, float(offset), is_complex), is_complex
        self._blocks: list[Samples] = []
        self._blocks_start = self._fed = 0
        self._dwells: list[Dwells] = []  # from the start of the next window
        self._next_dwell = self._next_window = 0
        self._finished = False

    def feed(self, samples: ArrayLike) -> list[Decision]:
        """Take the next real or complex samples, and return the decisions that they complete.

        The filter looks a little ahead, so a decision may arrive with a later block or from `finish`.
        """
        if self._finished:
            raise SettingsError("This detector has finished. Make a new one for a new stream.")
        block = np.asarray(samples)
        if block.ndim != 1 or block.dtype.kind not in "iufc":
            raise SettingsError(f"Samples must be one row of numbers; got {block.dtype} shaped {block.shape}.")
        if len(block) and not self._fed and self._is_complex and not np.iscomplexobj(block):
            require_band(self._plan, self._sensor.offset_hz, is_complex=False)
            self._sensor, self._is_complex = sensor_for(self._plan, self._sensor.offset_hz, False), False
        decisions = []
        for start in range(0, len(block), _BATCH_SAMPLES):
            # This copies, so the caller may reuse its buffer.
            self._blocks.append(block[start : start + _BATCH_SAMPLES].astype(np.result_type(block, np.float32)))
            self._fed += len(self._blocks[-1])
            decisions += self._advance(self._fed - self._sensor.reach)
        return decisions

    def finish(self) -> list[Decision]:
        """End the stream, and return the decisions that were waiting for later samples."""
        self._finished = True
        return self._advance(self._fed)

    def _advance(self, settled_samples: int) -> list[Decision]:
        plan = self._plan
        ready = settled_samples // plan.dwell_samples
        if ready <= self._next_dwell:
            return []
        buffer, origin = np.concatenate(self._blocks), self._blocks_start
        read = read_from(buffer)
        self._dwells.append(
            self._sensor.dwells(
                lambda start, count: read(start - origin, count), self._next_dwell, ready - self._next_dwell
            )
        )
        self._blocks_start = max(origin, min(self._fed, ready * plan.dwell_samples - self._sensor.reach))
        self._blocks = [buffer[self._blocks_start - origin :]]
        window_start = self._next_window * plan.hop
        self._next_dwell = ready
        if ready <= window_start:
            self._dwells.clear()
        if ready < window_start + plan.dwells:
            return []

        dwells = Dwells.join(self._dwells)[window_start - ready :]
        windows = self._sensor.method.statistics(dwells)
        self._next_window += len(windows.fault)
        self._dwells = [dwells[len(windows.fault) * plan.hop :]]
        return decisions_from(windows, self._sensor, self._first_sample + window_start * plan.dwell_samples)


class Detector(PlannedDetector):
    """Spectral Covariance Sensing, or a rival, on one unbroken stream fed in blocks of any size.

    Args:
        sample_rate: of the samples to be fed, in S/s.
        offset: the watched frequency, in hertz from the stream's centre.
        settings: the defaults if None.
        first_sample: the index that decisions give to the first sample fed.
    """

    def __init__(
        self, sample_rate: float, offset: float, settings: Settings | None = None, *, first_sample: int = 0
    ) -> None:
        super().__init__(make_plan(settings or Settings(), sample_rate), offset, first_sample)
