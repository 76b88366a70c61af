import threading

import numpy as np
import pytest

from tests.helpers import eventually, noise, tone, write_pair
from workbench.jobs.explore import glimpse
from workbench.jobs.explore.glimpse import glimpse_within
from workbench.jobs.opening.request import OpenRequest


@pytest.mark.parametrize("start_s", [0.0, 0.5])
def test_a_tone_is_at_its_time_frequency_and_level(tmp_path, start_s):
    data = 0.01 * noise(4_000_000)
    data[1_500_000:] += tone(2_500_000, -0.25, 0.1)
    picture = glimpse_within(OpenRequest(str(write_pair(tmp_path / "x", data, 1e6)), start_s=start_s), 60).picture
    rows, columns = picture.power_db.shape
    assert picture.samples == range(round(start_s * 1e6), round(start_s * 1e6) + 3_300_000)
    is_lit = picture.power_db.max(axis=1) > -30
    assert picture.samples[is_lit.argmax() * len(picture.samples) // rows] == pytest.approx(1.5e6, abs=2e4)
    assert np.interp(picture.power_db[-1].argmax(), [0, columns], picture.offsets_hz) == -250e3
    assert picture.peak_db == pytest.approx(-20, abs=0.2)


@pytest.mark.parametrize("count", [1, 511, 513, 5000])
@pytest.mark.parametrize("value", [0, 0.5, np.nan])
def test_any_short_recording_gives_a_picture_that_can_be_drawn(tmp_path, count, value):
    path = write_pair(tmp_path / "x", np.full(count, value, np.complex64), 1e6)
    picture = glimpse_within(OpenRequest(str(path)), 60).picture
    low, high = picture.levels
    assert np.isfinite(picture.power_db).all()
    assert low < high


def test_there_is_none_of_a_live_source_or_a_bad_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_pair(tmp_path / "sim", noise(4096), 1e6)
    write_pair(tmp_path / "empty", b"", 1e6)
    (tmp_path / "no_rate.cu8").write_bytes(bytes(4096))
    assert glimpse_within(OpenRequest("./sim"), 60)
    for source in "sim", "missing.sigmf-meta", "empty.sigmf-meta", "no_rate.cu8", ".":
        assert glimpse_within(OpenRequest(source), 60) is None


def test_a_sleeping_disk_is_not_waited_for_and_is_not_read_once_it_wakes(monkeypatch):
    awake, threads, spectra, real_open = threading.Event(), set(threading.enumerate()), [], glimpse.open_with
    monkeypatch.setattr(glimpse, "open_with", lambda path, given, _: awake.wait() and real_open(path, given))
    monkeypatch.setattr(glimpse, "decibels", spectra.append)
    assert glimpse_within(OpenRequest(), 0.01) is None
    awake.set()
    eventually(lambda: set(threading.enumerate()) <= threads)
    assert not spectra
