"""The whole span's dwells, a few at a time, so that no setting can exhaust the memory."""

import math
from collections.abc import Iterator

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.counting import in_batches
from workbench.errors import SettingsError
from workbench.sensing.dsp.filters import Read, Samples
from workbench.sensing.tuning.plan import Plan, ts_for
from workbench.units import format_hertz, format_seconds, round_significant

Values = NDArray[np.float64]
MIN_HALF_BINS = 4
LONGEST_DWELL = 1 << 21  # samples; one dwell's spectrum cannot be taken in pieces
ROUNDING_NOISE = 1e-11  # of the span's power; single precision makes patterns of its own below this
_BATCH_SAMPLES = 1 << 18


def require_searchable(plan: Plan, is_complex: bool) -> None:
    """Refuse settings that the line search cannot use, naming some that it can."""
    span_bins = plan.dwell_samples // (1 if is_complex else 2)
    if plan.dwell_samples > LONGEST_DWELL:
        problem = f"A search takes dwells of up to {LONGEST_DWELL:,} samples, and this one has {plan.dwell_samples:,}."
    elif plan.half_bins < MIN_HALF_BINS:
        problem = f"A search needs K of at least {MIN_HALF_BINS}."
    elif span_bins < plan.bins:
        problem = "The band is wider than the span."
    else:
        return
    longest_fft = 1 << max(0, math.floor(math.log2(LONGEST_DWELL / plan.decimation)))
    fft_size = min(max(plan.fft_size, 64), longest_fft)
    bin_width = plan.source_rate / plan.decimation / fft_size
    half_bins = max(MIN_HALF_BINS, min(plan.settings.bf / bin_width, fft_size / 8, 1000))
    ts, bf = ts_for(fft_size * plan.decimation, plan.source_rate), round_significant(half_bins * bin_width, 2, +1)
    raise SettingsError(f"{problem} Use t_s = {format_seconds(ts)} with B_f = {format_hertz(bf)}.")


def dwell_batches(read: Read, start: int, dwells: int, dwell_samples: int) -> Iterator[Samples]:
    for batch in in_batches(range(dwells), _BATCH_SAMPLES // dwell_samples):
        yield read(start + batch.start * dwell_samples, len(batch) * dwell_samples)


def dwell_periodograms(samples: Samples, dwell_samples: int) -> Values:
    """Return the whole span's dwells, lowest frequency first."""
    dwells = samples[: len(samples) // dwell_samples * dwell_samples].reshape(-1, dwell_samples)
    with np.errstate(invalid="ignore", over="ignore"):
        if np.iscomplexobj(samples):
            magnitude, positive = np.abs(scipy.fft.fft(dwells, norm="forward")), (dwell_samples + 1) // 2
            power = np.concatenate([magnitude[:, positive:], magnitude[:, :positive]], axis=1, dtype=np.float64)
        else:
            power = np.abs(scipy.fft.rfft(dwells, norm="forward")[:, :-1]).astype(np.float64)
        power *= power
    return power


def is_silent(rows: Samples) -> NDArray[np.bool_]:
    """Return which rows hold one value throughout, judging by a few dozen samples of each."""
    silent: NDArray[np.bool_] = (rows[:, :: max(1, rows.shape[1] // 64) | 1] == rows[:, :1]).all(axis=1)
    return silent


def judgeable_periodograms(samples: Samples, dwell_samples: int) -> Values | None:
    """Return the periodograms, or None if a dwell is silent or holds NaN."""
    if is_silent(samples.reshape(-1, dwell_samples)).any():
        return None
    power = dwell_periodograms(samples, dwell_samples)
    return power if np.isfinite(power.max()) else None


def smooth_floor(level: Values, half_bins: int) -> Values:
    """Return the passband's shape without the lines on it."""
    width = 2 * half_bins + 1
    step = max(1, half_bins // 8)
    around = sliding_window_view(np.pad(level, half_bins, "edge"), width)[::step]
    batches = in_batches(range(len(around)), _BATCH_SAMPLES // width)
    medians = np.concatenate([np.median(around[batch.start : batch.stop], axis=1) for batch in batches])
    logs = np.log(np.maximum(medians, max(level.max() * ROUNDING_NOISE, 1e-300)))
    logs = np.interp(np.arange(len(level)), np.arange(0, len(level), step), logs)
    reach = half_bins // 2
    continued = np.pad(logs, reach, "reflect", reflect_type="odd")  # so that a slope carries on past the ends
    totals = np.concatenate([[0], continued.cumsum()])
    result: Values = np.exp((totals[2 * reach + 1 :] - totals[: len(level)]) / (2 * reach + 1))
    return result
