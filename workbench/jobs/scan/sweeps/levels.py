"""Spectra in the log's steps of 25 kHz."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.scan.sweeps.emitters import Emitters
from workbench.sensing.scan.spans import Span
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.tunings import BLOCK
from workbench.storage.scan.sweep import STEP_HZ, Levels

#: The lower edge of its first bin, the width of a bin, and the power in each.
Piece = tuple[float, float, NDArray[np.floating]]


def spectrum_levels(spans: Sequence[Span], parts: Sequence[Emitters]) -> Levels:
    """A peak that only one view shows may be the receiver's own, so its steps count as unmeasured."""
    pieces = [
        (spectrum.hertz_at(run.start - 0.5), spectrum.grid.bin_hz, spectrum.level[run])
        for spectrum in (part.spectrum for part in parts)
        for run in runs_of(np.repeat(spectrum.views > 0, BLOCK))
    ]
    levels = _levels_over(spans, pieces)
    for peak in (peak for part in parts for peak in part.peaks if not peak.is_confirmed):
        first, last = (round(hertz / STEP_HZ) - levels.first_step for hertz in (peak.lower_hz, peak.upper_hz))
        levels.dbfs[max(0, first) : max(0, last + 1)] = np.nan
    return levels


def threshold_levels(spans: Sequence[Span], parts: Sequence[Emitters]) -> Levels:
    pieces = [(part.spectrum.hertz_at(0), part.spectrum.grid.block_hz, part.threshold * BLOCK) for part in parts]
    return _levels_over(spans, pieces)


def _levels_over(spans: Sequence[Span], pieces: Iterable[Piece]) -> Levels:
    """Steps outside the spans, or that no piece covers whole, are unmeasured."""
    first, stop = math.floor(spans[0][0] / STEP_HZ), math.ceil(spans[-1][1] / STEP_HZ) + 1
    middles_hz = np.arange(first, stop) * STEP_HZ
    edges_hz, power = (np.arange(first, stop + 1) - 0.5) * STEP_HZ, np.full(stop - first, np.nan)
    for lower_hz, bin_hz, bins in pieces:
        total = np.concatenate([[0], np.cumsum(bins, dtype=np.float64)])
        within = np.diff(np.interp(edges_hz, lower_hz + np.arange(len(total)) * bin_hz, total, np.nan, np.nan))
        np.copyto(power, within, where=~np.isnan(within))
    wanted = np.any([(low - STEP_HZ < middles_hz) & (middles_hz < high + STEP_HZ) for low, high in spans], axis=0)
    return Levels(first, np.where(wanted, 10 * np.log10(np.maximum(power, 1e-30)), np.nan).astype(np.float32))
