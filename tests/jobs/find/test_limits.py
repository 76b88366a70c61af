import tracemalloc

import numpy as np
import pytest

from tests.helpers import noise, tone
from workbench import Settings
from workbench.jobs.find.job import FindJob
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.storage.samples.datatypes import sample_format

RATE = 2.048e6


def endless(count, rate=RATE, amplitude=0.03):
    """Noise and a faint line, made as they are read."""

    def read_stored(start, size):
        line = np.resize(np.roll(tone(8, 1 / 8, amplitude), -start % 8), size)
        return (noise(size, start) + line).view(np.uint8)

    return Timeline(object(), rate, sample_format("cf32_le"), [Segment(0, count, None)], read_stored)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"ts": 1.1, "bf": 100, "nd": 12}, {"ts": 0.016, "nd": 800}])
def test_a_window_of_25_million_samples_is_searched_in_pieces(settings):
    plan = make_plan(Settings(pfa=0.01, **settings), RATE)
    tracemalloc.start()
    try:
        job = FindJob(endless(plan.window_samples), plan)
        job.run()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 400e6
    assert [feature.peak_offset_hz for feature in job.features] == [pytest.approx(RATE / 8, abs=50)]
    assert job.features[0].statistic > 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate", "settings"),
    [(RATE, {"ts": 5, "bf": 1}), (250e6, {"ts": 0.05}), (RATE, {"bf": 2e3}), (12e3, {"bf": 5e3})],
)
def test_any_settings_of_the_detector_will_do(rate, settings):
    job = FindJob(endless(1 << 19, rate, amplitude=0.1), make_plan(Settings(pfa=0.01, **settings), rate))
    job.run()
    assert [each.kind for each in job.features] == ["line"]
