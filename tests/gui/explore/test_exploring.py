import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.driver import Key, spin, wait_for
from tests.helpers import capture, noise, paper_statistic, shared, write_pair
from workbench import Settings, detect, open_recording
from workbench.jobs.opening.request import OpenRequest


def drawn_statistics(app):
    app.settle()
    return 10 ** app.page.trace.line[1]


def test_with_no_file_the_demo_plays_and_the_window_closes_while_playing(app):
    app.workspace.open(OpenRequest())
    app.workspace.playback.set_speed(2.0)
    wait_for(
        lambda: app.workspace.playback.time_s > 1 and app.contents.page.answer.verdict.headline == "● LINE PRESENT"
    )
    assert app.workspace.playback.playing
    assert app.contents.side.tuning.channel.text() == "20"
    assert app.page.waterfall.values is not None


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@pytest.mark.parametrize("name", ["dongle_noise_minus20db", "off_air", "real_if_minus15db"])
def test_the_window_and_detect_agree(app, name):
    path = shared(f"atsc/{name}.sigmf-meta")
    app.open(path)
    decisions = list(detect(open_recording(path), app.moment.plan.settings, offset=app.moment.offset_hz))
    assert drawn_statistics(app) == pytest.approx([d.statistic for d in decisions], rel=1e-4)
    assert any(d.detected for d in decisions)


@pytest.mark.parametrize(("field", "value"), [("ts", 2e-3), ("nd", 31), ("bf", 22e3), ("pfa", 0.15)])
def test_a_slider_redraws_everything_while_paused(app, burst, field, value):
    app.open(burst)
    QTest.keyClick(app.contents.page.sliders.sliders[field].slider, Key.Key_Right)
    decisions = list(detect(open_recording(burst), Settings(**{field: value}), offset=app.moment.offset_hz))
    plan = app.moment.plan
    assert plan.settings == Settings(**{field: value})
    assert drawn_statistics(app) == pytest.approx([d.statistic for d in decisions], rel=1e-4)
    assert app.page.trace.threshold == pytest.approx(decisions[0].threshold)
    assert app.page.partial.values.shape == (plan.bins, plan.dwells)
    assert app.page.covariance.values.sum() / plan.dwells == pytest.approx(decisions[0].statistic, rel=1e-4)
    assert f"K {plan.half_bins}" in app.contents.side.tuning.sizes.text()


def test_typed_entry(app, burst):
    app.open(burst)
    panel = app.contents.side.tuning
    for field, text in {"ts": "2", "nd": "12", "bf": "30", "pfa": "1e-3"}.items():
        app.type(app.page.sliders.sliders[field].entry, text)
    app.type(panel.hop, "4")
    assert app.moment.plan.settings == Settings(ts=2e-3, nd=12, bf=30e3, pfa=1e-3, hop=4)
    for text, offset in ("-50k", -5e4), ("100.07", 7e4), ("99.9 MHz", -1e5):
        app.type(app.page.sliders.frequency, text)
        assert app.moment.offset_hz == pytest.approx(offset)

    app.type(app.page.sliders.sliders["nd"].entry, "1")
    assert (app.page.sliders.sliders["nd"].entry.text(), "from 2 to" in app.contents.notice_line.text()) == ("12", True)
    app.type(panel.channel, "20")
    assert "Watch from 99.774 MHz" in app.contents.notice_line.text()


def test_settings_that_cannot_work_say_what_would_and_recover(app, burst):
    app.open(burst)
    entry = app.contents.page.sliders.sliders["bf"].entry
    app.type(entry, "100 Hz")
    assert (app.moment, app.contents.page.answer.verdict.headline, app.page.partial.values) == (
        None,
        "NO VERDICT",
        None,
    )
    assert "Use t_s ≥ 16 ms" in app.contents.notice_line.text()
    app.type(entry, "20k")
    assert app.moment
    assert "t_s" not in app.contents.notice_line.text()


def test_the_paper_rule_shows_its_real_rate(app, burst):
    app.open(burst)
    QTest.keyClick(app.contents.side.tuning.rule, Key.Key_Down)
    app.settle()
    assert "rate of 0.42" in app.contents.side.tuning.real_rate.text()
    app.type(app.contents.side.tuning.alpha_w, "0.32")
    assert app.moment.decision.threshold == pytest.approx(10.56, abs=0.01)


def test_dragging_the_band_and_its_edge(app, burst):
    app.open(burst)
    assert app.moment.offset_hz == pytest.approx(100e3, abs=500)
    app.drag(app.page.waterfall, (100e3, 1.0), (-80e3, 1.0))
    assert app.moment.offset_hz == pytest.approx(-80e3, abs=2e3)
    assert app.trace.highest.max() < 2.5
    app.drag(app.page.waterfall, (-60e3, 1.0), (-30e3, 1.0))
    assert app.moment.plan.settings.bf == pytest.approx(50e3, abs=3e3)
    app.click(app.page.spectrum, 10e3, app.page.spectrum.box.viewRect().center().y(), double=True)
    app.settle()
    assert "DC" in app.contents.notice_line.text()


def test_clicking_shows_that_moments_matrices(app, burst):
    app.open(burst)
    app.workspace.playback.set_playing(True)
    app.click(app.page.trace, 1.0, 0.1)
    assert not app.workspace.playback.playing
    assert (app.moment.decision.time_s, app.contents.page.answer.verdict.headline) == (
        pytest.approx(0.99),
        "● LINE PRESENT",
    )
    statistic, covariance = paper_statistic(app.moment.partial)
    assert f"T {statistic:.2f}" in app.contents.side.decision.comparison
    np.testing.assert_allclose(app.page.covariance.values, covariance / covariance.diagonal().mean(), atol=1e-9)
    app.click(app.page.waterfall, -2e5, 0.285)
    assert app.moment.decision.time_s == pytest.approx(0.27)


def test_seeking_stepping_and_looping(app, burst):
    app.open(burst)
    playback = app.workspace.playback
    app.click(app.page.overview, 1.515, 0.5)
    assert app.moment.decision.time_s == pytest.approx(1.5)
    for key in Key.Key_Period, Key.Key_Period, Key.Key_Comma:
        app.press(key)
    assert app.moment.decision.time_s == pytest.approx(1.53)
    app.press(Key.Key_Space)
    wait_for(lambda: playback.time_s < 1)
    app.press(Key.Key_L)
    app.press(Key.Key_BracketRight)
    wait_for(lambda: not playback.playing)
    assert (playback.time_s, playback.speed) == (pytest.approx(2, abs=1e-3), 2.0)


def test_axes_are_linked_and_the_pointer_reads_absolute_values(app, burst):
    app.open(burst)
    page = app.page
    app.wheel(page.trace, 1.0, 0.1, 3)
    app.wheel(page.waterfall, -1e5, 1.0, 3, Qt.KeyboardModifier.ControlModifier)
    app.drag(page.trace, (1.0, 0.1), (0.8, 0.1))
    assert page.trace.box.viewRange()[0] == pytest.approx([0.688, 1.712], abs=0.01)
    assert page.waterfall.box.viewRange() == [page.spectrum.box.viewRange()[0], page.trace.box.viewRange()[0]]
    app.settle()
    app.hover(page.waterfall, -1e5, 1.0)
    megahertz, _, _, _, seconds, *_ = app.contents.status.pointer.text().split()
    assert (float(megahertz), float(seconds)) == (pytest.approx(99.9, abs=1e-3), pytest.approx(1.0, abs=0.01))
    app.press(Key.Key_0)
    assert page.waterfall.box.viewRange() == [[-256e3, 256e3], [0, 2]]


def test_zeros_nan_and_retunes_are_shown_as_gaps(app, tmp_path):
    samples = noise(10 * 7680)
    samples[7680:15_360], samples[30_000] = 0, np.nan
    app.open(write_pair(tmp_path / "x", samples, captures=[capture(0, 1e8), capture(8 * 7680, 2e8)]))
    assert app.trace.judged.tolist() == [1, 0, 1, 0, 1, 1, 1, 1]
    app.click(app.page.trace, 0.105, 0.0)
    app.settle()
    assert (app.contents.page.answer.verdict.headline, "NaN" in app.contents.notice_line.text()) == ("NOT JUDGED", True)
    app.click(app.page.trace, 0.28, 0.0)
    spin(0.05)
    assert (app.moment, "centre 200 MHz" in app.contents.source_facts.text()) == (None, True)


def test_the_window_fits_a_small_screen(app):
    size = app.window.minimumSizeHint()
    assert size.width() <= 1024
    assert size.height() <= 600


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_recording_with_no_judged_window_is_drawn(app, tmp_path, value):
    app.open(write_pair(tmp_path / "blank", np.full(100_000, value, np.complex64), 512e3, [capture(0, 100e6)]))
    app.window.grab()  # an error while painting fails the test
    assert len(app.workspace.detection.trace.judged) == 6
    assert not app.workspace.detection.trace.judged.any()
