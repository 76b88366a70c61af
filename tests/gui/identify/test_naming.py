"""The name beside the verdict, and channel plans in the window."""

import pytest
from PySide6.QtCore import QLocale

from tests.gui.driver import wait_for
from tests.helpers import ROOT, SAMPLES, noise, shared, write_pair
from workbench import Settings
from workbench.gui.models.base.channels import ChannelsModel
from workbench.jobs.opening.request import OpenRequest

MULTIPLEX = ROOT / "recordings" / "dvbt_multiplex.sigmf-meta"


def name_at(app, time_s):
    app.workspace.playback.hold_at(time_s)
    wait_for(lambda: app.workspace.naming.result)
    return app.contents.side.name.text()


def choose_plan(app, key):
    plans = app.contents.side.tuning.channels.plans
    plans.activated.emit(plans.findData(key))


def test_a_file_is_named_at_the_cursor_with_its_evidence(app):
    app.open(MULTIPLEX)
    assert name_at(app, 0.1) == "No broadcast standard recognised"
    assert name_at(app, 0.6) == "DVB-T/T2: 8K, guard 1/4, 8 MHz"
    dialog = app.contents.side.name.show_evidence()
    assert ("from 0.50 s" in dialog.reason.text(), len(dialog.plot.evidence.y) > 10) == (True, True)
    app.open(None)
    assert "DVB" not in app.contents.side.name.text()


@pytest.mark.parametrize(
    ("named_at", "name", "plays_from", "stands_in"),
    [(0.1, None, 0.3, True), (0.1, None, 0.8, False), (0.6, "ATSC 1.0", 0.8, True), (0.8, "ATSC 1.0", 1.4, False)],
)
def test_an_earlier_name_stands_in_only_until_the_pilot_switches(
    app, monkeypatch, named_at, name, plays_from, stands_in
):
    app.open(None)
    naming, playback = app.workspace.naming, app.workspace.playback
    name_at(app, named_at)
    app.settle()
    earlier = naming.result
    assert earlier.standard == name
    monkeypatch.setattr(naming, "_answers", {key: each for key, each in naming._answers.items() if each is earlier})
    monkeypatch.setattr(naming._lane, "call", lambda *_: None)  # the next answer is still on its way
    playback.hold_at(plays_from)
    app.settle()
    playback.set_playing(True)
    assert naming.result is (earlier if stands_in else None)


def test_a_real_capture_is_named(app):
    app.open(next(shared("offair").glob("*lte*")))
    assert name_at(app, 0).startswith("LTE")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plan", "channel", "name"),
    [("europe", "25", "DVB-T"), ("japan", "27", "ISDB-T"), ("europe", "12c", "DAB")],
)
def test_the_demo_works_abroad(app, preferences, plan, channel, name):
    app.workspace.open(OpenRequest("sim"))
    wait_for(lambda: app.workspace.source.live)
    choose_plan(app, plan)
    panel, side = app.contents.side.tuning, app.contents.side
    app.type(panel.channel, channel)
    assert (app.workspace.tuning.settings.bf, panel.channel.text(), panel.changes.text()) == (
        320e3,
        channel.upper(),
        "Default settings",
    )
    wait_for(lambda: side.name.text().startswith(name))
    if name != "DAB":  # which has no pilots
        wait_for(lambda: app.page.answer.verdict.headline == "● SIGNAL PRESENT")
        wait_for(lambda: app.page.answer.verdict.strength.endswith(" dB in 1.8 MHz"))
    app.type(app.page.sliders.sliders["nd"].entry, "12")
    assert (preferences.get("channel_plan", ""), preferences.settings) == (plan, Settings())
    choose_plan(app, "us")
    app.type(panel.channel, "20")
    assert (app.workspace.tuning.settings, app.workspace.receiver.scene.snr_db) == (Settings(), -20)
    wait_for(lambda: app.page.answer.verdict.strength == "SNR −20 dB in 6 MHz")


@pytest.mark.slow
def test_a_live_ofdm_signal_that_calibrated_itself_keeps_its_trace_and_its_duration(app):
    app.workspace.open(OpenRequest("sim:dvbt,spurs"))
    presence, detection = app.workspace.presence, app.workspace.detection
    wait_for(lambda: presence.outlook and presence.outlook.seconds > 2 and detection.trace.progress == 1)
    assert (detection.moment.pipeline.floor is not None, presence.outlook.line) == (True, None)


def test_a_span_is_called_too_narrow_only_once_there_is_one(app, tmp_path):
    assert app.contents.side.name.text() == "Standard: nothing is open"
    app.open(write_pair(tmp_path / "narrow", noise(100_000), 96e3))
    assert app.contents.side.name.text() == "Too narrow a span for a broadcast"


def test_a_plan_leaves_the_demo_alone_and_a_channel_that_a_file_lacks_changes_nothing(app):
    choose_plan(app, "europe")
    app.open(None)
    app.type(app.contents.side.tuning.channel, "40")
    assert "outside" in app.contents.notice_line.text()
    assert (app.workspace.tuning.settings, app.workspace.band.is_on_a_tv_pilot) == (Settings(), True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("address", "bf"), [("sim", 20e3), ("sim:isdbt", 320e3), ("sim:lte", 320e3), ("sim:atsc3", 320e3)]
)
def test_any_simulated_signal_opens_on_a_channel_that_shows_it(app, address, bf):
    choose_plan(app, "europe")
    app.workspace.open(OpenRequest(address))
    wait_for(lambda: app.workspace.source.live)
    assert (app.workspace.tuning.settings.bf, "outside the band" in app.contents.notice_line.text()) == (bf, False)
    app.workspace.band.simulate("dvbt")
    wait_for(
        lambda: (
            app.contents.page.answer.verdict.headline == "● SIGNAL PRESENT" and "DVB" in app.contents.side.name.text()
        )
    )


def test_the_locale_suggests_a_plan_until_one_is_chosen(app, preferences, tmp_path):
    def plan_at_launch():
        return ChannelsModel(preferences, app.workspace.notices, app.workspace).plan.key

    QLocale.setDefault(QLocale("ja_JP"))
    try:
        assert plan_at_launch() == "japan"
        own = next(SAMPLES.glob("*plan*v2*"))
        app.workspace.channels.choose(str(own))
        assert plan_at_launch() == str(own)
        preferences.set("channel_plan", str(tmp_path / "gone.json"))
        assert (plan_at_launch(), "no channel plan" in app.contents.notice_line.text()) == ("japan", True)
    finally:
        QLocale.setDefault(QLocale.c())


def test_a_locale_with_no_plan_asks_for_one_until_it_is_chosen(app, preferences):
    QLocale.setDefault(QLocale("es_CU"))
    try:
        channels = ChannelsModel(preferences, app.workspace.notices, app.workspace)
        assert (channels.is_a_guess, "Which TV channel plan" in app.contents.notice_line.text()) == (True, True)
        channels.choose("us")
        assert "channel plan" not in app.contents.notice_line.text()
        assert not ChannelsModel(preferences, app.workspace.notices, app.workspace).is_a_guess
    finally:
        QLocale.setDefault(QLocale.c())


def test_a_plan_that_seems_to_lack_a_unit_is_taken_with_a_word(app, tmp_path):
    plan = tmp_path / "plan.json"
    plan.write_text('{"width_hz": "8M", "blocks": [{"first": 21, "last": 22, "lower_edge_hz": 470}]}', encoding="utf-8")
    app.workspace.channels.choose(str(plan))
    assert "In the channel plan" in app.contents.notice_line.text()
