import sys

import pytest
import sigmf
from PySide6.QtTest import QTest

from tests.gui.driver import Key, spin, wait_for
from tests.stand_ins.radio import PILOT_20
from workbench import detect, open_recording
from workbench.sources.live import stream


def connect(app, address):
    app.contents.source_menu.connect_to(address)
    wait_for(lambda: app.workspace.source.live and app.workspace.detection.moment)


def headline(app):
    return app.contents.page.answer.verdict.headline


def record_for(app, folder, seconds):
    app.workspace.recording.set_folder(folder)
    app.press(Key.Key_R)
    newest = app.workspace.source.stream.timeline()  # on a busy machine, the display is behind it
    before = newest.stop / newest.sample_rate
    wait_for(lambda: app.workspace.playback.time_s > before + seconds)


def saved(app):
    wait_for(lambda: not app.workspace.recording.active)
    recording = sigmf.fromfile(app.workspace.recording.last_path)
    recording.validate()
    return recording


def test_plug_in_pick_a_channel_and_see_the_verdict(app, dongle):
    dongle.set(stations={PILOT_20 + 60e6: 0.02})
    menu = app.contents.source_menu
    menu.aboutToShow.emit()
    wait_for(lambda: "SN0" in menu.attached_actions[0].text())
    menu.aboutToHide.emit()
    menu.attached_actions[0].trigger()
    wait_for(lambda: app.workspace.detection.moment)
    app.type(app.contents.side.tuning.channel, "30")
    wait_for(lambda: (moment := app.workspace.detection.moment) and moment.decision.statistic > 10)
    wait_for(lambda: not app.workspace.receiver.self_calibration.busy)
    wait_for(lambda: dongle["center_hz"] == pytest.approx(PILOT_20 + 60.25e6, abs=500))
    wait_for(lambda: headline(app).startswith("●"))

    panel = app.contents.side.open("Radio")
    for control, key in (panel.gain.slider, Key.Key_End), (panel.rate, Key.Key_Home):
        control.setFocus()
        QTest.keyClick(control, key)
    wait_for(lambda: (moment := app.workspace.detection.moment) and moment.plan.source_rate < 3e5)
    assert (dongle["lna_step"], app.workspace.detection.moment.offset_hz) == (15, pytest.approx(-62.5e3, abs=1))
    app.window.close()


def test_one_click_centres_the_band_on_an_offset_station(app, server):
    server.radio.lines = {PILOT_20 + 61e3: 0.01}
    connect(app, server.address)
    wait_for(lambda: app.workspace.playback.time_s > 0.3)
    app.contents.side.tuning.find_line.click()
    wait_for(lambda: app.workspace.tuning.watch.hertz == pytest.approx(PILOT_20 + 61e3, abs=500))
    wait_for(lambda: headline(app).startswith("●"))


def test_the_simulator_counts_against_its_truth_even_while_paused(app):
    connect(app, "sim:atsc")
    side, walk = app.contents.side, app.workspace.live_decisions
    wait_for(lambda: walk.tally.hits >= 10)
    assert "signal ON" in app.page.answer.truth.truth.text()
    app.press(Key.Key_Space)
    frozen = app.workspace.source.timeline
    side.open("Scene").switches["on"].click()
    wait_for(lambda: walk.tally.without_signal >= 30)
    assert app.workspace.source.timeline is frozen
    assert walk.tally.hits == walk.tally.with_signal
    assert walk.tally.false_alarms < 12
    assert f"of {walk.tally.without_signal}" in app.page.answer.truth.score.text()
    app.type(side.open("Scene").sliders["snr_db"].entry, "-12")
    wait_for(lambda: walk.tally.with_signal == 0)
    assert app.workspace.receiver.scene.snr_db == -12


@pytest.mark.filterwarnings("ignore:Using the detector settings")
def test_record_keeps_the_pre_trigger_and_replays_the_decisions_shown(app, tmp_path):
    connect(app, "sim:atsc,snr=-25")
    app.type(app.contents.page.sliders.sliders["nd"].entry, "20")
    app.type(app.contents.side.open("Radio").recording.pre_roll, "0.5")
    shown = {}

    def note():
        if (moment := app.workspace.detection.moment) and moment.plan.dwells == 20:
            shown[moment.decision.sample_start] = moment.decision

    app.workspace.detection.moment_changed.connect(note)
    wait_for(lambda: app.workspace.playback.time_s > 1)
    record_for(app, tmp_path, 0.4)
    app.press(Key.Key_M)
    assert "REC" in app.contents.status.recording.text()
    app.press(Key.Key_R)
    recording = saved(app)
    (marker,) = recording.get_annotations()
    assert 0.85 < marker["core:sample_start"] / 2.048e6 <= recording.sample_count / 2.048e6

    timeline, replayed = app.workspace.source.stream.timeline(), open_recording(app.workspace.recording.last_path)
    held = timeline.read_stored(timeline.start, timeline.stop - timeline.start).tobytes()
    origin = timeline.start + held.index(replayed.read_stored(0, None).tobytes()) // 2
    pairs = [
        (d, shown[d.sample_start + origin]) for d in list(detect(replayed))[1:-1] if d.sample_start + origin in shown
    ]
    assert len(pairs) >= 5
    assert [d.statistic for d, _ in pairs] == pytest.approx([live.statistic for _, live in pairs], rel=1e-4)
    assert [d.detected for d, _ in pairs] == [live.detected for _, live in pairs]


def test_armed_recording_waits_for_a_signal(app, tmp_path):
    connect(app, "sim:atsc,off")
    app.contents.side.open("Radio").recording.on_detection.click()
    record_for(app, tmp_path, 0.5)
    assert not list(tmp_path.glob("*.sigmf-data"))
    app.contents.side.open("Scene").switches["on"].click()
    wait_for(lambda: app.workspace.recording.recorder.seconds > 0.8)
    app.press(Key.Key_R)
    assert [a["core:label"] for a in saved(app).get_annotations()] == ["Trigger"]


@pytest.mark.parametrize("fault", [pytest.param("stalled", marks=pytest.mark.slow), "hang_up"])
def test_a_lost_stream_clears_the_verdict_and_comes_back_with_its_recording(app, server, preferences, tmp_path, fault):
    preferences.set("self_calibrate", False)
    connect(app, server.address)
    record_for(app, tmp_path, 0.2)
    commands = len(server.commands)
    setattr(server, fault, True)
    wait_for(app.contents.banner.isVisible)
    spin(0.2)
    assert (headline(app), app.contents.banner.remedy.text()) == ("NO VERDICT", "Disconnect")
    wait_for(lambda: len(server.commands) > commands)  # it has connected again
    server.stalled = False
    wait_for(lambda: headline(app).startswith("●") and not app.contents.banner.isVisible())
    wait_for(lambda: app.workspace.recording.recorder.lost_samples)
    app.press(Key.Key_R)
    assert len(saved(app).get_captures()) == 2


def test_closing_while_recording_saves(app, tmp_path):
    connect(app, "sim")
    record_for(app, tmp_path, 0.2)
    app.window.close()
    assert saved(app).sample_count > 400_000


def test_files_still_open_when_the_driver_cannot_load(app, monkeypatch, burst):
    monkeypatch.setitem(sys.modules, "rtlsdr", None)
    app.contents.source_menu.connect_to("rtlsdr")
    wait_for(lambda: "driver did not load" in app.contents.banner.message.text())
    app.open(burst)
    assert app.moment
    assert not app.contents.banner.isVisible()


def test_a_short_stall_is_reported_and_passes_without_reconnecting(app, server, preferences, monkeypatch):
    monkeypatch.setattr(stream, "_DEAD_S", 600)  # so that a busy machine changes nothing
    preferences.set("self_calibrate", False)
    connect(app, server.address)
    commands, server.stalled = list(server.commands), True
    wait_for(lambda: "stalled" in app.contents.banner.message.text())
    server.stalled = False
    wait_for(lambda: headline(app).startswith("●") and not app.contents.banner.isVisible())
    assert server.commands == commands
