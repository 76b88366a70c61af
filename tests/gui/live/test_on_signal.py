import pytest

from tests.gui.driver import Key, wait_for
from tests.gui.live.test_live import connect, record_for, saved


@pytest.mark.slow
def test_the_window_records_whatever_appears_and_boxes_it(app, tmp_path):
    connect(app, "sim:mic-loud,snr=10,off")
    app.workspace.receiver.change(rate=250e3)
    wait_for(lambda: app.workspace.source.live and app.workspace.source.timeline.sample_rate < 3e5)
    choices = app.contents.side.open("Radio").recording
    choices.on_detection.click()
    choices.on_signal.click()
    app.type(choices.pre_roll, "0.2")
    record_for(app, tmp_path, 0.5)
    assert (choices.on_detection.isChecked(), list(tmp_path.glob("*.sigmf-data"))) == (False, [])
    app.contents.side.open("Scene").switches["on"].click()
    wait_for(lambda: app.workspace.recording.recorder.seconds)
    assert app.contents.status.recording.text().startswith("● ARMED")
    app.press(Key.Key_R)
    box = saved(app).get_annotations()[0]
    assert (box["scs:made_by"], box["core:sample_start"]) == ("program", 50_000)
    assert "signal(s) in" in app.workspace.notices.current[0][1]


def test_a_limit_on_disk_use_stops_the_window_recording_and_says_so(app, preferences, tmp_path):
    connect(app, "sim:noise")
    limit, told = app.contents.side.open("Radio").recording.disk_limit, []
    app.workspace.notices.failed.connect(told.append)
    for typed, shown in ("20", ""), ("0,3 MB", "300 kB"):
        app.type(limit, typed)
        assert limit.text() == shown
    record_for(app, tmp_path, 0)
    assert 100_000 < saved(app).sample_count < 150_000
    assert (
        told[0].startswith("Recording stopped at the limit of 300 kB."),
        preferences.get("disk_limit_bytes", 0.0),
    ) == (True, 3e5)
