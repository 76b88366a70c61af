"""The first screen is calm, and each of the three uses needs only clicks and keys."""

import json
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QScrollArea,
    QTabBar,
    QWidget,
)

from tests.gui.driver import CONTROL, LEFT, Key, spin, wait_for
from tests.helpers import noise, write_pair
from workbench.bundled import FIRST_DEMO
from workbench.gui.assembly import open_window

CONTROLS = QAbstractButton | QAbstractSlider | QAbstractSpinBox | QComboBox | QLineEdit


def visible(window, kind):
    return [each for each in window.findChildren(QWidget) if isinstance(each, kind) and each.isVisible()]


def show(app, source, size=(1366, 768)):
    app.window.resize(*size)
    if source == "sim":
        app.contents.source_menu.connect_to("sim")
        wait_for(lambda: app.workspace.source.live and app.page.partial.values is not None)
    else:
        app.open(FIRST_DEMO)
    spin(0.1)


def click(app, text):
    def buttons():
        return [each for each in visible(app.window, QAbstractButton) if each.text().replace("&", "") == text]

    wait_for(buttons)
    QTest.mouseClick(*buttons(), LEFT)


def menu_of(action):
    """After `action.menu()`, PySide 6.8 deletes the menu along with the action's wrapper."""
    menus = (each for each in QApplication.allWidgets() if isinstance(each, QMenu))
    return next((menu for menu in menus if menu.menuAction() == action), None)


def choose(menu, *texts):
    """Go through a menu that is open, by clicks."""
    for text in texts:
        (action,) = [each for each in menu.actions() if each.text().replace("&", "").startswith(text)]
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        if menu := menu_of(action):
            wait_for(menu.isVisible)


def choose_from_the_bar(app, title, *texts):
    bar = app.window.menuBar()
    (action,) = [each for each in bar.actions() if each.text().replace("&", "") == title]
    QTest.mouseClick(bar, LEFT, pos=bar.actionGeometry(action).center())
    wait_for(menu_of(action).isVisible)
    choose(menu_of(action), *texts)


def type_keys(app, keys, modifiers=Qt.KeyboardModifier.NoModifier):
    """To whatever has the focus, as a keyboard does."""
    wait_for(lambda: app.window.activateWindow() or QApplication.focusWidget())
    for key in keys:
        QTest.keyClick(QApplication.focusWidget(), key, modifiers)


def open_through_the_dialog(app, path):
    def answer():
        if dialog := QApplication.activeModalWidget():
            watching.stop()
            QApplication.clipboard().setText(str(path))
            QTest.keyClick(dialog.findChild(QLineEdit, "fileNameEdit"), Key.Key_V, CONTROL)
            QTest.mouseClick(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Open), LEFT)
            if dialog.isVisible():  # it refused the name, and the test would wait in it for ever
                dialog.reject()

    watching = QTimer(interval=10, timeout=answer)
    watching.start()
    click(app, "Open")


@pytest.mark.parametrize("source", ["file", "sim"])
def test_the_four_pictures_have_most_of_the_window_and_few_controls_show(app, source):
    show(app, source)
    page, window = app.page, app.window
    pictures = page.waterfall, page.partial, page.covariance, page.trace
    assert sum(each.width() * each.height() for each in pictures) >= 0.7 * 1366 * 768 == 0.7 * window.width() * 768
    assert min(size for each in pictures[1:3] for size in (each.box.width(), each.box.height())) >= 240
    tabs, seeking = sum(bar.count() for bar in visible(window, QTabBar)), 1
    assert len(visible(window, CONTROLS)) + tabs + len(window.menuBar().actions()) + seeking <= 24
    in_sight = [page.sliders.frequency, *(each.slider for each in page.sliders.sliders.values())]
    assert all(each.isVisible() for each in in_sight)
    has_record = "Record" in [each.text() for each in visible(window, QAbstractButton)]
    assert (has_record, app.contents.gain.slider.isVisible()) == (source == "sim",) * 2


def assert_nothing_clips_or_overlaps(window):
    spin(0.05)
    # A panel that scrolls may run on below its view, but never beside it.
    parts = [each for each in visible(window, CONTROLS | QLabel) if not isinstance(each.parent(), CONTROLS | QTabBar)]
    places = [each.visibleRegion().boundingRect().translated(each.mapTo(window, QPoint())) for each in parts]
    assert (window.width(), window.height()) == (1024, 600)
    assert [
        area.accessibleName() for area in visible(window, QScrollArea) if area.horizontalScrollBar().maximum()
    ] == []
    assert all(place.width() in (0, each.width()) for each, place in zip(parts, places, strict=True))
    assert not any(one.intersects(other) for k, one in enumerate(places) for other in places[:k])
    texts = [each for each in parts if isinstance(each, QAbstractButton) or not getattr(each, "wordWrap", lambda: 1)()]
    assert [each.text() for each in texts if each.width() < each.sizeHint().width()] == []


@pytest.mark.parametrize(("source", "theme"), [("file", "dark"), ("sim", "light")])
@pytest.mark.parametrize("stretch", [100, 120])
def test_nothing_clips_or_overlaps_on_a_small_screen(app, preferences, source, theme, stretch):
    before, font = QApplication.font(), QApplication.font()
    font.setStretch(stretch)
    QApplication.setFont(font)
    preferences.set("theme", theme)
    try:
        with open_window(preferences) as contents:
            small = type(app)(contents)
            show(small, source, (1024, 600))
            assert_nothing_clips_or_overlaps(window := contents.window)
            assert all(not each.visibleRegion().isEmpty() for each in visible(window, CONTROLS | QLabel))
            click(small, "More")
            for index in filter(contents.side.tabs.isTabVisible, range(contents.side.tabs.count())):
                contents.side.tabs.setCurrentIndex(index)
                assert_nothing_clips_or_overlaps(window)
            for page in "Scan", "Lab":
                contents.pages.open(page)
                assert_nothing_clips_or_overlaps(window)
            window.close_at_once()
        window.deleteLater()
    finally:
        QApplication.setFont(before)


def test_one_sentence_says_what_is_there_since_when_and_how_strong(app):
    def said_at(time_s):
        app.workspace.playback.hold_at(time_s)
        app.settle()
        app.workspace.naming.refresh()
        app.settle()
        return app.page.answer.verdict.sentence, app.page.answer.verdict.caveat

    assert app.page.answer.verdict.sentence == "Open a recording, or choose a Source."
    assert app.contents.status.position.text() == ""
    app.open(FIRST_DEMO)
    assert said_at(0.8) == ("● ATSC 1.0 at 506.312 MHz has been on for 0.3 s, with SNR −22 dB in 6 MHz.", "")
    assert said_at(0.17) == ("○ Nothing is detected within 20 kHz of 506.309 MHz.", "")
    assert (app.moment.decision.detected, "detected" in app.contents.side.decision.comparison) == (True, False)


def test_a_slider_says_where_the_value_in_use_is_another(app, tmp_path):
    sliders = app.page.sliders.sliders
    app.open(FIRST_DEMO)
    assert [each.in_use.text() for each in sliders.values()] == [""] * 4
    app.open(write_pair(tmp_path / "x", noise(100_000), 250e3))
    app.workspace.tuning.change(bf=5e3, threshold="paper")
    app.settle()
    assert [each.in_use.text()[:11] for each in sliders.values()][:3] == ["uses 512 µs", "", "uses 3.91 k"]
    assert sliders["pfa"].in_use.text().startswith("uses 0.3")


def test_what_is_a_step_away_is_remembered(app, preferences, tmp_path):
    quiet = write_pair(tmp_path / "quiet", noise(600_000), 250e3)
    click(app, "More")
    app.workspace.tuning.toggle_comparison("cav")
    app.workspace.tuning.change(threshold="paper")
    app.workspace.display.change(window="Flat top")
    app.workspace.noise.load(quiet, remember=True)
    app.settle()
    type_keys(app, [Key.Key_D, Key.Key_E])
    with open_window(preferences) as again:
        shown = [each.isVisible() for each in (again.side, again.page.display_bar, again.page.spectrum)]
        type(app)(again).open(quiet)
        wait_for(lambda: again.workspace.tuning.reference and again.page.rivals["cav"].isVisible())
        assert (again.workspace.tuning.settings.threshold, again.workspace.display.look.window) == ("paper", "Flat top")
        again.window.close_at_once()
    again.window.deleteLater()
    assert shown == [True] * 3


def test_exploring_a_recording(app, burst):
    open_through_the_dialog(app, burst)
    wait_for(lambda: app.workspace.playback.playing)
    type_keys(app, [Key.Key_Space, Key.Key_0])
    app.click(app.page.waterfall, -100e3, 1.0)
    wait_for(lambda: "A line at 100.1 MHz has been on for 0.4 s" in app.page.answer.verdict.sentence)
    QTest.mouseClick(app.page.sliders.sliders["nd"].entry, LEFT)
    type_keys(app, [Key.Key_A], CONTROL)
    type_keys(app, ["1", "2", Key.Key_Return])
    wait_for(lambda: app.page.covariance.values is not None and app.page.covariance.values.shape == (12, 12))


def test_giving_a_live_demo(app):
    choose_from_the_bar(app, "Source", "Simulat", "ATSC TV")
    wait_for(lambda: app.page.answer.verdict.sentence.startswith("●"))
    type_keys(app, [Key.Key_F11])
    verdict = app.contents.presentation.page.verdict
    wait_for(lambda: verdict.isVisible() and verdict.headline == "● SIGNAL PRESENT")
    type_keys(app, "s")
    wait_for(lambda: verdict.headline == "○ NOT PRESENT")


def test_recording_and_annotating(app, tmp_path):
    app.workspace.recording.set_folder(tmp_path)
    choose_from_the_bar(app, "Source", "Simulat", "Microphone, loud")
    wait_for(lambda: app.workspace.source.live and app.workspace.playback.time_s > 0.5)
    click(app, "Record")
    type_keys(app, [Key.Key_F11])
    wait_for(lambda: "REC" in app.contents.presentation.page.recording.text())
    assert app.contents.presentation.page.recording.isVisible()
    type_keys(app, [Key.Key_Escape])
    click(app, "Stop recording")
    wait_for(lambda: not app.workspace.recording.active and app.workspace.recording.last_path)
    choose_from_the_bar(app, "Source", "Open the last")
    wait_for(lambda: app.workspace.document.recording)
    click(app, "Find signals")
    wait_for(lambda: app.workspace.finder.complete)
    QTest.mouseClick(app.contents.side.open("Find").label, LEFT)
    type_keys(app, [*"mic", Key.Key_Return])
    click(app, "Accept all")
    click(app, "Save")
    meta = app.workspace.document.recording.path
    wait_for(lambda: "mic" in [each.get("core:label") for each in json.loads(meta.read_text())["annotations"]])


def test_a_right_click_offers_what_applies_and_an_edge_resizes_its_box(app, burst):
    def offered_at(hertz, seconds):
        waterfall = app.page.waterfall
        waterfall.customContextMenuRequested.emit(waterfall.position_of(hertz, seconds).toPoint())
        (menu,) = visible(waterfall, QMenu)
        return menu, [each.text() for each in menu.actions()[: -len(waterfall.actions()) - 1]]

    app.open(burst)
    app.draw_box()
    app.workspace.boxes.set_annotating(False)
    app.settle()
    app.workspace.boxes.select([])
    app.workspace.band.move_to(150e3)  # so that the band lies on the box's edge
    app.drag(app.page.waterfall, (150e3, 1.0), (200e3, 1.0))
    (annotation,) = app.workspace.document.annotations
    assert (annotation.box.upper, app.workspace.band.offset_hz) == (pytest.approx(200e3, abs=3e3), 150e3)

    menu, texts = offered_at(-100e3, 1.0)
    assert texts == ["Watch this frequency", "Box the signal here"]
    choose(menu, "Watch")
    assert app.workspace.band.offset_hz == pytest.approx(-100e3, abs=3e3)
    menu, texts = offered_at(100e3, 1.0)
    assert texts == ["Watch this frequency", "Label…", "Look inside", "Extract…", "Zoom to it", "Delete"]
    choose(menu, "Zoom")
    assert app.workspace.viewport.time.length == pytest.approx(1.2, abs=0.05)
    choose(offered_at(100e3, 1.0)[0], "Delete")
    assert not app.workspace.document.annotations


def test_a_key_does_what_the_focus_shows(app, burst):
    app.open(burst)
    app.workspace.tuning.change(nd=12)
    panel = app.contents.side.open("Detector")
    spin(0.02)
    panel.reset.setFocus()
    click(app, "Reset to defaults")
    type_keys(app, "l")
    assert (app.workspace.playback.looping, panel.reach.text()) == (False, "")

    app.draw_box()
    type_keys(app, [*"one", Key.Key_Return])
    label = app.contents.side.open("Annotations").label
    QTest.mouseClick(label, LEFT)
    type_keys(app, [Key.Key_Z], CONTROL)
    type_keys(app, [*"tale", Key.Key_Return])
    assert [each.label for each in app.workspace.document.annotations] == ["tale"]
    assert app.workspace.display.look.time_across is False


def test_a_change_of_page_or_tab_leaves_no_field_to_swallow_the_keys(app, burst):
    app.open(burst)
    app.window.setFocus()
    type_keys(app, [Key.Key_F11, Key.Key_Escape, "l"])
    assert (app.workspace.playback.looping, app.page.sliders.frequency.isModified()) == (False, False)
    app.contents.side.open("Find").start.setFocus()
    app.contents.side.tabs.setCurrentIndex(0)
    type_keys(app, "l")
    assert (app.workspace.playback.looping, app.contents.side.tuning.channel.isModified()) == (True, False)


def test_a_first_export_is_offered_beside_the_recording(app, burst, monkeypatch):
    offered = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda _, __, start, ___: offered.append(start) or ("", ""))
    for path in burst, FIRST_DEMO:
        app.open(path)
        app.contents.file_menu.save_as.trigger()
    assert [Path(each).parent for each in offered] == [burst.parent, Path.home()]


def test_a_banner_that_goes_while_another_window_is_active_leaves_no_field_the_focus(app, burst, qtbot):
    app.open(burst)
    banner, other = app.contents.banner, QWidget()
    banner.report("It failed.", ("Try again", lambda: None))
    spin(0)
    banner.remedy.setFocus()
    qtbot.addWidget(other)
    other.show()
    wait_for(lambda: other.activateWindow() or other.isActiveWindow())
    banner.hide()
    wait_for(lambda: app.window.activateWindow() or app.window.isActiveWindow())
    type_keys(app, "l")
    assert (app.workspace.playback.looping, app.page.sliders.frequency.isModified()) == (False, False)
