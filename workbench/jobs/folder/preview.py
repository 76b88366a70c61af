"""A small picture of a whole recording."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.explore.picture import floor_and_peak
from workbench.jobs.opening.many_files import FileOutcome
from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.progress import Checkpoint
from workbench.sensing.spectral.levels import decibels, peaks_within
from workbench.sources.file import file_timeline
from workbench.storage.opening.open_path import open_with
from workbench.storage.opening.overrides import Overrides

ROWS, COLUMNS = 48, 64
_FFT_SIZE, _MOST_SAMPLES = 128, 1 << 20  # a longer recording is sampled, so that it takes no longer
_UNDER_FLOOR_DB, _LEAST_RANGE_DB, _MOST_RANGE_DB = 3.0, 20.0, 45.0


def preview_of(path: Path, overrides: Overrides, checkpoint: Checkpoint) -> NDArray[np.uint8] | None:
    """Return colour indices, with frequency across and the latest time first. None if it has no samples to show."""
    with FileOutcome(str(path)).noting_failure():
        timeline = file_timeline(open_with(path, overrides, checkpoint))
        spectra = sampled_spectra(timeline, timeline.start, timeline.stop, _FFT_SIZE, _MOST_SAMPLES, ROWS)
        levels = decibels(peaks_within(spectra, COLUMNS))
        floor, peak = floor_and_peak(levels)
        shares = (levels - floor + _UNDER_FLOOR_DB) / min(max(peak - floor, _LEAST_RANGE_DB), _MOST_RANGE_DB)
        return np.ascontiguousarray(255 * shares.clip(0, 1)[::-1], np.uint8)
    return None
