"""The Scan page's gaps, frequencies, alerts and levels in dBm."""

import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QFileDialog

import workbench
from tests.gui.driver import wait_for
from tests.surveys import SETUP, made_up_sweep, write_log
from tests.sweep_tables import band, between, write_table
from workbench.gui.views.scan.known_level import KnownLevelDialog
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.scan.log_reader import LogReader


def showing(app, path):
    app.workspace.open(OpenRequest(str(path)))
    page = app.contents.pages.currentWidget()
    page.tabs.setCurrentWidget(page.panel)
    wait_for(lambda: page.white_space.space)
    return page


def pressed(page, button):
    page.white_space.clear()
    button.click()
    wait_for(lambda: page.white_space.result)
    return page.white_space.frequency_table.rows


def test_an_import_gives_the_commands_gaps_and_frequencies_and_hands_them_over(app, answers, preferences, tmp_path):
    hertz, levels = band(sweeps=3)
    levels[1, between(hertz, 480, 480.1)] += 20
    page = showing(app, table := write_table(tmp_path / "hall.csv", hertz, levels, "rtl_power"))
    assert (page.picture.emitter_table.rows[0][2], len(page.waterfall.values)) == ("levels only", 3)
    assert ("not a licence" in page.footnote.text(), "hall.csv has levels only" in page.footnote.text()) == (True, True)
    for name, text in {
        "ranges": "472-488",
        "excluded": "475-476",
        "count": "4",
        "kept_hz": "485.1",
        "step_hz": "0",
    }.items():
        app.type(page.panel.entries[name], text)
    assert (page.panel.entries["step_hz"].text(), "tuning step" in app.contents.notice_line.text()) == ("25k", True)
    page.panel.presets.activated.emit(2)
    assert [row[:2] for row in page.white_space.gap_table.rows] == [
        ["472.000", "475.000"],
        ["476.000", "479.737"],
        ["480.363", "488.000"],
    ]
    rows = pressed(page, page.panel.choose)
    expected = workbench.coordinate(table, 4, range="472-488", exclude="475-476", keep=485.1e6, spacing="in-ear")
    assert [float(row[1]) for row in rows] == [*(each.frequency_hz / 1e6 for each in expected), 485.1]
    assert f"{rows[0][1]} MHz (1)" in page.spectrum.readout(QPointF(expected[0].frequency_hz, -90))
    assert not app.stale_plots()
    answers.extend([tmp_path / "list.csv", tmp_path / "gaps.csv", tmp_path / "hall.html"])
    for action in page.report_menu.frequencies, page.report_menu.gaps, page.report_menu.formats["html"]:
        action.trigger()
    app.settle()
    listed, gaps = (
        list(csv.DictReader((tmp_path / name).read_text(encoding="utf-8-sig").splitlines()))
        for name in ("list.csv", "gaps.csv")
    )
    assert ([int(row["frequency_hz"]) / 1e6 for row in listed], len(gaps)) == ([float(row[1]) for row in rows], 3)
    assert f"<td>1</td><td>{rows[0][1]}</td>" in (tmp_path / "hall.html").read_text(encoding="utf-8")
    app.type(page.panel.entries["kept_hz"], "485.1, 485.3")
    assert "earlier settings" in page.panel.frequencies_heading.text()
    assert "200 kHz from the carrier at 485.300" in pressed(page, page.panel.check)[0][3]
    assert preferences.get("equipment", {})["spacing"] == "375k,275k,100k"


def test_scans_combine_and_one_that_cannot_be_read_takes_nothing_with_it(app, monkeypatch, tmp_path):
    page, failures = showing(app, write_log(tmp_path / "log", 2, channels=[18])), []
    app.workspace.notices.failed.connect(failures.append)
    (tmp_path / "notes.txt").write_text("Doors at seven.", encoding="utf-8")
    for other in write_table(tmp_path / "t.csv", *band(510, 520)), tmp_path / "notes.txt":
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_, other=other: ([str(other)], ""))
        page.compare_menu.combine.trigger()
        app.settle()
        assert [(row[0], row[4]) for row in page.white_space.gap_table.rows] == [
            ("494.000", ""),
            ("510.000", "levels only"),
        ]
    assert (len(failures), "notes.txt is not" in failures[0], len(page.waterfall.values)) == (1, True, 3)
    assert "499.975–510.000 MHz was not measured" in page.footnote.text()


def test_chosen_frequencies_stay_put_as_the_log_grows_and_go_with_it(app, tmp_path):
    page = showing(app, path := write_log(tmp_path / "log", 1, channels=[17]))
    for name, text in {"ranges": "490.1-490.15", "count": "1"}.items():
        app.type(page.panel.entries[name], text)
    ((_, chosen, _, note),) = pressed(page, page.panel.choose)
    assert (note, bool(made_up_sweep(1, channels=[17]).emitters)) == ("", True)
    write_log(path, 1, channels=[17])
    app.workspace.scan.log.refresh()
    wait_for(lambda: page.white_space.frequency_table.rows[0][3].startswith("now on or beside a signal seen at 490.1"))
    assert page.white_space.frequency_table.rows[0][1] == chosen
    showing(app, write_log(tmp_path / "elsewhere", 1))
    assert (page.white_space.result, app.workspace.scan.lookout.chosen_hz) == (None, [])


def sweep(app, page, target):
    app.type(page.target, target)
    page.start.click()
    wait_for(lambda: not app.workspace.scan.running and page.white_space.space)


def live_page(app):
    page = app.contents.pages.open("Scan")
    app.workspace.open(OpenRequest("sim:band"))
    wait_for(page.start.isEnabled)
    return page


@pytest.mark.slow
def test_something_new_on_a_chosen_frequency_raises_a_notice_and_is_logged(app, tmp_path):
    page = live_page(app)
    showing(app, write_table(tmp_path / "yesterday.csv", *band(520, 524)))
    for name, text in {"ranges": "522.15-522.25", "count": "1"}.items():
        app.type(page.panel.entries[name], text)
    chosen = pressed(page, page.panel.choose)[0][1]
    page.compare_menu.since_now.trigger()
    sweep(app, page, "521M-523M")
    assert any(f"On the chosen {chosen} MHz: a signal at 522.2" in text for _, text in app.workspace.notices.current)
    assert (page.picture.emitter_table.rows[0][2], page.tabs.tabText(2)) == ("NEW unnamed", "Alerts (1)")
    with LogReader(app.workspace.scan.log.path) as reader:
        assert [each.chosen_hz / 1e6 for each in reader.summary().alerts] == [float(chosen)]
    page.tabs.tabBarClicked.emit(2)
    page.compare_menu.no_marks.trigger()
    assert not any("On the chosen" in text for _, text in app.workspace.notices.current)
    assert page.picture.emitter_table.rows[0][2] == "unnamed"


@pytest.mark.slow
def test_a_known_level_turns_the_page_to_dbm_until_the_gain_differs(app, answers, tmp_path):
    page, levels = live_page(app), app.workspace.scan.levels
    app.workspace.receiver.change(gain_db=29.7)
    showing(
        app, write_log(tmp_path / "log", 1, setup=replace(SETUP, receiver="Simulated RTL-SDR", sample_rate=2.048e6))
    )
    in_dbfs = float(page.white_space.gap_table.rows[0][3])
    page.levels_menu.measure.trigger()
    dialog = page.findChild(KnownLevelDialog)
    dialog.frequency.setText("522.2")
    app.type(dialog.level, "loud")
    assert "Cannot read" in dialog.problem.text()
    app.type(dialog.level, "-60 dBm")
    wait_for(lambda: page.white_space.space.digest.unit == "dBm")
    assert float(page.white_space.gap_table.rows[0][3]) - in_dbfs == pytest.approx(-60 + 15.3, abs=0.4)
    assert page.spectrum.left.labelText == "dBm/25 kHz"
    watch = app.page.spectrum
    assert (watch.left.labelText, watch.readout(QPointF(0, -20))[-9:-6]) == ("dBm", "-64")
    app.workspace.receiver.change(gain_db=20.7)
    wait_for(lambda: levels.unit == "dBFS")
    assert ("not 20.7 dB" in app.contents.notice_line.text(), page.picture.unit) == (True, "dBm")
    assert (watch.left.labelText, watch.readout(QPointF(0, -20))[-10:]) == ("dBFS", "-20.0 dBFS")
    answers.append("Forget them")
    page.levels_menu.forget.trigger()
    wait_for(lambda: page.picture.unit == "dBFS")
