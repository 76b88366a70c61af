"""Thousands of random actions. The `app` fixture fails on any exception, logged error or leaked thread."""

import os
import random
import re

import pytest
import sigmf
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.driver import spin, wait_for
from tests.helpers import capture, noise, write_pair
from tests.surveys import write_log
from workbench.gui.views.widgets import dialogs
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.events import events_in
from workbench.jobs.detect.walk import DecisionWalk
from workbench.jobs.opening.request import OpenRequest
from workbench.sensing.registry import DETECTORS

Key, Modifier = Qt.Key, Qt.KeyboardModifier
PLAIN_KEYS = (
    "Space Comma Period Home End L BracketLeft BracketRight Plus Minus B 0 A Delete N P W C R R M S "
    "T D F F Escape Escape I J J Y X"
)
CONTROL_KEYS = "Z Z Y S B D F T M Plus Minus 1 1 1 2"
TYPED = ["2", "0", "-1", "1e9", "5ms", "300", "40k", "0.001", "100.1M", "ch 20", "+60k", "x", ""]


def check_readouts(app):
    """Compare what is shown with a fresh, uncached pass over the whole file. Return whether there was anything."""
    workspace, side, moment = app.workspace, app.contents.side, app.moment
    job_input = workspace.whole_file.job_input()
    if moment is None or job_input.first.live:
        return False
    assert (moment.plan, moment.offset_hz) == (workspace.tuning.plan, workspace.band.offset_hz)
    start = moment.decision.sample_start

    def fresh(plan):
        steps = list(DecisionWalk(plan, workspace.tuning.watch, 0).advance(job_input.first))
        decision = next(each for step in steps for each in step.decisions if each.sample_start == start)
        watch, spectra = workspace.tuning.watch, TileCache(1 << 22)
        return decision, [each for step in steps for each in events_in(step, plan, watch, spectra, None)]

    def assert_shows(text, decision):
        shown = [float(number) for number in re.findall(r"[Tγ] (\S+)", text)]
        right = [] if decision.statistic is None else [decision.statistic, decision.threshold]
        assert shown == pytest.approx(right, rel=1e-3, abs=0.006)

    decision, events = fresh(moment.plan)
    assert_shows(side.decision.comparison, decision)
    if not decision.problem:
        cursor = min(int(workspace.playback.sample), start + decision.sample_count - 1)
        present = any(0 <= cursor - each.sample_start < each.sample_count for each in events)
        assert bool(re.fullmatch("● .* PRESENT", app.page.answer.verdict.headline)) == present
    for name in workspace.detection.rival_decisions:
        assert_shows(side.rivals.lines[name].text(), fresh(workspace.tuning.plan_for(name))[0])
    return True


ACTIONS = 1500  # in each run but the first, which is the quick one
RUNS = int(os.environ.get("RANDOM_ACTION_RUNS", "2"))


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, RUNS))])
def test_random_actions(app, burst, tmp_path, server, monkeypatch, seed):
    rng, window, contents, workspace = random.Random(seed), app.window, app.contents, app.workspace
    monkeypatch.setattr(dialogs, "ask", lambda parent, question, *offered: rng.choice([*offered, None]))
    monkeypatch.setattr(dialogs, "choose_output", lambda *_: None)
    contents.file_menu.asks_for_details = False
    workspace.recording.set_folder(tmp_path / "recorded")
    server.radio.keeps_what_it_sent = False
    sources = [
        burst,
        burst,
        write_pair(tmp_path / "retuned", noise(90_000), captures=[capture(0, 1e8), capture(100, 2e8), capture(50_000)]),
        write_pair(tmp_path / "audio", noise(9000).real.copy(), 8e3, datatype="rf32_le"),
        write_pair(tmp_path / "tiny", noise(3)),
        write_pair(tmp_path / "silent", bytes(80_000)),
        tmp_path / "absent",
        "sim",
        "sim:mic-soft,dc,spurs",
        "sim:band",
        server.address,
    ]

    def point(plot):
        return [rng.uniform(*ends) for ends in plot.box.viewRange()]

    def slide():
        slider = rng.choice(list(contents.page.sliders.sliders.values())).slider
        slider.setValue(rng.randint(0, slider.maximum()))

    def type_something():
        panel = contents.side.tuning
        entries = [
            app.page.sliders.frequency,
            panel.channel,
            panel.hop,
            panel.reach,
            panel.false_rate,
            *(s.entry for s in app.page.sliders.sliders.values()),
        ]
        app.type(rng.choice(entries), rng.choice(TYPED))

    def use_the_radio():
        if workspace.source.live:
            panel = contents.side.open("Radio")
            rng.choice(
                [
                    lambda: panel.rate.activated.emit(rng.randrange(panel.rate.count())),
                    lambda: panel.gain.slider.setValue(rng.randint(0, panel.gain.slider.maximum())),
                    lambda: QTest.keyClick(panel.dial, rng.choice([Key.Key_Up, Key.Key_Left, Key.Key_0, Key.Key_9])),
                    panel.self_calibrate.click,
                    panel.calibrate_now.click,
                ]
            )()

    def use_the_survey():
        page = contents.pages.open("Scan")
        for _ in range(3):
            rng.choice(
                [
                    lambda: app.type(page.target, rng.choice(["20", "14-15", "505M-507M", *TYPED])),
                    lambda: app.click(page.spectrum, *point(page.spectrum)),
                    lambda: app.wheel(page.waterfall, *point(page.waterfall), rng.randint(-9, 9)),
                    lambda: workspace.open(OpenRequest(str(log))),
                    page.start.click,
                    page.quick.click,
                    workspace.scan.new_log,
                ]
            )()
            spin(rng.choice([0, 0.02, 0.1]))
        contents.pages.open("Watch")

    def present():
        app.press(Key.Key_F11)
        spin(0.02)
        contents.presentation.leave()
        spin(0.02)
        window.resize(1366, 728)  # the offscreen platform forgets it

    def look():
        if workspace.source.stream is None:
            # A file starts to play once it has opened, so pausing any sooner would not last.
            wait_for(lambda: not workspace.source.opening)
            workspace.playback.set_playing(False)
            for task in list(workspace.tasks.running):  # at some settings, a search rightly takes minutes
                task.cancel()
            assert not app.stale_plots()
            checked.append(check_readouts(app))

    plots, checked, log = app.page.plots, [], write_log(tmp_path / "hall.sqlite", 3)
    actions = {
        lambda: contents.source_menu.connect_to(str(rng.choice(sources))): 3,
        slide: 15,
        type_something: 5,
        lambda: app.press(getattr(Key, f"Key_{rng.choice(PLAIN_KEYS.split())}")): 25,
        lambda: app.press(getattr(Key, f"Key_{rng.choice(CONTROL_KEYS.split())}"), Modifier.ControlModifier): 12,
        lambda: app.click(plot := rng.choice(plots), *point(plot), double=rng.random() < 0.2): 10,
        lambda: app.drag(
            plot := rng.choice(plots),
            point(plot),
            point(plot),
            rng.choice([Modifier.NoModifier, Modifier.ShiftModifier]),
        ): 10,
        lambda: app.wheel(plot := rng.choice(plots), *point(plot), rng.randint(-9, 9)): 6,
        lambda: contents.side.tabs.setCurrentIndex(rng.randrange(contents.side.tabs.count())): 3,
        lambda: workspace.tuning.change(
            detector=rng.choice(DETECTORS[:1] * 5 + DETECTORS), threshold=rng.choice(["analytical", "paper"])
        ): 2,
        lambda: workspace.tuning.toggle_comparison(rng.choice(DETECTORS[:3])): 1,
        lambda: rng.choice(
            [workspace.noise.learn, workspace.noise.clear, workspace.scan.start, workspace.scan.stop]
        )(): 3,
        lambda: rng.choice([workspace.tasks.cancel_newest, workspace.source.stop_stream, workspace.reconnect])(): 1,
        lambda: setattr(server, "hang_up", True): 0.2,
        contents.side.tuning.reset.click: 1.5,
        use_the_survey: 0.7,
        present: 0.3,
        use_the_radio: 2,
        look: 3,
    }
    opened = []
    workspace.source.opened.connect(opened.append)
    # An opening may be overtaken by the next, so a slow machine needs more actions to have seen as much.
    for done, action in enumerate(rng.choices(list(actions), list(actions.values()), k=4 * ACTIONS)):
        has_seen_enough = len({each.request.source for each in opened}) >= 6 and any(checked)
        if has_seen_enough and done >= (ACTIONS if seed else ACTIONS // 2):
            break
        action()
        spin(rng.choice([0, 0, 0, 0.002, 0.03]))
    window.close_at_once()
    assert len({each.request.source for each in opened}) >= 6
    assert any(checked)
    for meta in tmp_path.rglob("*.sigmf-meta"):
        sigmf.fromfile(meta).validate()
