"""The presentation and the guided tour."""

import pytest
from PySide6.QtTest import QTest

from tests.gui.driver import CONTROL, Key, spin, wait_for
from workbench.jobs.opening.request import OpenRequest


def press(app, key, *modifiers):
    QTest.keyClick(app.window.focusWidget() or app.window, key, *modifiers)


def test_the_presentation_is_a_view_of_its_own_and_keys_drive_the_simulator(app):
    app.workspace.open(OpenRequest("sim"))
    wait_for(lambda: app.workspace.source.live)
    app.press(Key.Key_F11)
    page, viewport = app.contents.presentation.page, app.workspace.viewport
    assert (app.window.isFullScreen(), app.page.isVisible(), page.controls.isVisible()) == (True, False, False)
    wait_for(lambda: page.verdict.headline == "● SIGNAL PRESENT" and page.partial.values is not None)
    assert (viewport.time.length, viewport.frequency.length) == pytest.approx((15, 60e3))
    for key in Key.Key_Down, Key.Key_Down, Key.Key_Up, Key.Key_Down:
        press(app, key)
    assert (app.workspace.receiver.scene.snr_db, page.snr.figure) == (-22, "−22 dB")
    scale = page.trace.box.viewRange()[1]
    press(app, Key.Key_S)
    wait_for(lambda: page.verdict.headline == "○ NOT PRESENT")
    assert (page.snr.figure, viewport.time.length) == ("off", pytest.approx(15))
    assert page.trace.box.viewRange()[1] == pytest.approx(scale, abs=0.25)
    assert "simulator's signal" in page.trace.legend()[-1][0]
    press(app, Key.Key_K)
    assert page.controls.isVisible()
    press(app, Key.Key_Escape)
    assert (app.window.isFullScreen(), app.page.isVisible(), viewport.time.length < 2) == (False, True, True)
    press(app, Key.Key_Down)
    assert app.workspace.receiver.scene.snr_db == -22


def test_choosing_a_page_leaves_the_presentation(app, burst):
    app.press(Key.Key_F11)
    app.open(burst)
    assert app.contents.presentation.page.isVisible()
    press(app, Key.Key_3, CONTROL)
    assert (app.window.menuBar().isVisible(), app.contents.presentation.page.isVisible()) == (True, False)


def test_the_captions_speak_of_one_pilot_only_where_there_is_one(app):
    app.press(Key.Key_F11)
    page = app.contents.presentation.page
    for address, has_one_pilot in ("sim:dvbt", False), ("sim:atsc", True):
        app.workspace.open(OpenRequest(address))
        wait_for(lambda wanted=has_one_pilot: app.workspace.source.live and app.workspace.tuning.on_ofdm != wanted)
        assert ["a pilot" in caption.text() for caption in page.captions] == [has_one_pilot] * 3


def test_the_simulated_transmitter_follows_a_channel_or_is_said_not_to(app):
    app.workspace.open(OpenRequest("sim"))
    wait_for(lambda: app.workspace.source.live)
    app.type(app.contents.side.tuning.channel, "31")
    assert "moved to channel 31" in app.contents.notice_line.text()
    wait_for(lambda: "572.309 MHz" in app.contents.page.answer.verdict.details)
    app.type(app.contents.page.sliders.frequency, "572.9M")
    assert "transmitter is at 572.309441 MHz, outside the band" in app.contents.notice_line.text()


def test_the_tour_is_offered_once_and_shows_what_it_speaks_of(app, preferences):
    tour = app.contents.tour
    tour.offer_once()
    app.open(None)
    press(app, Key.Key_Return)
    wait_for(lambda: app.workspace.source.live)
    said = []
    while tour.isVisible():
        assert app.window.rect().contains(tour.geometry())
        scene = app.workspace.receiver.scene
        said.append((tour.text.text(), scene.snr_db if scene.on else None))
        press(app, Key.Key_Return)
    assert [snr_db for _, snr_db in said] == [-5, -5, -5, None, -22, -22]
    assert all(any(symbol in text for text, _ in said) for symbol in ("M is", "C shows", "T adds", "γ"))
    assert app.workspace.playback.playing
    tour.start()
    wait_for(tour.isVisible)
    press(app, Key.Key_Escape)
    assert not tour.isVisible()
    tour.offer_once()
    app.open(None)
    spin(0)
    assert (tour.isVisible(), preferences.get("toured", False)) == (False, True)


def test_the_tour_moves_with_its_target_and_leaves_a_banner_clear(app):
    tour, banner = app.contents.tour, app.contents.banner
    tour.offer_once()
    app.open(None)
    banner.report("Edits were never saved.")
    spin(0.05)
    assert tour.isVisible()
    assert tour.y() >= banner.mapTo(app.window, banner.rect().bottomLeft()).y()
