"""Proposals, fitted boxes, looking inside one, and taking it out."""

import numpy as np
import pytest
import sigmf
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from tests.gui.driver import CONTROL, LEFT, SHIFT, Key, wait_for
from tests.helpers import capture, noise, tone, write_pair
from tests.sensing.find.air import filtered
from workbench.storage.annotate.annotations import Box

PACKETS = (0.2, -120e3), (0.7, 60e3), (1.2, 150e3), (1.6, -60e3)  # each 50 ms of FSK, ±10 kHz at 1 kbaud


@pytest.fixture
def packets(tmp_path):
    samples = 0.02 * noise(1_024_000)
    for seed, (start, offset) in enumerate(PACKETS):
        hertz = offset + np.repeat(np.random.default_rng(seed).choice([-10e3, 10e3], 50), 512)
        samples[int(start * 512e3) :][: len(hertz)] += 0.1 * np.exp(2j * np.pi * np.cumsum(hertz) / 512e3)
    return write_pair(tmp_path / "packets", samples, 512e3, [capture(0, 433e6)])


def find(app):
    app.press(Key.Key_F, CONTROL)
    wait_for(lambda: app.workspace.finder.complete)
    return app.contents.side.open("Find")


def boxed(app):
    return [(round(each.box.start / 512e3, 1), each.label) for each in app.workspace.document.annotations]


def test_a_faint_line_is_proposed_and_a_click_tunes_to_it(app, burst):
    app.open(burst)
    app.workspace.band.move_to(-150e3)
    panel = find(app)
    QTest.mouseClick(panel.table.viewport(), LEFT, pos=panel.table.visualRect(panel.table.model().index(0, 0)).center())
    assert (app.moment.offset_hz, app.moment.decision.detected) == (pytest.approx(100e3, abs=200), True)
    panel.accept.click()
    assert app.workspace.boxes.bounds[:, :2].tolist() == [pytest.approx([0.6, 1.4], abs=0.04)]


def test_proposals_are_decided_from_the_keyboard(app, packets):
    app.open(packets)
    panel, finder = find(app), app.workspace.finder
    assert (len(finder.proposals), app.workspace.document.modified) == (4, False)
    for key in Key.Key_J, Key.Key_Y, Key.Key_X:
        app.press(key)
    assert (boxed(app), app.workspace.playback.time_s) == ([(0.2, "Feature")], pytest.approx(1.225, abs=0.01))
    app.type(panel.label, "<door>")
    app.press(Key.Key_Y, SHIFT)
    assert (boxed(app), finder.proposals) == ([(0.2, "Feature"), (1.2, "<door>"), (1.6, "<door>")], [])
    app.press(Key.Key_Z, CONTROL)
    assert len(finder.proposals) == 2
    app.draw_box()  # another edit in its place does not accept them
    assert len(finder.proposals) == 2
    app.press(Key.Key_X, SHIFT)
    assert (len(boxed(app)), panel.summary.text()) == (2, "All are decided.")

    assert find(app).summary.text() == "3 to decide. J goes to the next. Left out, as already annotated: 1."


def test_steady_lines_are_folded_away_after_the_signals(app, tmp_path):
    samples = filtered(noise(512_000) + tone(512_000, 0.1, 0.5) + tone(512_000, -0.17, 0.5), 0.6)
    samples[200_000:230_000] += tone(30_000, 0.2)
    app.open(write_pair(tmp_path / "x", samples.astype(np.complex64), 512e3))
    panel, finder = find(app), app.workspace.finder
    assert (panel.table.model().rowCount(), len(finder.bounds), panel.lines.text()) == (1, 1, "2 steady lines")
    assert "was taken for the floor" in panel.cautions.text()
    panel.lines.click()
    assert [each.kind for each in finder.proposals] == ["signal", "line", "line"]
    panel.lines.click()
    panel.accept_all.click()
    assert (len(boxed(app)), panel.summary.text()) == (1, "All are decided.")


def test_one_label_for_many_and_every_box_with_it_is_extracted(app, packets, answers, tmp_path):
    app.open(packets)
    find(app).accept_all.click()
    panel = app.contents.side.open("Annotations")
    app.workspace.boxes.select(app.workspace.document.annotations[1:3])
    app.type(panel.label, "bell")
    assert [label for _, label in boxed(app)] == ["Feature", "bell", "bell", "Feature"]
    panel.table.selectRow(1)
    answers.append(tmp_path / "bell")
    assert app.contents.export_menu.for_a_decoder.isChecked()
    app.contents.export_menu.for_a_decoder.trigger()
    app.contents.export_menu.labelled.trigger()
    wait_for(lambda: "and 1 more" in app.contents.notice_line.text())
    for number, (_, offset) in enumerate(PACKETS[1:3], start=1):
        extract = sigmf.fromfile(tmp_path / f"bell-{number}.sigmf-meta")
        extract.validate()
        assert extract.get_captures()[0]["core:frequency"] == pytest.approx(433e6 + offset, abs=5e3)
        assert extract.sample_count / extract.sample_rate == pytest.approx(0.05, abs=0.004)
        assert extract.sample_rate < 100e3
    app.contents.export_menu.for_a_decoder.trigger()
    answers.append(tmp_path / "roomy")
    app.press(Key.Key_E, CONTROL)
    wait_for(lambda: "roomy" in app.contents.notice_line.text())
    extract = sigmf.fromfile(tmp_path / "roomy.sigmf-meta")
    assert (extract.sample_count / extract.sample_rate, extract.sample_rate) == (
        pytest.approx(0.09, abs=0.004),
        102.4e3,
    )


def test_a_double_click_fits_a_box_and_its_inside_is_shown(app, packets):
    app.open(packets)
    app.click(app.page.waterfall, 0, 1.0, double=True)
    wait_for(lambda: "No signal stands out" in app.contents.notice_line.text())
    app.click(app.page.waterfall, 70e3, 0.725, double=True)
    wait_for(lambda: app.workspace.boxes.current)
    start, stop, lower, upper = app.workspace.boxes.bounds[0]
    assert ((start, stop), 35e3 < lower < 50e3, 70e3 < upper < 85e3) == (
        pytest.approx((0.7, 0.75), abs=0.004),
        True,
        True,
    )
    app.press(Key.Key_I)
    app.settle()
    inside = app.page.inside
    assert (inside.isVisible(), app.page.trace.isVisible()) == (True, False)
    assert np.median(inside.amplitude.values) == pytest.approx(0.1, rel=0.05)
    tones = np.nanquantile(inside.frequency.values, [0.2, 0.8]) + (lower + upper) / 2
    assert tones == pytest.approx([50e3, 70e3], abs=700)
    assert 20 < float(inside.facts.text().split()[-2]) < 28
    assert not app.stale_plots()
    app.press(Key.Key_I)
    assert app.page.trace.isVisible()


def test_what_the_user_has_labelled_is_not_proposed_again(app, packets):
    app.open(packets)
    app.type(find(app).label, "door")
    for key in Key.Key_J, Key.Key_Y:
        app.press(key)
    app.draw_box()  # it holds a packet, but is far larger
    panel = find(app)
    assert panel.summary.text() == "3 to decide. J goes to the next. Left out, as already annotated: 1."
    panel.accept_all.click()
    assert [start for start, label in boxed(app) if label == "door"] == [0.2, 0.7, 1.2, 1.6]


def test_the_extract_dialog_names_its_box(app, packets, monkeypatch):
    titles = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda _, title, *__: titles.append(title) or ("", ""))
    app.open(packets)
    app.workspace.boxes.add(Box(256_000, 300_000, -20e3, 50e3))
    app.press(Key.Key_E, CONTROL)
    assert titles == ["Export: the box at 0.500 s, from -20 kHz to +50 kHz"]


def test_a_sorted_table_still_selects_the_right_proposal(app, tmp_path):
    samples = noise(512_000)
    for start, place in (50_000, 0.3), (200_000, -0.2), (350_000, 0.001):
        samples[start : start + 40_000] += tone(40_000, place + 0.0008)
    app.open(write_pair(tmp_path / "x", samples, 512e3))
    panel, finder = app.contents.side.open("Find"), app.workspace.finder
    panel.start.click()
    wait_for(lambda: finder.complete)
    panel.table.sortByColumn(2, Qt.SortOrder.DescendingOrder)  # by offset, one of which is in hertz
    offsets = []
    for place in range(3):
        cell = panel.table.visualRect(finder.table.index(place, 0))
        QTest.mouseClick(panel.table.viewport(), LEFT, Qt.KeyboardModifier.NoModifier, cell.center())
        offsets.append(finder.selected[0].peak_offset_hz)
    assert offsets == pytest.approx([154e3, 920, -102e3], abs=300)
    finder.select(finder.proposals[1:2])
    assert panel.table.currentIndex().row() == 2
