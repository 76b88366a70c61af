"""The verdict is true on a source that comes with no reference."""

import re

import numpy as np
import pytest

from tests.floors import band_of_noise, keyed_packets, on_floor
from tests.gui.driver import wait_for
from tests.helpers import ROOT, noise, tone, write_pair
from tests.pilots import OFFSET, RATE, pilot_in_noise
from workbench import detect, events
from workbench.bundled import FIRST_DEMO
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.watched_frequency import WatchedFrequency

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
WATCH = WatchedFrequency(OFFSET, absolute=False)


def said_at(app, time_s):
    app.workspace.playback.hold_at(time_s)
    app.settle()
    app.workspace.naming.refresh()
    app.settle()
    verdict = app.contents.page.answer.verdict
    return verdict.headline, verdict.details, verdict.strength, verdict.caveat


def test_only_what_was_there_from_the_start_is_said_to_be(app, tmp_path):
    spur, packets = tone(512_000, (OFFSET - 9e3) / RATE, 0.5), keyed_packets(512_000, [0.216], OFFSET + 5e3, 10, 0.8)
    app.open(write_pair(tmp_path / "x", noise(512_000) + spur + packets, RATE), watch=WATCH)
    doubt = "Steady, so it may be the receiver's own spur"
    assert said_at(app, 0.21) == ("● LINE PRESENT", "from the start · +55 kHz", "SNR 18 dB in 1 kHz", doubt)
    assert said_at(app, 0.52)[1::2] == ("for 0.3 s · +69 kHz", "")
    assert said_at(app, 1.52)[1::2] == ("over 0.5 s · +55 kHz", doubt)

    app.open(ROOT / "recordings" / "dvbt_multiplex.sigmf-meta")
    assert said_at(app, 0.23)[0] == "○ NOT PRESENT"
    _, details, strength, _ = said_at(app, 0.55)
    assert (details[:9], strength) == ("for 0.3 s", "SNR −1 dB in 180 kHz")  # 0 dB in 6 MHz, spread over 7.6


@pytest.mark.slow
def test_it_does_not_depend_on_where_the_window_began_to_look(app, tmp_path):
    samples = on_floor(pilot_in_noise(50, [(41, 42, -20), (45, 46, -22)], seed=1), "5 dB slope")
    path = write_pair(tmp_path / "x", samples, RATE)
    app.open(path, watch=WATCH)
    app.workspace.viewport.time.show(44, 47)
    assert [said_at(app, time_s)[0][0] for time_s in (45.5, 44.5, 41.5)] == ["●", "○", "●"]
    outlook = app.workspace.presence.outlook
    assert [(each.start, each.stop - each.start) for each in outlook.episodes] == [
        (each.sample_start, each.sample_count) for each in events(path, offset=OFFSET)
    ]
    assert outlook.known.start > 0


@pytest.mark.slow
def test_an_uneven_floor_brings_the_offer_and_the_window_then_agrees_with_detect(app, tmp_path):
    side = app.contents.side
    app.open(FIRST_DEMO)
    assert (said_at(app, 0.8)[2], app.page.answer.offer.isVisible()) == ("SNR −22 dB in 6 MHz", False)
    samples = on_floor(pilot_in_noise(2, [(1, 2, -20)], seed=1), "1 dB slope") + tone(
        512_000, (OFFSET + 40e3) / RATE, 0.5
    )
    app.open(path := write_pair(tmp_path / "x", samples, RATE), watch=WATCH)
    headline, *_, caveat = said_at(app, 0.5)
    assert (headline, "floor is uneven" in caveat, app.page.answer.offer.isVisible()) == ("○ NOT PRESENT", True, True)

    app.page.answer.offer.click()
    assert (said_at(app, 1.5)[0], app.page.answer.offer.isVisible()) == ("● SIGNAL PRESENT", False)
    assert re.search(
        r"quiet (4\d|50)% of the time. Its floor varies by (0.[89]|1.[012]) dB", app.contents.notice_line.text()
    )
    expected = [each.statistic for each in detect(path, offset=OFFSET, self_calibrate=True)]
    assert app.trace.highest == pytest.approx(expected, rel=1e-3)
    app.workspace.band.move_to(OFFSET + 40e3)
    assert said_at(app, 0.5)[::3] == ("○ ONLY A STEADY LINE", "It may be a spur, so T ignores it")

    panel = side.open("Noise")
    assert (panel.by_itself.isChecked(), "cannot be told from a spur" in panel.in_force.text()) == (True, True)
    panel.by_itself.click()
    assert (said_at(app, 0.5)[0], app.moment.plan.reference) == ("● LINE PRESENT", None)
    app.open(path, watch=WATCH, self_calibrate=True)
    assert app.trace.highest == pytest.approx(expected, rel=1e-3)


def test_a_wide_signal_is_said_to_be_there_while_it_is(app, tmp_path):
    times = np.arange(1_024_000) / RATE
    wide = band_of_noise(1_024_000, OFFSET - 35e3, OFFSET + 35e3, 12, seed=1) * ((times > 1.1) & (times < 2.5))
    app.open(write_pair(tmp_path / "x", noise(1_024_000) + wide, RATE), watch=WATCH)
    assert [said_at(app, time_s)[0] for time_s in (1.0, 2.6)] == ["○ NOT PRESENT"] * 2
    assert {said_at(app, time_s)[::2] for time_s in (1.2, 2.4)} == {("● WIDE SIGNAL", "SNR 12 dB in 70 kHz")}
    filtered = band_of_noise(256_000, -95e3, 95e3, 20, seed=1) + noise(256_000)
    app.open(write_pair(tmp_path / "y", filtered, RATE), watch=WATCH)
    assert said_at(app, 0.5)[::3] == ("○ NO LINE", "A wide signal, or noise through a filter")


def test_an_emitter_that_fills_a_live_span_is_measured_against_far_tunings(app):
    verdict = app.contents.page.answer.verdict
    app.workspace.open(OpenRequest("sim:band", watch=WatchedFrequency(533e6, absolute=True)))
    wait_for(lambda: (verdict.headline, verdict.strength) == ("● WIDE SIGNAL", "SNR 6 dB in 1.8 MHz"))
    app.workspace.receiver.change(gain_db=19.7)
    wait_for(lambda: verdict.headline != "● WIDE SIGNAL")
    wait_for(lambda: (verdict.headline, verdict.strength) == ("● WIDE SIGNAL", "SNR 6 dB in 1.8 MHz"))
    app.workspace.band.watch(WatchedFrequency(503e6, absolute=True))
    wait_for(lambda: verdict.headline == "○ NOT PRESENT")


def test_long_windows_time_a_packet_as_short_ones_do(app, tmp_path):
    samples = noise(round(0.59 * RATE))
    samples[round(0.1 * RATE) : round(0.55 * RATE)] += tone(round(0.45 * RATE), OFFSET / RATE, 3)
    app.open(write_pair(tmp_path / "x", samples, RATE), watch=WATCH, given={"ts": 4e-3, "nd": 64})
    assert said_at(app, 0.5)[1].startswith("for 0.4 s")
    assert said_at(app, 0.58)[0] == "○ NOT PRESENT"


def test_a_keyed_signal_is_not_said_to_cover_the_band_before_it_comes(app, tmp_path):
    samples = noise(512_000) + keyed_packets(512_000, [0.3], OFFSET, 30, 1.2)
    app.open(write_pair(tmp_path / "x", samples, RATE), watch=WATCH, given={"ts": 4e-3, "nd": 64})
    assert [said_at(app, time_s)[0] for time_s in (0.28, 0.33)] == ["○ NOT PRESENT", "● LINE PRESENT"]


@pytest.mark.parametrize(("count", "offer"), [(256_000, "If that is a spur, self-calibrate"), (10_000, "")])
def test_the_offer_to_self_calibrate_gives_its_reason_and_needs_enough_samples(app, tmp_path, count, offer):
    app.open(write_pair(tmp_path / "x", noise(count) + tone(count, OFFSET / RATE, 0.5), RATE), watch=WATCH)
    assert said_at(app, 0.02)[0] == "● LINE PRESENT"
    assert (app.page.answer.offer.text(), app.page.answer.offer.isVisible()) == (offer, bool(offer))
