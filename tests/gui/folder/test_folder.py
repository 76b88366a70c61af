import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from tests.gui.driver import LEFT, PLAIN, Key, spin, wait_for
from tests.helpers import noise, stored
from tests.jobs.dataset.labelled_folder import labelled_recording, manifest_in
from workbench import open_recording
from workbench.gui.models.folder import reading
from workbench.jobs.folder.entries import entries_in
from workbench.jobs.opening.request import OpenRequest


@pytest.fixture
def captures(tmp_path):
    (folder := tmp_path / "captures").mkdir()
    for number, label in enumerate(["door", "<b>key</b>", "door", "meter"]):
        labelled_recording(folder / f"r{number}", number, [label], count=1 << 14)
    return folder


@pytest.fixture
def pane(app, captures):
    app.open(captures)
    return app.contents.folder_pane


def open_name(app):
    app.settle()
    return app.workspace.document.recording.stem


def names(app):
    return [entry.name for entry in app.workspace.folder.rows.rows]


def selected(pane):
    return [index.row() for index in pane.list.selectionModel().selectedIndexes()]


def relabel(app, text):
    document = app.workspace.document
    document.set_annotations(
        "label", [document.placement.read(each.fields | {"core:label": text}) for each in document.annotations]
    )


def test_a_folder_lists_its_recordings_and_opens_the_first(app, captures, preferences):
    assert app.contents.folder_pane is None
    app.open(captures)
    pane, folder = app.contents.folder_pane, app.workspace.folder
    wait_for(lambda: len(folder.reader.previews) == 4)
    assert (open_name(app), selected(pane), pane.count.text()) == ("r0", [0], "4 recording(s)")
    assert folder.rows.index(1, 0).data() == "r1\n433 MHz  ·  64 ms\n<b>key</b>"
    assert "&lt;b&gt;key" in folder.rows.index(1, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert preferences.recent == [str(captures.resolve())]
    app.contents.side.open("Annotations")
    assert app.window.minimumSizeHint().width() <= 1366
    pane.close_button.click()
    app.press(Key.Key_PageDown)
    assert (pane.isVisible(), open_name(app)) == (False, "r0")


def test_keys_and_clicks_step_through_it_and_past_a_bad_file(app, pane, captures):
    (captures / "r1.sigmf-meta").write_bytes(b"{")
    app.press(Key.Key_PageDown)
    assert (open_name(app), selected(pane), app.contents.banner.isVisible()) == ("r0", [1], True)
    for key in Key.Key_PageDown, Key.Key_PageDown, Key.Key_PageDown, Key.Key_PageUp:
        app.press(key)
    assert (open_name(app), selected(pane), app.contents.banner.isVisible()) == ("r2", [2], False)
    QTest.mouseClick(pane.list.viewport(), LEFT, PLAIN, pane.list.visualRect(pane.list.model().index(0, 0)).center())
    assert open_name(app) == "r0"
    for key in Key.Key_End, Key.Key_Up:
        QTest.keyClick(pane.list, key)
    assert (open_name(app), selected(pane)) == ("r2", [2])


def test_the_list_is_filtered_as_you_type_and_steps_keep_to_it(app, pane):
    app.press(Key.Key_Slash)
    QTest.keyClicks(app.window.focusWidget(), "doo")
    assert (names(app), pane.count.text()) == (["r0", "r2"], "2 of 4")
    app.press(Key.Key_PageDown)
    assert open_name(app) == "r2"
    app.type(pane.filter, "meter 433.1M")
    assert (open_name(app), app.window.focusWidget()) == ("r3", pane.list)
    app.press(Key.Key_Slash)
    QTest.keyClick(pane.filter, Key.Key_Escape)
    assert (len(names(app)), pane.filter.text(), selected(pane)) == (4, "", [3])


def test_unsaved_annotations_are_never_lost_by_stepping(app, pane, captures, answers):
    app.type(pane.filter, "door")
    relabel(app, "gate")
    answers += [None, "Save"]
    app.press(Key.Key_PageDown)
    assert (open_name(app), selected(pane), app.workspace.document.modified) == ("r0", [0], True)
    app.press(Key.Key_PageDown)
    assert (open_name(app), open_recording(captures / "r0").annotations[0]["label"]) == ("r2", "gate")
    assert names(app) == ["r2"]


def test_an_edit_made_while_the_next_is_opening_is_there_on_return(app, pane):
    app.workspace.folder.step(1)
    relabel(app, "late")
    assert open_name(app) == "r1"
    app.press(Key.Key_PageUp)
    assert (open_name(app), app.workspace.document.annotations[0].label) == ("r0", "late")


def test_a_bare_file_keeps_its_place_when_saving_gives_it_metadata(app, captures):
    (captures / "a_433M_250k.cu8").write_bytes(stored(0.1 * noise(20_000), "cu8"))
    app.open(captures)
    app.workspace.document.set_header_text("core:description", "mine")
    app.contents.file_menu.save.trigger()
    app.settle()
    assert (names(app)[:2], selected(app.contents.folder_pane)) == (["a_433M_250k", "r0"], [0])
    app.press(Key.Key_PageDown)
    assert open_name(app) == "r0"


def test_the_list_follows_the_disk(app, pane, captures):
    labelled_recording(captures / "r10", 0, ["new"], count=4096)
    (captures / "r3.sigmf-meta").unlink()
    document = json.loads((captures / "r2.sigmf-meta").read_bytes()) | {"annotations": []}
    (captures / "r2.sigmf-meta").write_text(json.dumps(document), encoding="utf-8")
    wait_for(lambda: [each.labels for each in app.workspace.folder.rows.rows[2:]] == ["no labels", "new"], 20)


def test_a_file_that_comes_while_the_folder_is_first_listed_is_not_missed(app, captures, monkeypatch):
    def overtaken(folder):
        entries = entries_in(folder)
        if len(entries) == 4:
            labelled_recording(folder / "r4", 0, ["new"], count=4096)
        return entries

    monkeypatch.setattr(reading, "entries_in", overtaken)
    app.open(captures)
    wait_for(lambda: len(names(app)) == 5, 20)


def test_an_empty_folder_says_so_and_leaves_the_list(app, pane, tmp_path):
    (tmp_path / "empty").mkdir()
    app.workspace.open(OpenRequest(str(tmp_path / "empty")))
    app.settle()
    assert ("There are no recordings" in app.contents.banner.message.text(), len(names(app))) == (True, 4)


def test_opening_a_folder_does_not_end_a_recording(app, captures):
    app.contents.source_menu.connect_to("sim:noise")
    wait_for(lambda: app.workspace.source.live)
    app.workspace.recording.set_folder(captures)
    app.workspace.recording.set_disk_limit(1e9)
    app.press(Key.Key_R)
    app.workspace.open(OpenRequest(str(captures)))
    wait_for(lambda: len(names(app)) == 5)
    spin(0.1)
    assert (app.workspace.recording.active, app.workspace.source.live) == (True, True)


def test_the_listed_recordings_are_exported_with_their_edits(app, pane, tmp_path, answers, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    (tmp_path / "dataset-npz").mkdir()
    app.type(pane.filter, "door")
    relabel(app, "door, front")
    answers.append("Save them")
    pane.kinds["npz"].trigger()
    app.settle()
    assert manifest_in(tmp_path / "dataset-npz-2")["classes"] == ["door", "door, front"]
    assert app.workspace.notices.current[0][1].startswith("Wrote 2 example(s) in")
