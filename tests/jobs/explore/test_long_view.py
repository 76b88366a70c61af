from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import noise, tone
from tests.scenes import timeline_of
from workbench.jobs.explore import long_view
from workbench.jobs.explore.long_view import LongView
from workbench.storage.metadata.captures import Segment

RATE = 32_768


def test_it_keeps_a_burst_whose_samples_are_gone_and_forgets_in_time_or_on_a_retune(monkeypatch):
    monkeypatch.setattr(long_view, "KEPT_S", 20)
    samples, view = noise(30 * RATE), LongView()
    samples[12 * RATE : 12 * RATE + 3000] += tone(3000, 0.25, 3)
    whole = timeline_of(samples, RATE)
    for second in range(1, 31):  # only the last two seconds are held
        held = replace(whole, segments=[Segment(max(0, second - 2) * RATE, second * RATE, 1e6)])
        *_, picture = view.steps(held)
    assert (picture.samples.start / RATE, picture.samples.stop / RATE) == (9.75, 29.75)
    row, column = np.unravel_index(picture.power_db.argmax(), picture.power_db.shape)
    assert picture.samples[row * picture.resolution.row_samples] == 12 * RATE
    assert np.interp(column + 0.5, [0, picture.power_db.shape[1]], picture.offsets_hz) == pytest.approx(
        RATE / 4, abs=70
    )
    *_, picture = view.steps(replace(whole, segments=[Segment(28 * RATE, 30 * RATE, 2e6)]))
    assert picture.samples.start == 28 * RATE
