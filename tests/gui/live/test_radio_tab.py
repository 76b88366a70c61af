import json
import os
import threading

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog

from tests.gui.driver import LEFT, PLAIN, Key, spin, wait_for
from tests.helpers import noise, stored, tone
from tests.stand_ins.radio import PILOT_20
from workbench import detect, open_recording
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.opening.overrides import Overrides
from workbench.storage.preferences import Preferences


def radio_tab(app, address, **request):
    app.workspace.open(OpenRequest(address, **request))
    wait_for(lambda: app.workspace.source.live and app.workspace.detection.moment)
    return app.contents.side.open("Radio")


def scroll(dial, power, notches):
    place, no_button = dial.cell_of(power).center(), Qt.MouseButton.NoButton
    turn = QPoint(0, 120 * notches)
    QApplication.sendEvent(
        dial, QWheelEvent(place, QPointF(), QPoint(), turn, no_button, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
    )


def test_the_dial_tunes_digit_by_digit(app):
    dial, receiver = radio_tab(app, "sim").dial, app.workspace.receiver
    scroll(dial, 6, -7)
    assert (dial.hertz, receiver.settings.center_hz) == (499_309_441, 499_559_441)
    scroll(dial, 9, 2)  # beyond the tuner
    assert (dial.hertz, "cannot reach" in app.workspace.notices.current[0][1]) == (499_309_441, True)
    app.window.activateWindow()
    QTest.mouseClick(dial, LEFT, PLAIN, dial.cell_of(8).center().toPoint())
    QTest.keyClicks(dial, "000")
    assert dial.hertz == 99_309_441  # the others were out of reach
    for key in Key.Key_Left, Key.Key_Left, Key.Key_5, Key.Key_Up, Key.Key_Up, Key.Key_Right, Key.Key_Down:
        QTest.keyClick(dial, key)
    assert app.workspace.tuning.watch.hertz == dial.hertz == 52_209_441


def test_the_meter_follows_the_gain_and_warns_of_clipping(app):
    gain = radio_tab(app, "sim:noise").gain
    gain.slider.setValue(11)
    wait_for(lambda: not app.workspace.source.stream.settling)
    spin(0.25)
    quiet = gain.meter.level
    gain.auto.click()
    wait_for(lambda: gain.meter.level.mean_dbfs == pytest.approx(quiet.mean_dbfs + 29.7 - 19.7, abs=0.5))
    gain.slider.setValue(gain.slider.maximum())
    wait_for(lambda: gain.level.text() == "Clipping")
    assert (gain.gain.text(), gain.auto.isChecked(), quiet.clips) == ("Gain 49.6 dB", False, False)


def test_bookmarks_are_kept_beside_what_cannot_be_read(app, preferences, tmp_path, monkeypatch):
    odd = ["text", {"frequency_hz": "high", "name": "x"}, {"frequency_hz": 1e8, "name": "FM", "colour": "red"}]
    preferences.set("bookmarks", odd)
    panel = radio_tab(app, "sim")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("<b>TV</b>", True))
    panel.bookmarks.button.click()
    assert panel.bookmarks.choices.currentText() == "<b>TV</b>  506.309441 MHz"
    QTest.keyClick(panel.bookmarks.choices, Key.Key_Up)
    assert panel.dial.hertz == 100_000_000
    preferences.save()
    assert Preferences(tmp_path / "settings.json").get("bookmarks", [])[:3] == odd
    panel.bookmarks.button.click()
    assert [bookmark.name for bookmark in app.workspace.receiver.bookmarks.all] == ["<b>TV</b>"]


def test_a_servers_settings_stay_as_found_until_they_are_chosen(app, server, preferences):
    preferences.set("receiver", {"rate": 2.4e6, "gain_db": 49.6, "ppm": 30})  # the USB dongle's
    preferences.set("self_calibrate", False)
    app.contents.source_menu.connect_to(server.address)
    wait_for(lambda: app.workspace.source.live)
    panel = app.contents.side.open("Radio")
    assert (panel.gain.gain.text(), panel.ppm.text(), dict(server.commands).keys()) == (
        "Gain as found",
        "",
        {1, 2, 7},
    )
    app.type(panel.ppm, "0")
    wait_for(lambda: (5, 0) in server.commands)
    assert app.workspace.receiver.request_for(server.address).receiver == {"ppm": 0}


@pytest.mark.filterwarnings("ignore:Using the detector settings")
def test_it_calibrates_itself_again_after_a_change_and_each_recording_replays_alike(app, dongle, tmp_path):
    dongle.set(spurs={-250e3: 0.03, 300e3: 0.03}, stations={})
    panel, workspace, shown = radio_tab(app, "rtlsdr"), app.workspace, []
    first = workspace.tuning.reference
    assert (first is not None, "2 spur" in panel.calibration.text()) == (True, True)
    assert abs(workspace.detection.moment.offset_hz + 250e3) > 20e3
    workspace.recording.set_folder(tmp_path)
    workspace.recording.toggle()
    panel.gain.slider.setValue(3)
    wait_for(lambda: workspace.tuning.reference not in (first, None))
    second = workspace.tuning.reference
    start = workspace.source.stream.timeline().references[-1][0]

    def note():
        moment = workspace.detection.moment
        if moment and moment.plan.reference is second and moment.decision.sample_start > start:
            shown.append(moment.decision)

    workspace.detection.moment_changed.connect(note)
    wait_for(lambda: len({decision.sample_start for decision in shown}) > 5)
    spin(0.1)
    panel.self_calibrate.click()
    wait_for(lambda: workspace.tuning.reference is None)
    paths = workspace.recording.recorder.paths
    app.window.close()
    assert ["scs:noise_reference" in json.loads(path.read_text())["global"] for path in paths[:2]] == [True, True]
    replayed = [(d.statistic, d.threshold) for d in detect(open_recording(paths[1]))]
    live = [(d.statistic, d.threshold) for d in shown[2:5]]
    assert all(any(pair == pytest.approx(other, rel=1e-4) for other in replayed) for pair in live)


def test_a_fixed_centre_stays_and_an_opened_recording_brings_its_calibration(app, cli, dongle, tmp_path):
    assert cli("record", "rtlsdr", "--duration", "0.1", "--output", tmp_path / "r").status == 0
    app.open(tmp_path / "r.sigmf-meta")
    assert app.moment.plan.reference is not None
    panel = radio_tab(app, "rtlsdr", overrides=Overrides(center=PILOT_20 + 200e3))
    assert (panel.self_calibrate.isChecked(), app.workspace.tuning.reference) == (False, None)
    app.window.close()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs FIFOs")
def test_the_window_plays_a_pipe(app, tmp_path):
    os.mkfifo(path := tmp_path / "fifo")
    data = stored(0.1 * noise(500_000) + tone(500_000, 0.2, 0.02), "cf32_le")
    threading.Thread(target=path.write_bytes, args=(data,), name="stand-in writer").start()
    panel = radio_tab(app, str(path), overrides=Overrides(rate=500e3, datatype="cf32_le"))
    assert (panel.dial.isEnabled(), panel.gain.slider.isEnabled()) == (False, False)
    assert app.workspace.detection.moment.offset_hz == pytest.approx(100e3, abs=200)
    wait_for(lambda: app.workspace.source.stream is None)
    assert (app.workspace.source.timeline.stop, app.contents.banner.isVisible()) == (500_000, False)


def test_a_receivers_port_filter_stages_and_converter_are_set_in_the_window(app, soapy_log):
    front = radio_tab(app, "soapy:driver=hackrf,like=lime", self_calibrate=False).front_end
    stream, receiver = app.workspace.source.stream, app.workspace.receiver
    assert (front.antenna.currentText(), front.filter.isVisible()) == ("LNAL", False)
    QTest.keyClick(front.antenna, Key.Key_Down)
    label, slider = next(row for stage, row in front.stages.items() if stage.name == "PGA")
    slider.setValue(0)
    app.type(front.converter, "-9750")  # the dial cannot stay, so the receiver does
    wait_for(lambda: not stream.settling and receiver.settings.in_force("antenna") == "LNAW")
    facts = stream.timeline().segments[-1].receiver
    assert (facts["antenna"], facts["stage_gains_db"]["PGA"], facts["converter_offset_hz"]) == ("LNAW", -12, -9750e6)
    assert (label.text(), receiver.watched_hz) == ("PGA -12", pytest.approx(PILOT_20 + 9750e6, abs=1e3))


def test_narrowing_the_filter_keeps_the_band_inside_it(app, soapy_log):
    panel, receiver = radio_tab(app, "soapy:driver=hackrf,like=sdrplay", self_calibrate=False), app.workspace.receiver
    assert panel.front_end.filter.placeholderText() == "auto: 1.536 MHz"
    watched_hz = receiver.watched_hz
    app.type(panel.front_end.filter, "300k")
    wait_for(lambda: receiver.settings.span_hz == 300e3)
    assert (receiver.watched_hz, abs(watched_hz - receiver.settings.center_hz) < 120e3) == (watched_hz, True)
    app.type(panel.front_end.filter, "")
    wait_for(lambda: receiver.settings.span_hz == 1536e3)
