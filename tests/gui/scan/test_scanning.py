import csv
import shutil

import pytest
from PySide6.QtWidgets import QFileDialog

from tests.gui.driver import CONTROL, Key, wait_for
from tests.helpers import SAMPLES
from tests.surveys import write_log
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.scan.log_reader import LogReader


def scanned(app, target):
    app.press(Key.Key_2, CONTROL)
    page = app.contents.pages.currentWidget()
    page.simulate.click()
    wait_for(page.start.isEnabled)
    app.type(page.target, target)
    page.start.click()
    wait_for(lambda: not app.workspace.scan.running and page.report.isEnabled())
    return page


def test_scan_apply_the_ppm_and_watch_a_station(app, answers, tmp_path):
    page = scanned(app, "14-15,20")
    answers.extend([tmp_path / "scan.csv", tmp_path / "scan.html"])
    page.report_menu.last_sweep.trigger()
    page.report_menu.formats["html"].trigger()
    wait_for(lambda: (tmp_path / "scan.csv").exists() and (tmp_path / "scan.html").exists())
    with (tmp_path / "scan.csv").open(encoding="utf-8-sig") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == ["none", "pilot", "pilot"]
    assert "ATSC 1.0" in (tmp_path / "scan.html").read_text()
    assert [row[1] for row in page.picture.channel_table.rows] == ["14", "20", "15"]
    assert "would have found ATSC 1.0 at -2" in page.footnote.text()
    assert page.apply_ppm.toolTip().startswith("2 of 2 pilots agree")
    page.apply_ppm.click()
    app.click(page.spectrum, 479e6, -40)
    wait_for(lambda: (moment := app.workspace.detection.moment) and moment.decision.statistic > 20)
    ppm = app.workspace.receiver.settings.ppm  # one of the two pilots is offset by 6 ppm
    assert (ppm, app.contents.side.tuning.channel.text()) == (37, "15")
    assert app.workspace.tuning.watch.hertz == pytest.approx(476_309_441 * (1 + (ppm - 40) * 1e-6), abs=300)
    assert app.page.isVisible()


@pytest.mark.slow
def test_one_station_offers_no_ppm_and_its_snr_says_its_bandwidth(app):
    page = scanned(app, "15")
    assert (page.apply_ppm.isVisible(), page.picture.emitter_table.rows[0][3]) == (False, "8 dB in 6 MHz")


def test_a_burst_in_a_log_is_shown_as_brief(app, tmp_path):
    app.workspace.open(OpenRequest(shutil.copy(SAMPLES / "survey_log_v2.sqlite", tmp_path / "hall.sqlite").as_posix()))
    page = app.contents.pages.currentWidget()
    wait_for(lambda: page.picture.digest)
    assert list(page.picture.emitter_table.rows[1][2:5]) == [
        "brief, 300 µs",
        "20 dB in 100 kHz",
        "caught in 1 sweep(s)",
    ]


def test_a_range_is_logged_unasked_and_a_click_watches_its_microphone(app, private_home):
    page = scanned(app, "521M-523M")
    with LogReader(app.workspace.scan.log.path) as reader:
        (microphone,) = reader.summary().emitters
    assert private_home in app.workspace.scan.log.path.parents
    page.emitters.clicked.emit(page.picture.emitter_table.index(0, 0))
    assert app.workspace.tuning.watch.hertz == pytest.approx(microphone.latest.peak_hz, abs=1)
    assert microphone.latest.peak_hz == pytest.approx(522.2e6 * (1 - 40e-6), abs=3e3)


def test_a_log_opens_with_no_receiver_and_is_followed_as_it_grows(app, tmp_path):
    path = write_log(tmp_path / "hall.sqlite", 5, names={16: "<b>16"})
    app.workspace.open(OpenRequest(str(path)))
    page = app.contents.pages.currentWidget()
    wait_for(lambda: page.picture.digest and page.picture.digest.progress == 1)
    assert (len(page.waterfall.values), page.start.isEnabled()) == (5, False)
    assert "<b>16" in [row[1] for row in page.picture.channel_table.rows]
    write_log(path, 3, names={16: "<b>16"})
    wait_for(lambda: len(page.waterfall.values) == 8)
    assert not app.stale_plots()


def test_a_log_that_was_only_opened_is_not_added_to(app, tmp_path):
    path = write_log(tmp_path / "hall.sqlite", 2)
    app.workspace.open(OpenRequest(str(path)))
    scanned(app, "14")
    with LogReader(path) as reader:
        assert (reader.sweep_count(), app.workspace.scan.log.path != path) == (2, True)


def test_the_log_menu_opens_a_log_adds_to_it_and_starts_anew(app, answers, monkeypatch, tmp_path):
    path, log = write_log(tmp_path / "hall.sqlite", 2), app.workspace.scan.log
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    page = app.contents.pages.open("Scan")
    open_it, add_to, start_anew, _ = page.log_menu.actions()
    open_it.trigger()
    wait_for(lambda: page.waterfall.values is not None and len(page.waterfall.values) == 2)
    answers.append(tmp_path / "evening")
    add_to.trigger()
    scanned(app, "521M-523M")
    with LogReader(tmp_path / "evening.sqlite") as reader:
        assert reader.sweep_count() == 1
    start_anew.trigger()
    assert log.path is None


def test_a_clipped_sweep_is_warned_of_until_the_source_is_left(app, server, preferences):
    preferences.set("self_calibrate", False)
    server.radio.lines = {476.3e6: 2.0}
    app.contents.source_menu.connect_to(server.address)
    wait_for(lambda: app.workspace.source.live)
    page = app.contents.pages.open("Scan")
    app.type(page.target, "15")
    app.workspace.scan.quick = True
    page.start.click()
    wait_for(lambda: not app.workspace.scan.running and page.report.isEnabled())
    assert "The input clipped at" in app.contents.notice_line.text()
    app.workspace.source.stop_stream()
    assert "clipped" not in app.contents.notice_line.text()
    assert "The input clipped in 1 of 1 sweep(s)" in page.footnote.text()  # the log remembers


def test_a_mistyped_range_leaves_the_survey_on_show(app):
    app.workspace.open(OpenRequest("sim:band"))
    wait_for(lambda: app.workspace.source.live)
    page = app.contents.pages.open("Scan")
    app.type(page.target, "14-36")
    page.start.click()
    wait_for(lambda: page.picture.emitters)
    page.start.click()
    shown = page.picture.emitters, page.picture.frequency.limits
    for typed in "520-", "52M-526M", "4300M-4400M", "99":
        app.type(page.target, typed)
        assert (page.picture.emitters, page.picture.frequency.limits) == shown
