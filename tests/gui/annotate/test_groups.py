"""Label by group, and Look inside's symbols."""

import json
import re

import numpy as np
import pytest
from PySide6.QtTest import QTest

from tests import keyed
from tests.gui.driver import CONTROL, LEFT, PLAIN, Key, spin, wait_for
from tests.helpers import capture, noise, tone, write_pair
from workbench.gui.views.annotate.groups import GroupsDialog
from workbench.storage.annotate.annotations import Box

RATE, LENGTH, STARTS = 500e3, 8000, range(5000, 160_000, 40_000)
OFFSETS = -120e3, -120e3, 30e3, -120e3


def recording(base, annotated=True):
    """Three bursts of FSK at 10 kBd, and one of QPSK at 12.5 kBd."""
    samples, rng, boxes = noise(160_000), np.random.default_rng(0), []
    for start, offset in zip(STARTS, OFFSETS, strict=True):
        burst = keyed.fsk(rng, LENGTH // 50, 50, 2) if offset < 0 else keyed.psk(rng, LENGTH // 40, 40)
        samples[start : start + LENGTH] += 2 * burst * tone(LENGTH, offset / RATE)
        edges = {"freq_lower_edge": 433e6 + offset - 16e3, "freq_upper_edge": 433e6 + offset + 16e3}
        boxes.append(capture(start, sample_count=LENGTH, label="Feature", generator="scs-workbench find", **edges))
    return write_pair(base, samples / 100, RATE, [capture(0, 433e6)], boxes if annotated else [])


def ready(dialog):
    spin(0.01)
    wait_for(lambda: dialog.model.is_ready)
    return dialog


def open_groups(app):
    app.press(Key.Key_G)
    return ready(app.window.findChild(GroupsDialog))


def click(dialog, place):
    middle = dialog.sheet.visualRect(dialog.sheet.model().index(place)).center()
    QTest.mouseClick(dialog.sheet.viewport(), LEFT, PLAIN, middle)


def rows(app):
    return [(each.label, each.made_by, each.accepted) for each in app.workspace.document.annotations]


def saved_labels(meta):
    return [entry["core:label"] for entry in json.loads(meta.read_bytes())["annotations"]]


def test_one_label_accepts_a_group_of_proposals_but_for_the_odd_one_and_one_undo_takes_it_back(app, tmp_path):
    app.open(recording(tmp_path / "x", annotated=False))
    dialog = open_groups(app)
    assert "no boxes yet" in dialog.hint.text()
    app.workspace.finder.start()
    wait_for(lambda: dialog.model.groups)
    assert [len(group) for group in ready(dialog).model.groups] == [3, 1]
    assert dialog.list.item(0).text().endswith("16 ms · 10 kBd")
    picture = dialog.sheet.specimens[0].picture
    assert picture[12:28, 8:56].mean() > picture[:, :2].mean() + 50

    click(dialog, 0)
    dialog.undo.click()
    click(dialog, 1)
    assert dialog.apply.text() == "Label 2 boxes"
    app.type(dialog.label, "<b>meter</b>")
    assert rows(app) == [("<b>meter</b>", "program", True)] * 2
    annotations = app.workspace.document.annotations
    assert [each.box.start for each in annotations] == pytest.approx([STARTS[0], STARTS[3]], abs=500)
    assert annotations[0].fields["scs:symbol_rate_hz"] == pytest.approx(10e3, rel=0.01)
    assert (len(app.workspace.finder.proposals), ready(dialog).apply.text()) == (2, "Label 2 boxes")

    dialog.undo.click()
    assert (rows(app), len(app.workspace.finder.proposals)) == ([], 4)
    assert [each.label for each in ready(dialog).sheet.specimens] == [""] * 3


def test_a_label_reaches_the_folders_other_recordings_and_one_undo_restores_them(app, tmp_path):
    own, other, meddled = (recording(tmp_path / name) for name in "abc")
    (tmp_path / "broken.sigmf-meta").write_text("{", encoding="utf-8")
    before = json.loads(other.read_bytes())["annotations"]
    app.open(own)
    dialog = open_groups(app)
    dialog.folder.click()
    assert [len(group) for group in ready(dialog).model.groups] == [9, 3]
    assert "broken" in dialog.problems.text()
    meddled.write_bytes(meddled.read_bytes().replace(b"Feature", b"theirs", 1))

    failures = []
    app.workspace.notices.failed.connect(failures.append)
    click(dialog, 3)
    app.type(dialog.label, "meter")
    ready(dialog)
    assert [label for label, *_ in rows(app)] == ["meter", "meter", "Feature", "meter"]
    assert saved_labels(other) == ["Feature", "meter", "Feature", "meter"]
    assert saved_labels(meddled) == ["theirs", "meter", "Feature", "meter"]
    assert "changed 1 box(es) in c.sigmf-meta" in "".join(failures)

    dialog.hide()
    app.press(Key.Key_Z, CONTROL)
    ready(dialog)
    assert not app.workspace.document.modified
    assert json.loads(other.read_bytes())["annotations"] == before
    assert saved_labels(meddled) == ["theirs", *["Feature"] * 3]
    app.workspace.document.undo_stack.redo()
    ready(dialog)
    assert saved_labels(other).count("meter") == 2


def test_an_open_folders_list_says_which_recordings_are_grouped(app, tmp_path):
    (tmp_path / "monday").mkdir()
    for name in "a", "monday/b":
        recording(tmp_path / name)
    app.open(tmp_path)
    dialog = open_groups(app)
    dialog.folder.click()
    assert [len(group) for group in ready(dialog).model.groups] == [6, 2]


def test_who_made_a_box_and_whether_it_was_accepted_is_recorded(app, tmp_path):
    meta = recording(tmp_path / "x")
    meta.write_bytes(meta.read_bytes().replace(b"scs-workbench find", b"their tool", 1))
    app.open(meta)
    boxes, annotations = app.workspace.boxes, app.workspace.document.annotations
    boxes.set_text(annotations[:2], "core:label", "x")
    boxes.add(Box(0, 100, 0, 1e3))
    assert [row[1:] for row in rows(app)] == [
        (None, None),
        ("program", True),
        *[("program", None)] * 2,
        ("person", True),
    ]


def test_the_cursors_start_at_the_estimate_and_can_be_dragged(app, tmp_path):
    app.open(recording(tmp_path / "x"))
    app.workspace.boxes.select(app.workspace.document.annotations[2:3])
    app.press(Key.Key_I)
    app.settle()
    view, inside = app.page.inside, app.workspace.inside
    assert re.match(r"12\.[45]\d* kBd, keyed in phase", view.facts.text())
    for pair in (view.phase, view.constellation), (view.phase, view.eye):
        QTest.keyClick(view.pair, Key.Key_Down)
        assert tuple(plot for plot in view.plots if plot.isVisible()) == pair
        assert not app.stale_plots()
    start, stop, count = estimate = inside.cursors
    assert (stop - start) / count == pytest.approx(80e-6, rel=0.01)

    app.drag(view.phase, (stop, 0), (stop + 0.2 * (stop - start), 0))
    app.settle()
    assert (inside.cursors.start_s, inside.cursors.period_s) == (start, pytest.approx(96e-6, rel=0.02))
    shown_kbd = float(re.search(r"([\d.]+) kBd", view.cursor_rate.text())[1])
    assert shown_kbd == pytest.approx(1e-3 / inside.cursors.period_s, rel=1e-4)
    assert len(inside.symbols.points) == count
    assert not app.stale_plots()
    app.drag(view.phase, (inside.cursors.stop_s, 0), (start - 2e-4, 0))
    assert inside.cursors.period_s > 0
    view.reset.click()
    assert (inside.cursors, len(inside.symbols.points) > 180) == (estimate, True)
