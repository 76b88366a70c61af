"""The system's SoapySDR library, with a module of ours and with its own RTL-SDR module over the emulated dongle."""

import json
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.helpers import eventually
from tests.stand_ins.radio import PILOT_20
from tests.stand_ins.tagged import assert_honest, stretches_in, wide_tags_in
from workbench import open_recording
from workbench.errors import SourceError
from workbench.jobs.live.level import input_level
from workbench.sources.devices import soapy_library
from workbench.sources.devices.registry import attached_devices, device_at
from workbench.sources.live.detour import Detour, finished
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.live.stream import LiveStream

WIDE = "soapy:driver=hackrf"


def record(cli, name, arguments, *flags):
    return cli("record", f"{WIDE},tagged=1{arguments}", "--center", "2.4G", "--output", name, *flags)


def test_a_recording_keeps_the_native_samples_at_the_devices_own_rate_and_gain(cli, soapy_log, tmp_path):
    assert (
        record(cli, tmp_path / "r", "", "--rate", "20M", "--gain", "13.1", "--bias-tee", "--duration", "0.1").status
        == 0
    )
    recording, (stretches, _) = open_recording(tmp_path / "r"), stretches_in(tmp_path / "r")
    assert (recording.datatype, recording.sample_rate, recording.sample_count) == ("ci16_le", 20e6, 2_000_000)
    assert_honest(stretches, [])
    assert recording.captures[0].receiver == {"gain_db": 14, "ppm": 0, "bias_tee": True}
    assert soapy_log() == ["gain 14", "bias_tx true", "bias_tx false"]


def test_defaults_come_from_the_device_and_the_frequency_is_read_back(soapy_log):
    settings = ReceiverSettings(center_hz=433_920_400, unasked=frozenset({"rate", "gain_db"}))
    with closing(LiveStream(device_at("soapy", 0), settings)) as stream:
        timeline = eventually(lambda: stream.timeline() or stream.error)
    assert (timeline.sample_rate, timeline.segments[0].center_hz, soapy_log()) == (2.5e6, 433_920_000, ["gain 30"])
    # Noise of deviation 100 in each of I and Q, where 2048 is full scale.
    assert input_level(timeline).mean_dbfs == pytest.approx(-23.2, abs=0.3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([WIDE, "--rate", "3M"], "Use 2,500,000, or 10,000,000"),
        ([WIDE, "--gain", "auto"], "no automatic gain"),
        ([WIDE, "--agc"], "no digital AGC"),
        ([WIDE, "--frequency", "7G"], "covers 1 to 6000 MHz"),
        ([WIDE, "--frequency", "5.95G"], "refused a setting: no lock"),
        (["soapy:driver=nonesuch"], "found no device"),
        (["soapy:serial=w2"], "name its driver"),
    ],
)
def test_what_the_device_cannot_do_is_named(cli, soapy_log, arguments, words):
    outcome = cli("detect", *arguments, "--duration", "0.1")
    assert (outcome.status, words in outcome.err) == (1, True), outcome.err


def test_looks_come_from_their_own_tuning_through_changes_of_rate_and_a_refusal(soapy_log):
    stream = LiveStream(device_at(f"{WIDE},tagged=1", 0), ReceiverSettings(center_hz=1e9, rate=10e6, gain_db=0))
    with closing(stream), Detour(stream) as detour:
        for center_hz, rate in (2e9, 10e6), (3e9, 2.5e6), (4e9, 20e6), (1e8, 20e6):
            stream.change(stream.settings.choosing(rate=rate))
            timeline = finished(detour.taking(center_hz, 300_000))
            places, indices, centers = wide_tags_in(timeline.read_stored(timeline.start, 300_000).tobytes())
            assert (timeline.sample_rate, set(centers), len(set(indices - places))) == (rate, {center_hz}, 1)
            with pytest.raises(SourceError, match="no lock"):
                finished(detour.taking(5.95e9, 1000))


def test_an_overflow_is_marked_where_it_happened(cli, soapy_log, tmp_path):
    outcome = record(cli, tmp_path / "r", ",stumble=2000000", "--rate", "10M", "--duration", "0.3")
    (before, after), _ = stretches_in(tmp_path / "r")
    assert_honest([before, after], [])
    lost = after.first_index - before.first_index - before.count
    assert after.capture["scs:lost_samples"] == pytest.approx(lost, abs=0.03 * 10e6)
    assert "lost about" in outcome.err


@pytest.mark.slow
def test_an_overflow_that_the_module_hides_is_found_by_the_clock(cli, soapy_log, tmp_path):
    record(cli, tmp_path / "r", ",stumble=1000000,silent=1", "--duration", "4")
    stretches, (doubt,) = stretches_in(tmp_path / "r")
    assert_honest(stretches, [doubt])
    ((_, lost),) = stretches[0].hidden_gaps
    assert stretches[1].capture["scs:lost_samples"] == pytest.approx(lost, abs=0.01 * 2.5e6)


def test_a_device_that_fails_is_opened_again(cli, soapy_log, tmp_path):
    outcome = record(cli, tmp_path / "r", ",fail=600000", "--duration", "0.2")
    stretches, _ = stretches_in(tmp_path / "r")
    assert (outcome.status, len(stretches), sum(each.count for each in stretches)) == (0, 2, 500_000)
    assert "Trying to reconnect" in outcome.err


def test_the_network_is_searched_only_for_a_driver_that_is_named(cli, soapy_log):
    assert attached_devices()["soapy"] == {f"{WIDE},serial=w1": "Wide One <w1>"}
    assert any(finding["detail"] == "Wide One <w1>" for finding in cli("doctor", "--json").records)
    for address in "soapy:serial=w2", "soapy:driver=,serial=w2", "soapy:hostname=x,serial=w2":
        assert cli("detect", address).status == 1
    assert soapy_log() == []
    cli("detect", "soapy:plutosdr")
    assert soapy_log() == ["searched the network"]


def test_nothing_changes_without_the_library(cli, monkeypatch):
    monkeypatch.setattr(soapy_library, "LIBRARY_NAMES", ("no-such-library",))
    soapy_library.load_library.cache_clear()
    assert attached_devices()["soapy"] == {}
    assert not any("soapy" in finding["check"] for finding in cli("doctor", "--json").records)
    assert "SoapySDR is not installed" in cli("detect", "soapy").err


def test_the_real_rtl_sdr_module_finds_a_pilot_through_a_poor_crystal(dongle, tmp_path):
    if (module := next(Path("/usr/lib").glob("*/SoapySDR/modules0.8/librtlsdrSupport.so"), None)) is None:
        pytest.skip("needs soapysdr-module-rtlsdr")
    (tmp_path / module.name).symlink_to(module)
    environment = dongle.environment(stations={PILOT_20: 0.01}, ppm=60) | {"SOAPY_SDR_PLUGIN_PATH": str(tmp_path)}
    command = [
        sys.executable,
        "-m",
        "workbench",
        "detect",
        "soapy:rtlsdr",
        "--ppm",
        "60",
        "--duration",
        "0.1",
        "--json",
    ]
    outcome = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    records = [json.loads(line) for line in outcome.stdout.splitlines()]
    assert [(r["statistic"] > 10, round(r["peak_offset_hz"], -3)) for r in records] == [(True, -250e3)] * 3, (
        outcome.stderr
    )
    assert "Self-calibrated" in outcome.stderr
