import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from tests.gui.driver import wait_for
from tests.helpers import capture, noise, tone, write_pair
from workbench import Settings, detect, open_recording
from workbench.sensing.settings import DETECTORS

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_one_click_learns_the_noise_and_the_window_shows_whether_to_trust_it(app, tmp_path, answers):
    path = write_pair(tmp_path / "x", noise(1_024_000) + tone(1_024_000, 0.2, 0.3), captures=[capture(0, 1e8)])
    app.open(path)
    panel = app.window.side.open("Noise")
    assert ("Too many" in panel.trust.text(), float(panel.correlation.text().split()[-1]) > 0.5) == (True, True)
    panel.learn.click()
    assert app.trace.detected.sum() < 25
    assert ("No more than noise" in panel.trust.text(), "In force" in panel.in_force.text()) == (True, True)
    assert (
        panel.histogram.bars.getData()[1].sum()
        == 133
        == pytest.approx(panel.histogram.expected.getData()[1].sum(), rel=0.03)
    )

    answers.append(tmp_path / "ref")
    panel.save.click()
    app.type(app.window.side.tuning.sliders["bf"].entry, "30k")
    trace = app.trace
    decisions = list(
        detect(open_recording(path), Settings(bf=30e3), offset=app.moment.offset_hz, noise_ref=tmp_path / "ref.sigmf")
    )
    assert (trace.highest, trace.sensor.threshold) == (
        pytest.approx([d.statistic for d in decisions], rel=1e-3),
        decisions[0].threshold,
    )

    app.open(write_pair(tmp_path / "y", noise(100_000), 250e3))
    assert ("does not match" in app.window.notice_line.text(), app.moment.plan.reference) == (True, None)
    panel.use_alpha.click()
    assert app.moment.plan.settings.threshold == "paper"


def test_find_features_tune_to_one_and_annotate(app, burst):
    app.open(burst)
    app.workspace.band.move_to(-150e3)
    app.press(Key.Key_F, CONTROL)
    wait_for(lambda: app.workspace.finder.complete)
    panel = app.window.side.open("Find")
    QTest.mouseClick(
        panel.table.viewport(),
        Qt.MouseButton.LeftButton,
        pos=panel.table.visualRect(panel.table.model().index(0, 0)).center(),
    )
    assert (app.moment.offset_hz, app.moment.decision.detected) == (pytest.approx(100e3, abs=200), True)
    panel.annotate.click()
    assert app.workspace.boxes.bounds[:, :2].tolist() == [pytest.approx([0.6, 1.4], abs=0.04)]


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_detectors_side_by_side_each_agree_with_detect(app, burst):
    app.open(burst)
    row = app.window.side.tuning.detectors
    for name in DETECTORS[1:]:
        row.compared[name].trigger()
    app.workspace.playback.seek_time(1.0)
    wait_for(lambda: app.moment and all(view.threshold for view in app.page.rivals.values()))
    for name, view in app.page.rivals.items():
        decisions = list(detect(open_recording(burst), Settings(detector=name), offset=app.moment.offset_hz))
        assert 10 ** view.line[1] == pytest.approx([d.statistic for d in decisions], rel=1e-3)
        assert view.threshold == pytest.approx(decisions[0].threshold)
    assert "● DETECTED" in app.page.rivals["multiscale"].rival_verdict()
    QTest.keyClick(row.chosen, Key.Key_Down)
    assert (app.moment.plan.settings.detector, app.page.rivals["multiscale"].isVisible()) == ("multiscale", False)


def test_the_prediction_beside_the_sliders_and_its_reverse(app, burst):
    app.open(burst)
    panel = app.window.side.tuning
    wait_for(lambda: "-24.1 dB: meets" in panel.sensitivity.text())
    app.type(panel.sliders["nd"].entry, "4")
    wait_for(lambda: "misses" in panel.sensitivity.text())
    app.type(panel.reach, "-30")
    wait_for(lambda: "reaches -30." in panel.sensitivity.text())


def test_scan_apply_the_ppm_and_watch_a_channel(app, answers, tmp_path):
    app.press(Key.Key_2, CONTROL)
    page = app.window.pages.currentWidget()
    page.simulate.click()
    wait_for(page.start.isEnabled)
    app.type(page.channels, "14,15,24")
    page.start.click()
    wait_for(lambda: not app.workspace.scan.running)
    answers.append(tmp_path / "scan.csv")
    page.export.click()
    wait_for((tmp_path / "scan.csv").exists)
    with (tmp_path / "scan.csv").open(encoding="utf-8-sig") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == ["none", "pilot", "energy"]
    page.apply_ppm.click()
    app.click(page.chart, 15, 0.5)
    wait_for(lambda: (moment := app.workspace.detection.moment) and moment.decision.statistic > 20)
    assert (app.workspace.receiver.settings.ppm, app.window.side.tuning.channel.text()) == (40, "15")
    assert app.workspace.tuning.watch.hertz == pytest.approx(476_309_441, abs=300)
    assert app.page.isVisible()


def test_the_lab_fills_in_can_be_cancelled_and_saves(app, answers, tmp_path):
    app.press(Key.Key_3, CONTROL)
    page = app.window.pages.currentWidget()
    page.fields["trials"].setText("100000")
    page.run.click()
    wait_for(lambda: len(page.model.results.points) == 30)
    page.run.click()
    app.settle()
    assert not page.model.task.running
    assert page.model.results.points[0]["trials"] < 100_000
    answers += [tmp_path / "curves.json", tmp_path / "curves.png"]
    page.save.click()
    page.picture.click()
    wait_for((tmp_path / "curves.json").exists)
    assert QImage(str(tmp_path / "curves.png")).size() == page.chart.size()
    page.fields["seed"].setText("many")
    page.run.click()
    assert "Cannot read 'many'" in app.window.banner.message.text()
