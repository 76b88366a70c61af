"""Known levels, and when levels read in dBm."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import workbench
from tests.helpers import SAMPLES
from tests.jobs.scan.unhurried import swept
from tests.stand_ins.air import Air, Station
from tests.surveys import BEGAN, SETUP, made_up_sweep, write_log
from workbench.errors import SettingsError
from workbench.jobs.scan.known_level import KnownLevel
from workbench.jobs.scan.target import Target
from workbench.jobs.whitespace.dbm import conditions_of, scale_for
from workbench.sources.live.receiver import ReceiverSettings
from workbench.storage.scan.level_calibrations import Conditions, add_point, calibrations_path, stored_calibrations

SETTINGS = ReceiverSettings(center_hz=500e6, rate=2.4e6, gain_db=29.7)


def test_a_log_reads_in_dbm_with_the_offset_straight_between_the_points(cli, tmp_path):
    log = write_log(tmp_path / "log", 1)
    for hertz, offset_db in (500e6, -10), (600e6, -50), (500.2e6, -10), (500e6, -40):  # the last replaces two
        add_point(Conditions.of(SETUP), hertz, offset_db)
    outcome = cli("report", log, "--as", "wwb", "--output", tmp_path / "w.csv")
    megahertz, levels = np.loadtxt(tmp_path / "w.csv", delimiter=",").T
    offsets = -40 - (megahertz.clip(500, 600) - 500) / 10
    np.testing.assert_allclose(levels, made_up_sweep(0).levels.dbfs + offsets, atol=0.06)
    assert (outcome.err, workbench.gaps(log)[0].unit, round(workbench.gaps(log)[0].level_db)) == ("", "dBm", -89)
    cli("report", log, "--output", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert ("dBFS" in page, "dBm/kHz" in page, "<td>-103.9</td>" in page, "2 frequencies from 500 MHz" in page) == (
        False,
        True,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"gain_db": 20.7}, "at a gain of 29.7 dB, not 20.7 dB"),
        ({"gain_db": None}, "not automatic gain"),
        ({"rate": 1.024e6}, "at 2.4 MS/s, not 1.024 MS/s"),
        ({"agc": True}, "setting of agc"),
        ({"bias_tee": True}, "setting of bias tee"),
        ({"antenna": "RX2"}, "setting of antenna"),
        ({"read_back": {"antenna": "RX2"}}, "setting of antenna"),
        ({"if_bandwidth_hz": 1.5e6}, "setting of if bandwidth"),
        ({"stage_gains_db": (("LNA", 29.7),)}, "setting of stage gains"),
        ({"converter_offset_hz": 125e6}, "setting of converter offset"),
    ],
)
def test_any_setting_that_bears_on_levels_voids_it(changes, reason):
    add_point(conditions_of("RTL-SDR", SETTINGS), 500e6, -40)
    assert scale_for([conditions_of("RTL-SDR", replace(SETTINGS, center_hz=600e6, ppm=12))]).unit == "dBm"
    changed = conditions_of("RTL-SDR", replace(SETTINGS, **changes))
    assert (scale_for([changed]).unit, reason in scale_for([changed]).caution) == ("dBFS", True)
    if changed.gain_db:
        add_point(changed, 500e6, -30)
        assert (scale_for([changed]).offset_at(500e6), len(stored_calibrations())) == (-30, 2)


def test_another_receiver_or_a_change_of_gain_is_dbfs_with_a_word(cli, tmp_path):
    other, mixed = (
        write_log(tmp_path / "other", 1, setup=replace(SETUP, receiver="Airspy")),
        write_log(tmp_path / "mixed", 1),
    )
    assert "warning" not in cli("gaps", other).err
    add_point(Conditions.of(SETUP), 500e6, -40)
    write_log(mixed, 1, setup=replace(SETUP, other_settings='{"bias_tee": true}'))
    for log, reason in (other, "with another receiver, RTL-SDR"), (mixed, "changed during the survey"):
        outcome = cli("gaps", log, "--json")
        assert (outcome.records[0]["unit"], round(outcome.records[0]["level_db"]), reason in outcome.err) == (
            "dBFS",
            -49,
            True,
        )


def test_the_stored_sample_opens_and_a_damaged_file_is_named_and_kept(cli, tmp_path):
    calibrations_path().parent.mkdir(parents=True)
    shutil.copy(SAMPLES / "levels_v1.json", calibrations_path())
    assert stored_calibrations() == {
        Conditions("RTL-SDR", 29.7, 2.4e6, '{"bias_tee": true}'): ((500e6, -41.5), (600e6, -39))
    }
    for text in '{"version": 1, "calibrations": [{}]}', '{"version": 2}', "[":
        calibrations_path().write_text(text, encoding="utf-8")
        outcome = cli("gaps", write_log(tmp_path / "log", 1), "--json")
        assert (outcome.records[0]["unit"], "levels.json" in outcome.err) == ("dBFS", True)
        with pytest.raises(workbench.RecordingError):
            add_point(Conditions.of(SETUP), 500e6, -40)
        assert calibrations_path().read_text(encoding="utf-8") == text


def sweep_of(*stations):
    air = Air(stations)
    air.droop_db = 0
    return air, swept(air, Target.of_range("504M-514M"))[0].as_sweep(SETUP, BEGAN, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "station",
    [Station("carrier", 509.0125e6, 35), Station("ATSC 3.0", 509e6, 10)],
    ids=lambda each: each.kind,
)
def test_a_known_signals_whole_power_is_measured(station):
    air, sweep = sweep_of(station)
    true_dbfs = station.snr_db + 10 * np.log10(air.noise_power * station.width_hz / air.rate)
    assert KnownLevel(509e6, -60).dbfs_in(sweep) == pytest.approx(true_dbfs, abs=0.3)
    for known, spoilt, reason in (
        (KnownLevel(505e6, -60), sweep, "No steady signal"),
        (KnownLevel(509e6, -60), replace(sweep, clipped_hz=(509e6,)), "clipped"),
    ):
        with pytest.raises(SettingsError, match=reason):
            known.dbfs_in(spoilt)


def test_a_weak_signal_is_not_measured():
    with pytest.raises(SettingsError, match="too weak"):
        KnownLevel(479e6, -60).dbfs_in(made_up_sweep(0))  # a station at 5 dB


@pytest.mark.slow
def test_scan_measures_a_known_level_and_then_gives_dbm_at_that_gain_alone(cli, tmp_path):
    (measured,) = cli("scan", "sim:band", "--known-level", "522.2M=-60dBm", "--json").records
    assert measured["level_dbfs"] == pytest.approx(10 * np.log10(0.01 * 6e6 / 2.048e6), abs=0.3)  # 0 dB in 6 MHz
    (channel,) = cli("scan", "sim:band", "--channels", 14, "--quick", "--json").records
    assert channel["level_dbm"] - channel["level_dbfs"] == pytest.approx(-60 - measured["level_dbfs"], abs=0.11)
    other = cli("scan", "sim:band", "--channels", 14, "--quick", "--gain", 20.7)
    assert ("dBFS/kHz" in other.out, "at a gain of 29.7 dB, not 20.7 dB" in other.err) == (True, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("500M", "like 500M=-60dBm"),
        ("500M=60", "from -150 to 30"),
        ("500M=-60 --gain auto", "fixed gain"),
        ("9G=-60", "cannot reach"),
        ("500M=-60 --repeat 2", "cannot go with"),
    ],
)
def test_what_cannot_be_measured_is_refused(cli, flags, message):
    assert message in cli("scan", "sim:band", "--known-level", *flags.split()).err
    assert stored_calibrations() == {}
