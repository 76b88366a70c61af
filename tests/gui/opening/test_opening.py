import sys

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from tests.gui.driver import LEFT, PLAIN, wait_for
from tests.helpers import capture, noise, write_pair
from workbench import Settings
from workbench.gui.views.opening.details_dialog import DetailsDialog
from workbench.storage.opening.open_path import open_recording


def test_a_dropped_file_opens_and_is_remembered_with_the_settings(app, burst, preferences):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(burst))])
    for kind, place in (QDragEnterEvent, QPoint(600, 300)), (QDropEvent, QPointF(600, 300)):
        QApplication.sendEvent(app.window.windowHandle(), kind(place, Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    wait_for(lambda: app.workspace.source.current)
    app.type(app.contents.page.sliders.sliders["nd"].entry, "12")
    assert (preferences.recent, preferences.settings) == ([str(burst)], Settings(nd=12))


def test_settings_fitted_to_one_file_do_not_follow_to_the_next(app, burst, tmp_path):
    app.open(write_pair(tmp_path / "audio", noise(24_000).real.copy(), 8e3, datatype="rf32_le"))
    assert app.moment.plan.settings.bf < 2e3
    assert "to suit this source" in app.contents.notice_line.text()
    app.open(burst)
    assert app.moment.plan.settings == Settings()


def test_a_bad_file_leaves_the_last_one_open(app, burst, tmp_path):
    app.open(burst)
    name = "&lt;bad.sigmf-meta" if sys.platform == "win32" else "<b>bad.sigmf-meta"
    (tmp_path / name).write_text("{")
    app.contents.file_menu.open_path(str(tmp_path / name))
    wait_for(app.contents.banner.isVisible)
    assert f"{name} is not valid JSON" in app.contents.banner.message.text()
    assert app.workspace.source.current.recording.path == burst


def test_a_missing_rate_is_asked_for(app, tmp_path):
    app.contents.file_menu.open_path(str(write_pair(tmp_path / "x", noise(50_000), rate=None)))
    wait_for(lambda: app.window.findChild(DetailsDialog))
    dialog = app.window.findChild(DetailsDialog)
    QTest.keyClicks(dialog.rate, "250k")
    dialog.findChild(QDialogButtonBox).accepted.emit()
    assert app.moment.plan.source_rate == 250e3


def test_choosing_a_stretch_at_another_rate(app, tmp_path):
    captures = [capture(0, 1e8), capture(50_000, 1e8) | {"sdrangel:sample_rate": 512e3}]
    app.open(write_pair(tmp_path / "x", noise(120_000), captures=captures))
    assert "256 kS/s from 0 s, then 512 kS/s" in app.contents.notice_line.text()
    app.contents.choosers.rate.activated.emit(1)
    assert (app.moment.plan.source_rate, app.workspace.source.timeline.start) == (512e3, 50_000)


def test_joining_numbered_files(app, tmp_path):
    for number in 1, 2:
        noise(20_000).tofile(tmp_path / f"a_256k_00{number}.cf32")
    app.open(tmp_path / "a_256k_001.cf32")
    assert "File → Join" in app.contents.notice_line.text()
    app.contents.file_menu.join.trigger()
    app.settle()
    assert app.workspace.source.timeline.stop == 40_000


def test_a_mislabelled_file_is_reopened_and_mended_with_a_click_each(app, tmp_path):
    meta = write_pair(tmp_path / "x", 0.1 * noise(200_000), datatype="cf64_le")
    app.open(meta)
    for offer in "Reopen as cf32_le", "Mend the metadata":
        assert "cf64_le" in meta.read_text()
        assert (app.contents.banner.isVisible(), app.contents.banner.remedy.text()) == (True, offer)
        app.contents.banner.remedy.click()
        wait_for(lambda: app.workspace.source.current.recording.datatype == "cf32_le")
        app.workspace.playback.set_playing(False)  # or a slow computer would never settle
        app.settle()
    assert (open_recording(meta).datatype, app.contents.banner.isVisible()) == ("cf32_le", False)
