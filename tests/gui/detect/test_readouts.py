"""Every figure on screen describes the moment, the source and the settings in force."""

import time

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPlainTextEdit

from tests.gui.driver import CONTROL, LEFT, Key, spin, wait_for
from tests.helpers import capture, noise, write_pair
from tests.pilots import OFFSET, RATE, pilot_in_noise
from workbench import Settings, detect, open_recording
from workbench.bundled import FIRST_DEMO
from workbench.gui.models.detect import detection
from workbench.jobs.base import pacing
from workbench.jobs.opening.request import OpenRequest
from workbench.sensing.detect import cutter

PILOT_20 = 506_309_440.559


def hold(app, time_s):
    app.workspace.playback.hold_at(time_s)
    app.settle()
    return app.contents.page.answer.verdict


def sensitivity(app):
    app.settle()
    wait_for(app.contents.side.tuning.sensitivity.text)
    return app.contents.side.tuning.sensitivity.text()


@pytest.mark.slow
def test_the_verdict_holds_still_while_single_decisions_do_not(app, tmp_path):
    samples = pilot_in_noise(5, [(1.5, 3.5, -24)], seed=1, error_hz=2.6e3)
    app.open(write_pair(tmp_path / "x", samples, RATE, [capture(0, PILOT_20 - OFFSET)]))
    seen = {time_s: (hold(app, time_s).headline, app.moment.decision.detected) for time_s in np.arange(0, 5, 0.03)}
    off = [each for time_s, each in seen.items() if not 1.3 < time_s < 3.7]
    assert {headline for headline, _ in off} == {"○ NOT PRESENT"}
    assert any(detected for _, detected in off)
    assert {headline for time_s, (headline, _) in seen.items() if 1.7 < time_s < 3.3} == {"● LINE PRESENT"}
    verdict = hold(app, 3)
    assert (verdict.details, verdict.strength, verdict.caveat) == ("for 1.5 s · 506.312 MHz", "SNR −24 dB in 6 MHz", "")

    app.workspace.viewport.time.show(0, 1.2)
    app.workspace.noise.learn()
    assert (hold(app, 3).headline, verdict.caveat) == ("● SIGNAL PRESENT", "")
    assert "from 0.00 to 1.00 s of x.sigmf-meta" in app.contents.side.open("Noise").in_force.text()


def test_the_middle_of_a_long_transmission_does_not_claim_to_know_its_start(app, tmp_path):
    app.open(write_pair(tmp_path / "x", np.tile(pilot_in_noise(1, [(0, 1, -15)], seed=2), 40), RATE))
    assert hold(app, 39).details.startswith("over ")


def test_a_measured_alpha_is_predicted_for_and_does_not_outlive_its_source(app, preferences):
    app.open(FIRST_DEMO)
    assert sensitivity(app) == "Finds ATSC at -24.1 dB: meets 802.22"
    app.workspace.viewport.time.show(0.5, 1.1)
    panel = app.contents.side.open("Noise")
    app.settle()
    assert panel.alarms.text() == "T passed γ in 20 of 20 decisions. Noise alone would pass it in about 2."
    panel.use_alpha.click()
    predicted = float(sensitivity(app).split()[3])
    assert predicted == pytest.approx(-21, abs=1)  # γ is now the mean T of a −22 dB pilot
    assert app.contents.side.tuning.changes.text() == "Changed: threshold, α_w"
    assert preferences.settings == Settings()
    app.open(FIRST_DEMO)
    assert (app.workspace.tuning.settings, app.contents.side.tuning.changes.text()) == (Settings(), "Default settings")


def test_a_threshold_that_noise_passes_too_often_does_not_meet_802_22(app):
    app.open(FIRST_DEMO, given={"threshold": "paper"})
    assert sensitivity(app).endswith("misses 802.22")


def test_reset_to_defaults(app, preferences):
    app.open(FIRST_DEMO)
    panel = app.contents.side.tuning
    app.type(panel.false_rate, "0.1")
    app.type(app.page.sliders.sliders["nd"].entry, "12")
    assert (panel.changes.text(), preferences.settings.false_per_hour) == ("Changed: N_d, switch-ons", 0.1)
    panel.reset.click()
    assert (app.workspace.tuning.settings, preferences.settings, panel.reset.isEnabled()) == (
        Settings(),
        Settings(),
        False,
    )


def test_a_rivals_verdict_is_for_the_cursor_wherever_the_view_is(app):
    app.open(FIRST_DEMO)
    hold(app, 0.8)
    app.workspace.tuning.toggle_comparison("multiscale")
    app.wheel(app.page.trace, 0.05, 0, notches=9)
    assert app.workspace.viewport.time.high < 0.4
    start = app.moment.decision.time_s
    right = next(
        each for each in detect(open_recording(FIRST_DEMO), Settings(detector="multiscale")) if each.time_s == start
    )
    assert app.contents.side.rivals.lines["multiscale"].text().startswith(f"● Multiscale: T {right.statistic:.2f}")


def test_the_real_dwell_is_shown_and_802_22_only_for_television(app, tmp_path):
    app.open(write_pair(tmp_path / "x", noise(100_000), 1e6))
    assert app.contents.side.tuning.timing.text() == "30 dwells of 512 µs: 15.4 ms a decision"
    app.open(write_pair(tmp_path / "audio", noise(96_000).real.copy(), 48e3, datatype="rf32_le"))
    assert sensitivity(app).startswith("Finds a line at")


@pytest.mark.parametrize("typed", ["506.315M", "506.35M", "506.9M"])
def test_retyping_the_channel_goes_back_to_its_pilot(app, typed):
    app.open(FIRST_DEMO)
    panel = app.contents.side.tuning
    assert "Watching the TV pilot" in app.contents.notice_line.text()
    app.type(app.page.sliders.frequency, typed)
    assert "Watching" not in app.contents.notice_line.text()
    app.type(panel.channel, "20")
    assert app.workspace.tuning.watch.hertz == pytest.approx(PILOT_20)


def test_a_live_trace_keeps_what_it_has_drawn_when_the_machine_is_busy(app, monkeypatch):
    app.workspace.open(OpenRequest("sim"))
    wait_for(lambda: app.workspace.playback.time_s > 1 and app.workspace.detection.trace.progress == 1)
    monkeypatch.setattr(pacing.Pacer, "due", lambda _: True)  # as if each piece of work took long
    seen = []

    def note():
        trace = app.workspace.detection.trace
        seen.append((trace.progress, int(trace.judged.sum()), app.contents.side.decision.tally))

    drawn = app.workspace.detection.trace.judged.sum()
    app.workspace.detection.trace_changed.connect(note)
    app.workspace.workers.set_playing(False)
    wait_for(lambda: sum(progress < 0.5 for progress, _, _ in seen) >= 3)
    assert min(judged for _, judged, _ in seen) >= 0.8 * drawn
    assert not [tally for _, _, tally in seen if "working" in tally]


def test_the_trace_and_the_verdict_arrive_even_if_every_step_takes_longer_than_a_frame(app, monkeypatch):
    windows = cutter._windows
    monkeypatch.setattr(cutter, "_windows", lambda *arguments: time.sleep(0.03) or windows(*arguments))
    moment_with_rivals = detection.moment_with_rivals
    monkeypatch.setattr(
        detection, "moment_with_rivals", lambda *arguments: time.sleep(0.03) or moment_with_rivals(*arguments)
    )
    app.workspace.open(OpenRequest("sim"))
    wait_for(lambda: app.workspace.source.live)
    app.type(app.contents.page.sliders.sliders["nd"].entry, "100")
    wait_for(lambda: app.page.trace.threshold and np.isfinite(app.page.trace.line[1]).sum() > 5)
    wait_for(lambda: app.contents.page.answer.verdict.headline == "● SIGNAL PRESENT")


def test_space_pauses_unless_a_button_was_reached_with_tab(app, burst):
    app.open(burst)
    app.draw_box()
    panel = app.contents.side.open("Annotations")
    app.type(panel.label, "mine")
    app.press(Key.Key_S, CONTROL)
    panel.comment.setFocus()
    app.open(FIRST_DEMO)  # which disables the entry, so that the focus moves on
    QTest.keyClick(app.window.focusWidget(), Key.Key_Space)
    assert (app.workspace.playback.playing, app.workspace.document.modified) == (True, False)

    button = app.contents.side.open("Detector").find_line
    QTest.mouseClick(button, LEFT)
    QTest.keyClick(button, Key.Key_Space)
    assert not app.workspace.playback.playing
    pressed = []
    button.clicked.connect(lambda: pressed.append(True))
    app.contents.side.tuning.channels.plans.setFocus()
    QTest.keyClick(app.window.focusWidget(), Key.Key_Tab)
    QTest.keyClick(app.window.focusWidget(), Key.Key_Space)
    assert (app.workspace.playback.playing, len(pressed)) == (False, 1)


def test_messages_keep_their_own_colour_give_way_and_are_listed(app, burst):
    app.open(burst)
    line, panel = app.contents.notice_line, app.contents.side.tuning
    app.type(panel.hop, "<b>many")
    assert [colour for _, colour in line.parts()] == ["error", "muted"]
    app.press(Key.Key_B, CONTROL)
    app.press(Key.Key_S, CONTROL)
    assert ("Saved" in line.text(), {colour for _, colour in line.parts()}) == (True, {"muted"})
    app.type(panel.hop, "many")
    app.page.sliders.sliders["nd"].slider.setValue(5)
    assert "Cannot read" not in line.text()
    app.press(Key.Key_C)
    app.open(FIRST_DEMO)
    assert line.text() == "Watching the TV pilot in the span."
    listed = line.show_history().findChild(QPlainTextEdit).toPlainText()
    assert ("Cannot read '<b>many'" in listed, "Saved" in listed) == (True, True)
    spin(0)
