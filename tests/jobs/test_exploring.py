import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import capture, noise, tone, write_pair
from workbench import Settings, detect, open_recording
from workbench.jobs.starting_point import fit_settings, suggest_watch
from workbench.jobs.tiles import TileCache
from workbench.jobs.trace import trace_steps
from workbench.jobs.watch import Watch
from workbench.jobs.waterfall import Extent, Waterfall
from workbench.sensing.band import require_band
from workbench.sensing.plan import make_plan, require_length
from workbench.sources.file import file_timeline


def timeline_of(tmp_path, samples, rate, center=None):
    return file_timeline(open_recording(write_pair(tmp_path / "x", samples, rate, [capture(0, center)])))


@pytest.fixture(scope="module")
def retuned(tmp_path_factory):
    captures = [capture(0, 1e8), capture(1_200_001, 2e8), capture(1_200_100, 3e8)]
    recording = open_recording(write_pair(tmp_path_factory.mktemp("trace") / "x", noise(1_500_000), 1e6, captures))
    return recording, file_timeline(recording), TileCache(8 << 20)


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@given(st.sampled_from([5e-4, 2e-3]), st.integers(2, 40), st.sampled_from([None, 1, 50]), st.sampled_from([5e3, 2e4]))
def test_the_trace_agrees_with_detect_whatever_is_in_its_cache(retuned, ts, nd, hop, bf):
    recording, timeline, cache = retuned
    settings = Settings(ts=ts, nd=nd, hop=hop, bf=bf)
    decisions = list(detect(recording, settings, offset=2e5))
    *_, trace = trace_steps(timeline, make_plan(settings, 1e6), Watch(2e5, False), cache, range(1_500_000), 9e5)
    groups = np.split([d.statistic for d in decisions], np.cumsum(trace.judged)[:-1])
    assert trace.judged.sum() == len(decisions)
    assert trace.highest == pytest.approx([group.max() for group in groups], rel=1e-4)
    assert trace.lowest == pytest.approx([group.min() for group in groups], rel=1e-4)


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
    assert np.interp(column + 0.5, [0, columns], picture.offsets_hz) == pytest.approx(125e3)
    assert -30 < picture.peak_db < -19.5
    assert rows <= pixels + 1


@pytest.mark.parametrize(
    ("center", "lines", "expected"),
    [
        (506.5e6, {3e5: 1.0}, -190_559.4),  # channel 20's pilot, though it is absent
        (506.5e6, {-1.87e5: 0.1}, -190_559.4),
        (506.5e6, {-1.5e5: 0.1}, -1.5e5),  # a station too far off for the nominal band
        (144e6, {0: 3.0, 1e5: 0.1, -3e5: 0.3}, -3e5),
        (None, {}, 2.5e5),
    ],
)
def test_the_first_band(tmp_path, center, lines, expected):
    samples = noise(500_000) + sum(tone(500_000, hertz / 1e6, level) for hertz, level in lines.items())
    samples[:20_000] += tone(20_000, 0.4, 30.0)  # loud, but not steady
    if not lines:
        samples = noise(500_000)
    watch, _ = suggest_watch(timeline_of(tmp_path, samples, 1e6, center), Settings())
    assert watch.offset_from(center) == pytest.approx(expected, abs=200)


@given(st.floats(3.3, 8.6), st.floats(0, 4))
def test_fitted_settings_work_on_any_source(log_rate, log_length):
    rate = 10**log_rate
    length = int(max(300, rate * 3e-4) * 10**log_length)
    plan = make_plan(fit_settings(Settings(), rate, length), rate)
    require_length(plan, length)
    require_band(plan, rate / 4, is_complex=False)
    assert plan.decisions_in(length) >= 1


def test_settings_that_work_or_were_given_are_left_alone():
    assert fit_settings(Settings(), 2.4e6, 10**6) == Settings()
    assert fit_settings(Settings(), 12e3, 100, keep={"ts", "nd", "bf"}) == Settings()
