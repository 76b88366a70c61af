"""Each make of receiver, over a stand-in that behaves as its driver's source does."""

import ctypes
import json
from contextlib import closing

import numpy as np
import pytest
import sigmf

from tests.helpers import eventually
from workbench import open_recording
from workbench.errors import SettingsError
from workbench.sources.devices import soapy_library
from workbench.sources.devices.registry import device_at
from workbench.sources.live import stream as live_stream
from workbench.sources.live.gain_stages import parse_stage_gains
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.live.stream import LiveStream


def like(make, arguments=""):
    return f"soapy:driver=hackrf,like={make}{arguments}"


@pytest.fixture
def record(cli, soapy_log, tmp_path):
    """Records briefly, and returns the recording."""

    def run(source, *flags):
        where = () if "--center" in flags else ("--center", "500M")
        outcome = cli("record", source, *where, "--duration", "0.02", "--output", tmp_path / "r", "--overwrite", *flags)
        assert outcome.status == 0, outcome.err
        return open_recording(tmp_path / "r")

    return run


def last_values(log):
    return {name: value for name, _, value in (line.partition(" ") for line in log())}


def settle(stream):
    eventually(lambda: stream.error or not stream.settling)
    assert stream.error is None


def test_a_pluto_that_does_not_tune_is_not_taken_to_show_an_empty_channel(cli, soapy_log):
    outcome = cli("scan", like("pluto"), "--channels", "7", "--json")
    assert (outcome.status, outcome.out, "did not tune to 1" in outcome.err) == (1, "", True), outcome


@pytest.mark.parametrize("make", ["pluto", "bladerf", "airspy"])
def test_levels_are_from_the_converters_own_full_scale_here_and_in_sigmf_python(record, tmp_path, make):
    recording = record(like(make))
    theirs = sigmf.sigmffile.fromfile(str(tmp_path / "r")).read_samples()
    for samples in recording.read(0, recording.sample_count), theirs:
        assert 10 * np.log10(np.mean(np.abs(samples) ** 2)) == pytest.approx(
            10 * np.log10(2 * (100 / 2048) ** 2), abs=0.3
        )


@pytest.mark.parametrize(("level", "clips"), [(1.5, True), (0.5, False)])
def test_a_twelve_bit_converter_that_clips_is_warned_of(cli, soapy_log, level, clips):
    source = like("pluto", f",comb=100e6,level={level}")
    outcome = cli("detect", source, "--center", "500.3M", "--offset", "-300k", "--duration", "0.05")
    assert ("input clips" in outcome.err) == clips


def test_more_gain_on_an_sdrplay_is_less_reduction(soapy_log):
    with closing(LiveStream(device_at(like("sdrplay"), 0), ReceiverSettings(center_hz=500e6, rate=2e6))) as stream:
        reductions = []
        for gain_db in 0, 10, 30, 48:
            stream.change(stream.settings.choosing(gain_db=gain_db))
            settle(stream)
            reductions.append([int(last_values(soapy_log)[stage]) for stage in ("IFGR", "RFGR")])
    assert (reductions[0], reductions[-1]) == ([59, 9], [20, 0])
    assert np.all(np.diff(reductions, axis=0) < 0)


@pytest.mark.slow
def test_a_survey_trusts_only_what_an_sdrplays_filter_passes(cli, soapy_log):
    source, spacing_hz = like("sdrplay", ",comb=430e3,level=0.02"), 430e3
    outcome = cli("scan", source, "--rate", "4M", "--range", "500M-504M", "--json")
    found_hz = np.array([record["peak_hz"] for record in outcome.records])
    stations_hz = spacing_hz * np.arange(np.ceil(500e6 / spacing_hz), 504e6 / spacing_hz)
    assert found_hz == pytest.approx(stations_hz, abs=3e3)


def test_a_survey_refuses_a_filter_that_is_too_narrow_for_it(cli, soapy_log):
    outcome = cli("scan", like("sdrplay"), "--rate", "4M", "--if-bandwidth", "200k", "--channels", "20")
    assert (outcome.status, "an --if-bandwidth of at least" in outcome.err) == (1, True)


def test_a_survey_keeps_the_gains_that_were_set_by_stage(cli, soapy_log):
    outcome = cli("scan", like("airspy"), "--gain", "LNA=3,MIX=4,VGA=5", "--channels", "20", "--quick")
    assert (outcome.status, [int(last_values(soapy_log)[stage]) for stage in ("LNA", "MIX", "VGA")]) == (0, [3, 4, 5])


def test_a_band_outside_the_filter_is_warned_of(cli, soapy_log):
    where = like("sdrplay"), "--rate", "4M", "--center", "500M", "--duration", "0.04", "--offset"
    assert "analogue filter, which is 1.536 MHz" in cli("detect", *where, "1M").err
    assert "analogue filter" not in cli("detect", *where, "500k").err


@pytest.mark.parametrize("gain", [(), ("--gain", "auto"), ("--gain", "21")])
def test_an_airspys_last_stage_gets_its_share(record, soapy_log, gain):
    record(like("airspy"), *gain)
    assert all(7 <= int(last_values(soapy_log)[stage]) <= 8 for stage in ("LNA", "MIX", "VGA"))


def test_a_hackrf_starts_as_its_maker_advises(record, soapy_log):
    recording = record(like("hackrf"))
    assert recording.sample_rate == 8e6
    assert [last_values(soapy_log).get(stage) for stage in ("LNA", "VGA", "AMP")] == ["16", "16", "0"]
    assert recording.captures[0].receiver["if_bandwidth_hz"] == 6e6


@pytest.mark.parametrize("gain_db", [0, 8, 58, 102, 104, 116])
def test_a_hackrfs_amplifier_is_the_last_resort(record, gain_db):
    stages = record(like("hackrf"), "--gain", gain_db, "--rate", "2M").captures[0].receiver["stage_gains_db"]
    assert (sum(stages.values()), stages["AMP"], stages["LNA"] % 8) == (gain_db, 14 * (gain_db > 102), 0)


def test_a_hackrfs_bias_tee_outlasts_a_change_of_rate(soapy_log):
    settings = ReceiverSettings(center_hz=500e6, rate=2e6, gain_db=32, bias_tee=True)
    with closing(LiveStream(device_at(like("hackrf"), 0), settings)) as stream:
        settle(stream)
        stream.change(stream.settings.choosing(rate=4e6))
        settle(stream)
        assert [line for line in soapy_log() if "bias" in line] == ["bias_tx true", "bias_tx dropped", "bias_tx true"]


def test_a_lime_is_tuned_before_its_stream_starts(record, soapy_log):
    record(like("lime"))
    assert [line for line in soapy_log() if "calibrated" in line] == ["calibrated at 500 MHz on LNAL"]


def test_a_bladerfs_bias_tee_is_that_of_its_receiving_port(record, soapy_log):
    record(like("bladerf"), "--bias-tee")
    assert [line for line in soapy_log() if "bias" in line] == ["biastee_rx true", "biastee_rx false"]


def test_a_receiver_that_loads_its_firmware_is_waited_for(cli, soapy_log, monkeypatch):
    monkeypatch.setattr(live_stream, "_OPEN_S", 0.2)
    outcome = cli("detect", like("bladerf", ",loading=0.6"), "--center", "500M", "--duration", "0.04")
    assert (outcome.status, outcome.err.count("loading its firmware")) == (0, 1), outcome.err


def test_a_library_built_from_source_is_found(soapy_log, monkeypatch):
    system = ctypes.CDLL("libSoapySDR.so.0.8")

    def only_from_source(name, **_):
        if name != "libSoapySDR.so.0.8-3":
            raise OSError(name)
        return system

    soapy_library.load_library.cache_clear()
    monkeypatch.setattr(soapy_library.ctypes, "CDLL", only_from_source)
    try:
        assert soapy_library.find("driver=hackrf")
    finally:
        monkeypatch.undo()


def test_the_antenna_filter_stages_and_converter_are_set_and_recorded(record, soapy_log, tmp_path):
    flags = "--antenna", "lnaw", "--gain", "lna=12, PGA=-2", "--converter-offset", "-9750M", "--center", "10.49G"
    (capture,) = record(like("lime"), *flags).captures
    assert "calibrated at 740 MHz on LNAW" in soapy_log()
    stages = {name: float(last_values(soapy_log)[name]) for name in ("TIA", "LNA", "PGA")}
    assert (stages["LNA"], stages["PGA"], capture.center_hz) == (12, -2, 10.49e9)
    stored = json.loads((tmp_path / "r.sigmf-meta").read_text(encoding="utf-8"))["captures"][0]
    assert (stored["scs:antenna"], stored["scs:stage_gains_db"]) == ("LNAW", stages)
    assert stored["scs:converter_offset_hz"] == -9750e6
    sigmf.sigmffile.fromfile(str(tmp_path / "r")).validate()
    assert record(like("sdrplay"), "--if-bandwidth", "650k").captures[0].receiver["if_bandwidth_hz"] == 600e3


def test_the_filter_follows_the_rate_until_it_is_chosen(soapy_log):
    with closing(LiveStream(device_at(like("pluto"), 0), ReceiverSettings(center_hz=500e6, rate=1e6))) as stream:
        widths = []
        for change in {}, {"rate": 4e6}, {"if_bandwidth_hz": 3e5}, {"rate": 2e6}, {"if_bandwidth_hz": None}:
            stream.change(stream.settings.choosing(**change))
            settle(stream)
            widths.append(stream.timeline().segments[-1].receiver["if_bandwidth_hz"])
    assert widths == [1e6, 4e6, 3e5, 3e5, 2e6]


@pytest.mark.parametrize(
    ("source", "flags", "words"),
    [
        (like("lime"), ["--antenna", "B"], "It has NONE, LNAH, LNAL, LNAW"),
        (like("hackrf"), ["--gain", "MIX=3"], "It has LNA from 0 to 40, AMP"),
        (like("sdrplay"), ["--gain", "IFGR=10"], "IFGR from 20 to 59"),
        (like("sdrplay"), ["--if-bandwidth", "1.5"], "Choose from 200 kHz to 8 MHz"),
        (like("airspy"), ["--if-bandwidth", "2M"], "cannot be set from here"),
        (like("airspy"), ["--converter-offset", "9750M"], "An LNB's offset is negative"),
        ("sim", ["--gain", "LNA=8"], "no gains by stage"),
        ("sim", ["--antenna", "A"], "only one input"),
    ],
)
def test_what_a_receiver_lacks_is_refused_with_what_it_has(cli, soapy_log, source, flags, words):
    outcome = cli("detect", source, *flags, "--duration", "0.04")
    assert (outcome.status, words in outcome.err) == (1, True), outcome.err


def test_gains_by_stage_are_read_as_people_type_them():
    for text in "LNA=16,VGA=20.5", "LNA = 16 dB; VGA = 20,5 dB", "LNA:16 VGA:20.5":
        assert parse_stage_gains(text) == (("LNA", 16), ("VGA", 20.5))
    for text in "=3", "LNA=", "LNA=1,lna=2", "3,LNA=1":
        with pytest.raises(SettingsError):
            parse_stage_gains(text)
