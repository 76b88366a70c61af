"""Long jobs in the window."""

import time

from tests.gui.driver import spin, wait_for
from workbench.errors import WorkbenchError
from workbench.gui.models.base.task import Task


class Endless:
    has_ended = False

    def __call__(self, checkpoint):
        try:
            while True:
                checkpoint(1, 4)
                time.sleep(0.002)
        finally:
            self.has_ended = True


def test_an_endless_task_holds_up_no_other_and_ends_when_cancelled(app):
    endless, quick, work, done = Task(app.workspace.tasks), Task(app.workspace.tasks), Endless(), []
    endless.start("Endless", work, lambda: done.append("endless"))
    wait_for(lambda: endless.progress == 0.25)
    quick.start("Quick", lambda checkpoint: checkpoint(1, 1), lambda: done.append("quick"))
    wait_for(lambda: done)
    assert (quick.progress, quick.running, endless.running) == (1, False, True)
    app.workspace.tasks.cancel_newest()
    wait_for(lambda: work.has_ended)
    spin(0.05)
    assert (done, app.workspace.tasks.running) == (["quick"], [])


def test_starting_again_ends_the_last_job_first_and_closing_ends_that_one(app):
    task, first, second, seen = Task(app.workspace.tasks), Endless(), Endless(), []
    task.start("First", first)
    wait_for(lambda: task.progress)
    task.start("Second", lambda checkpoint: seen.append(first.has_ended) or second(checkpoint))
    wait_for(lambda: task.progress)
    assert app.window.close()
    assert (seen, second.has_ended) == ([True], True)


def test_a_failure_is_reported_and_a_cancel_is_not(app, monkeypatch):
    def failing(checkpoint):
        raise WorkbenchError("The disk is full.")

    task, work, failures = Task(app.workspace.tasks), Endless(), []
    monkeypatch.setattr(app.workspace.notices, "fail", failures.append)
    task.start("Endless", work)
    wait_for(lambda: task.progress)
    task.start("Failing", failing)
    wait_for(lambda: not task.running)
    assert list(map(str, failures)) == ["The disk is full."]
