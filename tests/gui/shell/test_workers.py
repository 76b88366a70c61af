"""How the workers leave the processor to the window."""

import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QObject, QTimer

from tests.gui.driver import spin, wait_for
from workbench.gui.workers import pool, turns, worker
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


@pytest.mark.parametrize(("live", "together"), [(False, 1), (True, 2)])
def test_on_two_cores_workers_take_turns_while_a_file_plays(qtbot, monkeypatch, live, together):
    monkeypatch.setattr(turns, "cores", lambda: 2)
    monkeypatch.setattr(turns, "_LONGEST_WAIT_S", 60)
    owner, inside, finish = QObject(), [], threading.Event()
    workers = Workers(owner)
    try:
        workers.set_playing(True, live)
        for each in workers.reading, workers.processing:
            each.lane(print, print).call(lambda: inside.append(1) or (finish.wait() and None))
        wait_for(lambda: len(inside) >= together)
        spin(0.1)
        assert len(inside) == together
        finish.set()
        wait_for(lambda: len(inside) == 2)
    finally:
        finish.set()
        workers.stop()


@pytest.mark.parametrize(
    ("live", "shortest_spell_s", "rests"), [(False, 0, True), (True, 0, False), (False, float("inf"), False)]
)
def test_workers_rest_for_a_frame_unless_live_or_just_back_at_work(qtbot, monkeypatch, live, shortest_spell_s, rests):
    monkeypatch.setattr(worker, "_LONGEST_REST_S", 60)
    monkeypatch.setattr(pool, "_SHORTEST_SPELL_S", shortest_spell_s)
    owner, has_run = QObject(), threading.Event()
    workers = Workers(owner)
    try:
        workers.set_playing(True, live)
        workers.begin_frame()
        workers.reading.lane(print, print).call(has_run.set)
        assert has_run.wait(0.2 if rests else 30) != rests  # the frame lasts until the event loop runs
        wait_for(has_run.is_set)
    finally:
        workers.stop()


def test_naming_rests_while_the_window_paints(app, monkeypatch):
    app.settle()
    monkeypatch.setattr(worker, "_LONGEST_REST_S", 60)
    has_run, ran_during_painting = threading.Event(), []

    def draw(canvas):
        app.workspace.workers.naming.lane(print, print).call(has_run.set)
        ran_during_painting.append(has_run.wait(0.2))

    monkeypatch.setattr(app.page.waterfall, "draw", draw)
    app.page.waterfall.redraw()
    wait_for(has_run.is_set)
    assert ran_during_painting[0] is False


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has them")
def test_the_window_runs_without_huge_pages(app):
    assert "THP_enabled:\t0" in Path("/proc/self/status").read_text()


def test_painting_after_the_workers_have_stopped_starts_no_timer(qtbot):
    workers = Workers(owner := QObject())
    workers.stop()
    workers.rest_for_painting()
    assert not any(timer.isActive() for timer in owner.findChildren(QTimer))
