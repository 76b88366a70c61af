import json
import tarfile

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox, QPlainTextEdit

from tests.gui.driver import CONTROL, SHIFT, Driver, Key, spin, wait_for
from tests.helpers import SHARED, capture, lengthen, noise, shared, tone, write_pair
from workbench.gui.assembly import open_window
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.annotate.annotations import Box
from workbench.storage.opening.overrides import Overrides
from workbench.storage.preferences import Preferences


def saved_annotations(path):
    return json.loads(path.read_text())["annotations"]


def bounds(app):
    return (app.workspace.boxes.bounds / [1, 1, 1e5, 1e5]).tolist()


def column(app, number):
    table = app.workspace.annotation_table
    return [table.index(row, number).data() for row in range(table.rowCount())]


def test_draw_move_resize_label_undo_and_save(app, burst):
    app.open(burst)
    data, panel = burst.with_suffix(".sigmf-data").read_bytes(), app.contents.side.open("Annotations")
    app.draw_box()
    assert bounds(app) == [pytest.approx([0.6, 1.4, 0.5, 1.5], abs=0.02)]
    assert app.window.focusWidget() is panel.label
    wait_for(lambda: column(app, 4) != ["–"])
    assert float(column(app, 4)[0].split()[0]) == pytest.approx(10 * np.log10(0.01 / 5.12 + 0.012**2), abs=0.3)
    app.drag(app.page.waterfall, (1e5, 1.0), (0, 1.2))
    app.drag(app.page.waterfall, (50e3, 1.6), (100e3, 1.8))
    assert bounds(app) == [pytest.approx([0.8, 1.8, -0.5, 1.0], abs=0.03)]
    app.type(panel.label, "<b>pilot</b>")
    app.press(Key.Key_Delete)
    assert column(app, 0) == []
    for modifiers in CONTROL, CONTROL, CONTROL | SHIFT:
        app.press(Key.Key_Z, modifiers)
    assert app.window.isWindowModified()
    app.press(Key.Key_S, CONTROL)
    (saved,) = saved_annotations(burst)
    assert (saved["core:label"], saved["core:freq_upper_edge"]) == ("<b>pilot</b>", pytest.approx(100.1e6, abs=3e3))
    assert (burst.with_suffix(".sigmf-data").read_bytes(), app.window.isWindowModified()) == (data, False)


def test_the_table_sorts_filters_edits_and_follows_the_selection(app, tmp_path):
    entries = [
        capture(25_600 * n, sample_count=12_000 - n, label=label) for n, label in enumerate(["b", "C", "a", "ab"])
    ]
    app.open(write_pair(tmp_path / "x", noise(128_000), annotations=entries))
    panel, table = app.contents.side.open("Annotations"), app.workspace.annotation_table
    app.press(Key.Key_A)
    panel.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert column(app, 0) == ["a", "ab", "b", "C"]
    app.click(app.page.waterfall, 0, 0.12)
    assert (panel.table.currentIndex().row(), panel.label.text()) == (3, "C")
    QTest.keyClicks(panel.filter, "A")
    panel.table.selectRow(1)
    assert (column(app, 0), app.workspace.boxes.current.label) == (["a", "ab"], "ab")
    assert app.workspace.playback.time_s == pytest.approx(0.323, abs=0.001)
    assert table.setData(table.index(1, 2), "10 ms")
    assert not table.setData(table.index(1, 1), "9 s")
    assert app.workspace.boxes.current.fields == capture(76_800, sample_count=2560, label="ab")


def test_stepping_between_detections_and_annotating_them(app, burst):
    app.open(burst, given={"pfa": 1e-5})
    app.press(Key.Key_N)
    wait_for(lambda: app.workspace.whole_file.complete)
    assert app.moment.decision.time_s == pytest.approx(0.6)
    app.press(Key.Key_N)
    assert "no later transmission" in app.contents.notice_line.text()
    app.press(Key.Key_End)
    app.press(Key.Key_P)
    assert app.moment.decision.time_s == pytest.approx(0.6)
    for _ in range(2):
        app.press(Key.Key_D, CONTROL)
    assert bounds(app) == [pytest.approx([0.6, 1.4, 0.8, 1.2], abs=0.01)]
    app.workspace.boxes.set_text(app.workspace.document.annotations[:1], "core:label", "mine")
    app.press(Key.Key_D, CONTROL)
    assert sorted(column(app, 0)) == ["Detection", "mine"]


def test_a_pass_over_a_huge_file_can_be_cancelled(app, tmp_path):
    meta = write_pair(tmp_path / "x", b"", 2e6, datatype="ci8")
    with meta.with_suffix(".sigmf-data").open("wb") as sparse:
        lengthen(sparse, 20 << 30)
    app.workspace.open(OpenRequest(str(meta)))
    wait_for(lambda: app.page.waterfall.values is not None)
    app.press(Key.Key_W)
    wait_for(lambda: app.workspace.whole_file.task.progress > 0)
    app.contents.status.cancel.click()
    assert (app.workspace.tasks.running, app.workspace.whole_file.complete) == ([], False)


def test_edits_are_not_discarded_unasked(app, burst, answers):
    app.open(burst)
    app.draw_box()
    answers += [None, None, "Save"]
    assert not app.window.close()
    app.workspace.open(OpenRequest())
    assert (len(bounds(app)), saved_annotations(burst)) == (1, [])
    app.open(None)
    assert len(saved_annotations(burst)) == 1


def test_another_programs_changes_are_noticed_and_merged(app, burst, answers):
    app.open(burst)
    app.draw_box()
    dialog = app.contents.edit_menu.edit_details()
    dialog.findChildren(QPlainTextEdit)[1].setPlainText("Zoë")
    dialog.findChild(QDialogButtonBox).accepted.emit()
    theirs = json.loads(burst.read_text()) | {"annotations": [capture(1, label="theirs")], "extra": 1}
    burst.write_text(json.dumps(theirs))
    wait_for(lambda: "Another program" in app.contents.banner.message.text())
    answers.append("Merge and save")
    app.press(Key.Key_S, CONTROL)
    merged = json.loads(burst.read_text(encoding="utf-8"))
    assert (len(merged["annotations"]), merged["extra"], merged["global"]["core:author"]) == (2, 1, "Zoë")


def test_a_read_only_recording_is_saved_as_a_copy(app, burst, answers, tmp_path):
    burst.chmod(0o444)
    app.open(burst)
    app.draw_box()
    answers += ["Save a copy…", tmp_path / "copy"]
    app.press(Key.Key_S, CONTROL)
    wait_for(lambda: app.workspace.document.recording.path.name == "copy.sigmf-meta")
    assert (len(saved_annotations(tmp_path / "copy.sigmf-meta")), saved_annotations(burst)) == (1, [])
    assert not app.workspace.document.modified


def test_edits_are_recovered_after_a_crash(app, burst, answers):
    app.open(burst)
    app.draw_box()
    journals = app.workspace.document.journals
    wait_for(lambda: list(journals.glob("*.json")))
    with open_window(Preferences(), journals) as contents:  # the first never gets to close
        second = Driver(contents)
        second.open(None)
        assert "never saved" in contents.banner.message.text()
        contents.banner.remedy.click()
        wait_for(lambda: contents.workspace.document.modified)
        assert bounds(second) == bounds(app)
        answers.append("Discard")
        assert contents.window.close()
    contents.window.deleteLater()
    assert not list(journals.glob("*.json"))


def test_choosing_a_recording_a_channel_and_the_swap(app, tmp_path):
    both = np.column_stack([noise(50_000), noise(50_000) + tone(50_000, 0.25)])
    with tarfile.open(tmp_path / "two.sigmf", "w") as packed:
        for meta in write_pair(tmp_path / "a", noise(40_000)), write_pair(tmp_path / "b", both, num_channels=2):
            for path in meta, meta.with_suffix(".sigmf-data"):
                packed.add(path, path.name)
    app.open(tmp_path / "two.sigmf")
    QTest.keyClick(app.contents.choosers.member, Key.Key_Down)
    assert app.moment.decision.statistic < 2
    app.press(Key.Key_B, CONTROL)
    app.contents.choosers.channel.stepUp()
    assert app.moment.decision.statistic > 20
    app.contents.file_menu.swap.trigger()
    assert app.moment.decision.statistic < 2
    assert (len(bounds(app)), app.workspace.document.modified) == (1, True)


def test_a_bug_in_a_table_is_reported_and_the_window_lives(app, burst, qtbot, monkeypatch):
    app.open(burst)
    app.draw_box()
    with qtbot.capture_exceptions() as caught, monkeypatch.context() as patch:
        patch.setattr(app.workspace.annotation_table, "rows", [3])
        app.contents.side.open("Annotations").table.grab()
    assert {kind for kind, *_ in caught} == {AttributeError}
    assert app.moment


@pytest.mark.slow
def test_every_reference_file_opens_in_the_window_or_says_why_not(app):
    shared("MANIFEST.tsv")
    failures = []
    app.contents.file_menu.asks_for_details = False
    app.workspace.notices.failed.connect(failures.append)
    for path in sorted(path for path in SHARED.glob("*/*") if path.suffix not in (".tsv", ".jsonl")):
        known = len(failures)
        for overrides in (Overrides(), Overrides(rate=1e6)) if path.suffix != ".sigmf-data" else ():
            before = app.workspace.source.current
            app.workspace.open(OpenRequest(str(path), overrides))
            wait_for(lambda: not app.workspace.source.opening)
            if app.workspace.source.current is not before:
                spin(0.08)
                break
        assert not [failure for failure in failures if "Unexpected" in failure]
        if path.name in ("rtl_power.csv", "hackrf_sweep.csv"):
            assert all("sweep table" in failure for failure in failures[known:])
            del failures[known:]
    assert len([failure for failure in failures if "--rate" not in failure]) == 2 * 5


def test_a_data_file_cut_short_is_reported_and_the_edits_can_still_be_saved(app, burst):
    app.open(burst)
    app.draw_box()
    burst.with_suffix(".sigmf-data").write_bytes(bytes(80))
    app.workspace.tuning.change(ts=4e-3, bf=5e3)
    app.settle()
    assert "has become shorter" in app.contents.banner.message.text()
    app.press(Key.Key_S, CONTROL)
    assert len(json.loads(burst.read_text())["annotations"]) == 1


def test_a_corrected_centre_is_saved_once_however_often_one_saves(app, burst):
    app.open(burst, overrides=Overrides(center=200e6))
    for count in 1, 2:
        app.workspace.boxes.add(Box(count, 100, 1e3, 2e3))
        app.press(Key.Key_S, CONTROL)
        document = json.loads(burst.read_text())
        assert document["captures"][0]["core:frequency"] == 200e6
        assert [entry["core:freq_lower_edge"] for entry in document["annotations"]] == [200.001e6] * count
