import pytest
from PySide6.QtTest import QTest

from tests.gui.driver import Key, wait_for
from workbench import Settings, detect, open_recording
from workbench.sensing.registry import DETECTORS


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_detectors_side_by_side_each_agree_with_detect(app, burst):
    app.open(burst)
    row = app.contents.side.tuning.detectors
    for name in DETECTORS[1:]:
        row.compared[name].trigger()
    app.workspace.playback.seek_time(1.0)
    wait_for(lambda: app.moment and all(view.threshold for view in app.page.rivals.values()))
    for name, view in app.page.rivals.items():
        decisions = list(detect(open_recording(burst), Settings(detector=name), offset=app.moment.offset_hz))
        assert 10 ** view.line[1] == pytest.approx([d.statistic for d in decisions], rel=1e-3)
        assert view.threshold == pytest.approx(decisions[0].threshold)
    assert "● Multiscale" in app.contents.side.rivals.lines["multiscale"].text()
    QTest.keyClick(row.chosen, Key.Key_Down)
    assert (app.moment.plan.settings.detector, app.page.rivals["multiscale"].isVisible()) == ("multiscale", False)


def test_the_prediction_beside_the_sliders_and_its_reverse(app):
    app.open(None)
    panel = app.contents.side.tuning
    wait_for(lambda: "-24.1 dB: meets" in panel.sensitivity.text())
    app.type(app.page.sliders.sliders["nd"].entry, "4")
    wait_for(lambda: "misses" in panel.sensitivity.text())
    app.type(panel.reach, "-30")
    wait_for(lambda: "at -30." in panel.sensitivity.text())
