from dataclasses import replace

import numpy as np

from workbench.jobs.explore.picture import Picture
from workbench.jobs.explore.resolution import Resolution
from workbench.sensing.spectral.levels import FLOOR_DB


def test_only_rows_that_are_yet_to_be_drawn_are_pending_and_silence_is_not():
    levels = np.full((10, 64), FLOOR_DB, np.float32)
    levels[:3] = -50
    picture = Picture(levels, range(1000, 2000), (0, 1), Resolution(100, 64, 1, "Hann"), -50, -50, progress=0.4)
    assert picture.pending == range(1400, 2000)
    assert not replace(picture, progress=1.0).pending
    assert not replace(picture, power_db=np.full_like(levels, -50)).pending  # a rough sketch stands in
