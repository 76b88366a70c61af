"""The display's controls, the cursors, and that nothing hides the data."""

import numpy as np
import pytest
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from tests.gui.driver import CONTROL, Key, spin
from tests.helpers import capture, noise, tone, write_pair


def choose(box, text):
    box.activated.emit(box.findText(text))


def colour_at(plot, x, y):
    return plot.grab().toImage().pixelColor(plot.position_of(x, y).toPoint())


def test_each_control_is_automatic_until_touched(app, burst, preferences):
    app.open(burst)
    app.press(Key.Key_D)
    bar, pictures, waterfall = app.page.display_bar, app.workspace.pictures, app.page.waterfall
    app.settle()
    assert bar.choices["fft_size"].currentText() == f"Auto {pictures.waterfall.value.resolution.fft_size}"
    choose(bar.choices["fft_size"], "FFT 64")
    choose(bar.choices["window"], "Rectangular")
    app.settle()
    assert waterfall.values.shape[1] == len(pictures.spectrum.value.power_db) == 64
    assert np.median(waterfall.values) == pytest.approx(-20 - 10 * np.log10(64), abs=0.3)

    automatic_low = waterfall.scale_axis.range[0]
    app.type(bar.levels["high_db"], "-10")
    assert waterfall.scale_axis.range == [automatic_low, -10]
    app.type(bar.levels["low_db"], "-5")
    assert ("must be above" in app.contents.notice_line.text(), bar.levels["low_db"].text()) == (True, "")
    app.type(bar.levels["low_db"], "-20")
    choose(bar.choices["colour_map"], "Grey")
    assert (colour_at(waterfall, -2e5, 1), preferences.get("colour_map", "")) == (QColor("black"), "grey")
    app.open(burst)
    assert (waterfall.values.shape[1] > 64, waterfall.scale_axis.range[1] < -10) == (True, True)


def test_averaging_steadies_the_spectrum_and_peak_hold_keeps_a_burst(app, tmp_path):
    samples = 0.01 * noise(2_000_000)
    samples[100_000:104_000] += tone(4000, 0.25, 0.1)
    app.open(write_pair(tmp_path / "x", samples, 1e6))
    app.workspace.playback.hold_at(1.9)
    app.settle()
    pictures = app.workspace.pictures
    rough = pictures.spectrum.value.power_db.std()
    app.workspace.display.change(average_s=1.0, peak_hold=True)
    app.settle()
    assert pictures.spectrum.value.power_db.std() < rough / 3
    held = pictures.held
    assert (held.power_db.max(), held.offsets_hz[held.power_db.argmax()]) == (
        pytest.approx(-20, abs=0.5),
        pytest.approx(250e3, abs=2e3),
    )
    app.workspace.display.change(peak_hold=False)
    assert pictures.held is None


@pytest.mark.parametrize("across", [False, True])
def test_the_waterfall_answers_the_mouse_either_way_round(app, burst, across):
    app.open(burst)
    if across:
        app.press(Key.Key_T)
    app.settle()
    spin(0.05)
    waterfall, trace, window = app.page.waterfall, app.page.trace, app.window
    if across:
        for time_s in 0.2, 1.8:
            above = waterfall.mapTo(window, waterfall.position_of(0, time_s).toPoint())
            assert above.x() == pytest.approx(trace.mapTo(window, trace.position_of(time_s, 0).toPoint()).x(), abs=1)
    app.workspace.band.move_to(-150e3)
    line = max(colour_at(waterfall, 100e3 + step * 300, 1.2).green() for step in range(-6, 7))
    assert line > colour_at(waterfall, 100e3, 1.8).green() + 25
    app.draw_box()
    assert app.workspace.boxes.bounds.tolist() == [pytest.approx([0.6, 1.4, 50e3, 150e3], rel=0.04)]
    app.press(Key.Key_M, CONTROL)
    app.drag(waterfall, (-100e3, 0.5), (50e3, 1.0))
    app.drag(waterfall, (50e3, 1.7), (100e3, 1.9))  # which grips one line
    seconds, hertz = app.workspace.display.cursors
    assert (*seconds, *hertz) == pytest.approx((0.5, 1.0, -100e3, 100e3), rel=0.03)
    assert waterfall.cursors.text().startswith(f"Δt = {1e3 * (seconds[1] - seconds[0]):.4g} ms")
    app.press(Key.Key_Escape)
    assert app.workspace.display.cursors is None


def test_any_plot_fills_the_window_and_comes_back(app, burst):
    app.open(burst)
    app.workspace.tuning.toggle_comparison("multiscale")
    app.press(Key.Key_E)
    spin(0.05)
    plots = [*app.page.plots[:-1], app.page.rivals["multiscale"]]
    sizes = [plot.size() for plot in plots]
    for plot in plots:
        plot.setFocus()
        QTest.keyClick(plot, Key.Key_F)
        spin(0.02)
        assert [each for each in plots if each.isVisible()] == [plot]
        assert plot.height() > 0.95 * app.contents.pages.height()
        assert plot.width() > 0.95 * app.window.width()
        QTest.keyClick(plot, Key.Key_Escape)
        spin(0.02)
        assert [each.size() for each in plots] == sizes


def test_the_bands_marker_leaves_its_line_clear_on_a_wide_file(app, tmp_path):
    app.open(write_pair(tmp_path / "x", 0.01 * noise(2_000_000) + tone(2_000_000, 0.2, 0.1), 20e6, [capture(0, 1e9)]))
    assert app.moment.offset_hz == pytest.approx(4e6, abs=2e3)
    beside = [colour_at(app.page.waterfall, 4e6 + step * 30e3, 0.07) for step in range(-3, 4)]
    assert any(colour.green() > 200 and colour.blue() < 100 for colour in beside)  # the top of viridis
    assert not any(colour.blue() > 200 for colour in beside)


@pytest.mark.parametrize(("count", "shown"), [(3000, None), (900_000, (0.8123, 0.8127))])
def test_the_time_axis_has_room_for_its_ticks(app, tmp_path, count, shown):
    app.open(write_pair(tmp_path / "x", noise(count), 1e6))
    if shown:
        app.workspace.viewport.time.show(*shown)
    axis = app.page.waterfall.left
    ((step, values),) = axis.tickValues(*axis.range, axis.height())
    assert axis.labelText == ("µs from 0.812 s" if shown else "Time (ms)")
    assert max(map(len, axis.tickStrings(values, 1, step))) <= 4


def test_a_laptop_screen_has_room_for_four_rivals_and_the_tables(app, burst):
    app.open(burst)
    for name in "multiscale", "energy", "cav", "pilot-energy":
        app.workspace.tuning.toggle_comparison(name)
    app.draw_box()
    spin(0.05)
    assert (app.window.height() <= 728, app.page.waterfall.box.height() > 180) == (True, True)
    table = app.contents.side.open("Annotations").table
    assert table.horizontalHeader().length() <= table.viewport().width()


def test_the_pages_are_tabs(app):
    tabs = app.contents.tool_bar.tabs
    tabs.setCurrentIndex(2)
    assert type(app.contents.pages.currentWidget()).__name__ == "LabPage"
    app.press(Key.Key_1, CONTROL)
    assert tabs.currentIndex() == 0
