"""After a change of settings, the detector's first answer is shown before any other work goes on."""

from PySide6.QtCore import QObject

from tests.gui.driver import wait_for
from workbench.gui.workers import worker
from workbench.gui.workers.pool import Workers


def test_other_work_waits_for_the_first_answer_and_then_goes_on(qtbot, monkeypatch):
    monkeypatch.setattr(worker, "_LONGEST_REST_S", 60)  # so that a busy machine changes nothing
    monkeypatch.setattr(worker, "_BRIEF_WAIT_S", 60)
    owner, log = QObject(), []
    workers = Workers(owner)

    def steps(name):
        for number in 1, 2:
            log.append(f"{name} {number}")
            yield f"{name} {number} shown"

    try:
        workers.make_way()
        workers.reading.lane(log.append, log.append).start(steps("picture"))
        workers.processing.lane(log.append, log.append).start(steps("answer"))
        wait_for(lambda: not workers.busy)
    finally:
        workers.stop()
    assert log[:2] == ["answer 1", "answer 1 shown"]
    assert {"answer 2 shown", "picture 2 shown"} <= set(log)
