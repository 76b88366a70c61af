"""A recording calibrates itself from the times when its band is quiet."""

import re

import numpy as np
import pytest

from tests.floors import dongle_noise, keyed_packets, on_floor, with_pilot_from_halfway
from tests.helpers import assert_rate, noise, tone, write_pair
from tests.pilots import OFFSET, RATE, pilot_in_noise
from workbench import Settings, WorkbenchWarning, detect, events, from_samples, matrices

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def flawed(samples):
    return on_floor(samples, "5 dB slope") + tone(len(samples), (OFFSET - 12.3e3) / RATE, 0.5)


def alarms(samples, pfa=0.1, rate=RATE, offset=OFFSET):
    found = detect(from_samples(samples, rate), Settings(pfa=pfa), offset=offset, self_calibrate=True)
    return [each.detected for each in found]


@pytest.mark.slow
@pytest.mark.parametrize(("seconds", "files"), [(0.15, 120), (12, 2)])
def test_false_alarms_hold_on_a_slope_with_a_spur_however_long_the_file(seconds, files):
    found = [each for seed in range(files) for each in alarms(flawed(noise(round(seconds * RATE), seed)))]
    assert_rate(sum(found), len(found), 0.1, tolerance=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("start", "snr_db"), [(1, -20), (1, -24), (0.2, -20), (1.8, 10)])
def test_a_pilot_is_not_learnt_however_much_of_the_time_it_is_on(start, snr_db):
    samples = flawed(pilot_in_noise(2, [(start, 2, snr_db)], seed=1, error_hz=3e3))
    spur, pilot = events(from_samples(samples, RATE), offset=OFFSET, self_calibrate=True)
    assert (spur.steady, spur.duration_s, spur.peak_offset_hz) == (True, 2, pytest.approx(OFFSET - 12.3e3, abs=200))
    assert (pilot.steady, pilot.time_s) == (False, pytest.approx(start, abs=0.03))
    assert pilot.snr_db == pytest.approx(snr_db, abs=1)
    assert np.mean(alarms(samples)[: int(start / 0.03)]) <= 1 / 3


@pytest.mark.slow
def test_quiet_times_between_packets_are_pieced_together_round_a_strong_spur():
    samples = noise(1_024_000) + tone(1_024_000, (OFFSET - 12.3e3) / RATE, 10)
    found = np.array(alarms(samples + keyed_packets(1_024_000, np.arange(0.122, 4, 0.12), OFFSET, 10, 0.02)))
    assert (found[4::4].all(), np.delete(found, slice(0, None, 4)).mean() < 0.2) == (True, True)


def test_a_signal_that_fills_the_band_does_not_hide_the_spurs_from_it():
    times = np.arange(512_000) / RATE
    samples = noise(512_000) + tone(512_000, OFFSET / RATE, 0.15) + 10 * noise(512_000, 1) * (times > 0.6)
    assert sum(alarms(samples)[:20]) <= 6


def test_the_command_says_what_was_learnt_and_calls_a_steady_line_that(cli, tmp_path):
    meta = write_pair(tmp_path / "x", on_floor(pilot_in_noise(1, [(0, 1, -15)], seed=2), "5 dB slope"), RATE)
    flags = "detect", meta, "--offset", OFFSET, "--self-calibrate", "--json"
    outcome = cli(*flags, "--events")
    assert [(each["steady"], round(each["snr_db"]), each["statistic"] > 10) for each in outcome.records] == [
        (True, -15, True)
    ]
    assert "quiet 100% of the time" in outcome.err
    assert re.search(
        r"a steady line that cannot be told from a spur, at \+(63\.9\d|64(\.0\d)?) kHz, 11 dB", outcome.err
    )
    statistics = [each.statistic for each in detect(meta, offset=OFFSET, self_calibrate=True)]
    assert [each["statistic"] for each in cli(*flags).records] == statistics
    shown = matrices(meta, time_s=0.1, offset=OFFSET, self_calibrate=True)
    assert shown.decision.statistic == pytest.approx(statistics[3], rel=1e-4)


def test_dc_is_known_to_be_the_receivers():
    assert list(events(from_samples(noise(256_000) + 0.5, RATE), offset=5e3, self_calibrate=True)) == []


@pytest.mark.parametrize(
    ("samples", "settings", "reason"),
    [
        (noise(10_000), Settings(), "That takes 60 ms of samples"),
        (np.zeros(100_000, np.complex64), Settings(), "That takes 60 ms of samples"),
        (pilot_in_noise(0.5, [(0.02, 0.5, 0)], 0), Settings(), "in which the band is quiet"),
        (noise(100_000), Settings(detector="cav"), "cav detector cannot"),
    ],
)
def test_a_recording_that_cannot_says_why_and_is_judged_as_it_is(samples, settings, reason):
    recording = from_samples(samples, RATE)
    with pytest.warns(WorkbenchWarning, match=f"not self-calibrated.*{reason}"):
        decisions = list(detect(recording, settings, offset=OFFSET, self_calibrate=True))
    assert decisions == list(detect(recording, settings, offset=OFFSET))


@pytest.mark.slow
def test_on_real_dongles():
    loose, strict, pilots = [], [], []
    for samples, rate, offsets in dongle_noise():
        for offset in offsets:
            loose += alarms(samples, 0.1, rate, offset)
            strict += alarms(samples, 0.01, rate, offset)
        for offset in offsets[::5] if len(samples) > 0.15 * rate else ():
            heard = from_samples(with_pilot_from_halfway(samples, rate, offset + 3e3), rate)
            starts = [each.time_s for each in events(heard, offset=offset, self_calibrate=True) if not each.steady]
            pilots.append(starts == [pytest.approx(len(samples) / 2 / rate, abs=0.035)])
    assert (0.1 / 1.5 < np.mean(loose) < 0.15, 0.01 / 1.5 < np.mean(strict) < 0.015) == (True, True)
    assert np.mean(pilots) > 0.9
