import numpy as np
import pytest

from tests.helpers import capture, noise, tone, write_pair
from workbench import open_recording
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.explore.resolution import Extent
from workbench.jobs.explore.waterfall import Waterfall
from workbench.sources.file import file_timeline


def timeline_of(tmp_path, samples, rate, center=None):
    return file_timeline(open_recording(write_pair(tmp_path / "x", samples, rate, [capture(0, center)])))


@pytest.mark.parametrize(
    ("samples", "pixels"), [(range(4_000_000), 4), (range(4_000_000), 300), (range(2_999_000, 3_004_000), 300)]
)
def test_a_short_burst_shows_at_its_time_and_frequency_at_any_zoom(tmp_path, samples, pixels):
    data = 0.01 * noise(4_000_000)
    data[3_000_000:3_002_048] += tone(2048, 0.125, 0.1)
    timeline = timeline_of(tmp_path, data, 1e6)
    *_, picture = Waterfall(timeline, Extent(samples, timeline.span, pixels, 512), TileCache(1 << 24)).steps()
    rows, columns = picture.power_db.shape
    row, column = np.unravel_index(picture.power_db.argmax(), (rows, columns))
    step = len(picture.samples) / rows
    assert 3_000_000 - step <= picture.samples.start + row * step <= 3_002_048
    assert np.interp(column + 0.5, [0, columns], picture.offsets_hz) == pytest.approx(125e3, abs=1e6 / 512)
    assert -30 < picture.peak_db < -19.5
    assert rows <= pixels + 1


def picture_of(timeline, samples, offsets_hz, rows, **look):
    *_, picture = Waterfall(timeline, Extent(samples, offsets_hz, rows, 512, **look), TileCache(1 << 26)).steps()
    return picture


@pytest.mark.slow
@pytest.mark.parametrize("rows", [2, 30, 300])
def test_a_thin_line_that_shows_zoomed_in_shows_zoomed_out(tmp_path, rows):
    # It is 6 dB over the noise in 500 Hz, and would raise a pixel's mean by under 2 dB.
    timeline = timeline_of(tmp_path, noise(6_000_000) + tone(6_000_000, 0.1237, (4 * 500 / 2.4e6) ** 0.5), 2.4e6)
    for span in (280e3, 320e3), timeline.span:
        picture = picture_of(timeline, range(6_000_000), span, rows)
        heights = np.median(picture.power_db, axis=0) - picture.floor_db
        assert np.interp(heights.argmax() + 0.5, [0, len(heights)], picture.offsets_hz) == pytest.approx(
            296.88e3, abs=4e3
        )
        assert heights.max() > 3.5
        assert np.mean(picture.power_db > picture.floor_db + 3) < 0.03 or span != timeline.span


@pytest.mark.slow
@pytest.mark.parametrize("start", range(2_097_152 - 150, 2_097_152 + 4096, 1024))
def test_a_burst_shorter_than_a_frame_shows_wherever_it_falls(tmp_path, start):
    data = noise(4_000_000)
    data[start : start + 300] += tone(300, -0.2, 3)
    timeline = timeline_of(tmp_path, data, 2.4e6)
    picture = picture_of(timeline, range(4_000_000), timeline.span, 8)
    row, column = np.unravel_index(picture.power_db.argmax(), picture.power_db.shape)
    assert (abs((row + 0.5) * 524_288 - start) < 264_000, column) == (True, pytest.approx(0.3 * 512, abs=1.5))
    assert picture.peak_db > picture.floor_db + 12


@pytest.mark.slow
@pytest.mark.parametrize("fft_size", [None, 32, 1024, 65536])
@pytest.mark.parametrize("window", ["Hann", "Blackman-Harris", "Flat top", "Rectangular"])
def test_a_tone_reads_its_own_power_with_any_fft(tmp_path, fft_size, window):
    timeline = timeline_of(tmp_path, 1e-3 * noise(300_000) + tone(300_000, 0.125, 0.1), 1e6)
    picture = picture_of(timeline, range(100_000, 200_000), timeline.span, 40, fft_size=fft_size, window=window)
    assert (picture.peak_db, picture.power_db.shape[1] <= 512) == (pytest.approx(-20, abs=0.1), True)


@pytest.mark.parametrize("span", [(-5e5, 5e5), (1e5, 1.5e5)])
def test_a_hurried_picture_is_whole_at_once_and_ends_as_the_exact_one(tmp_path, span):
    data = 0.01 * noise(3_000_000)
    data[2_000_000:] += tone(1_000_000, 0.125, 0.1)
    timeline = timeline_of(tmp_path, data, 1e6)
    extent = Extent(range(3_000_000), span, 300, 512)
    first, *_, last = Waterfall(timeline, extent, TileCache(1 << 26)).steps(hurried=True)
    assert np.array_equal(last.power_db, picture_of(timeline, extent.samples, span, 300).power_db)
    assert first.power_db.min() > first.floor_db - 10
    assert first.floor_db == pytest.approx(last.floor_db, abs=1.5)
    is_lit = first.power_db.max(axis=1) > first.floor_db + 20
    assert is_lit.argmax() / len(is_lit) == pytest.approx(2 / 3, abs=0.13)
