import csv
import re
import threading

import numpy as np
import pytest

from tests.stand_ins.air import Air, Packet, Station, compare
from tests.stand_ins.radio import PILOT_20, troubled_band
from workbench.errors import RecordingError
from workbench.jobs.scan.crystal import ppm_advice
from workbench.jobs.scan.target import Target
from workbench.sources.channels import channel_plan
from workbench.storage.scan.log_reader import LogReader
from workbench.storage.scan.log_writer import LogWriter


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["--quick"], []])
def test_a_troubled_receiver_finds_every_station_and_invents_none(cli, server, flags):
    stations = troubled_band(server.radio)
    outcome = cli("scan", server.address, "--channels", "14-36", "--json", *flags)
    by_channel = {record["channel"]: record for record in outcome.records}
    assert list(by_channel) == list(range(14, 37))
    assert {channel: r["pilot_hz"] for channel, r in by_channel.items() if r["verdict"] == "pilot"} == {
        channel: pytest.approx(hertz * (1 - 60e-6), abs=500) for channel, hertz in stations.items()
    }
    assert [channel for channel, r in by_channel.items() if r["verdict"] == "energy"] == [25]
    assert by_channel[22]["harmonic_hz"] == pytest.approx(18 * 28.8e6, abs=500)
    assert int(re.search(r"--ppm (\d+)", outcome.err)[1]) == pytest.approx(60, abs=1)


@pytest.mark.parametrize(
    ("offsets_hz", "crystal_ppm", "advised"),
    [
        ([0, 3e3], 0, None),
        ([0, 3e3, 28.6e3, -10e3], 0, None),
        ([0, 0, 0], 0.4, None),
        ([0, 0, 28.6e3], 3, 3),
        ([0, 3e3, 28.6e3, -10e3, 0], -40, -40),
        ([0], 60, None),
        ([28.6e3], 0, None),
        ([28.6e3, 0], 0, None),
        ([28.6e3, 19.4e3], 0, None),
        ([10e3, 10e3, -10e3, -10e3], 0, None),
        ([10e3, 10e3, 0, 28.6e3, -10e3], 0, None),
        ([0, 0], 60, 60),
        ([], 60, None),
    ],
)
def test_stations_offsets_are_not_taken_for_the_crystals_error(offsets_hz, crystal_ppm, advised):
    channels = list(channel_plan("us").channels.values())[20:]
    pilots = [
        (channel, (channel.pilot_hz + offset_hz) * (1 - crystal_ppm * 1e-6))
        for channel, offset_hz in zip(channels, offsets_hz, strict=False)
    ]
    advice = ppm_advice(pilots)
    assert (advice and advice.error_ppm) == (advised and pytest.approx(advised, abs=0.01))


def test_repeating_and_exporting_a_simulated_band(cli, tmp_path):
    outcome = cli(
        "scan", "sim:band,spurs", "--channels", "19-20,24", "--quick", "--repeat", "2", "--output", tmp_path / "s.csv"
    )
    with (tmp_path / "s.csv").open(encoding="utf-8-sig") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == ["none", "pilot", "energy"] * 2
    assert "vacant" not in outcome.out


def test_a_duration_ends_an_endless_scan(cli):
    outcome = cli("scan", "sim:noise", "--channels", "20", "--repeat", "0", "--duration", "0.5")
    assert (outcome.status, "none" in outcome.out) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["sim", "--channels", "1-5"], 2),
        (["sim", "--channels", "x"], 2),
        (["file"], 2),
        (["sim", "--rate", "250k"], 1),
        (["sim", "--range", "430M"], 2),
        (["sim", "--range", "430-440"], 2),
        (["sim", "--range", "1M-9G"], 2),
        (["sim", "--range", "1M-2M"], 1),
        (["sim", "--range", "430M-440M", "--quick"], 2),
        (["sim", "--log", "no/such/folder.sqlite"], 1),
    ],
)
def test_a_scan_that_cannot_run(cli, arguments, status):
    outcome = cli("scan", *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (status, 1)


@pytest.mark.slow
def test_whole_channels_through_a_troubled_server(cli, server):
    stations = [Station("ATSC 1.0", 506_309_441, -17), Station("soft", 511.1e6, 6), Station("ATSC 3.0", 515e6, -5)]
    server.radio = Air(stations).warm_up()
    records = cli("scan", server.address, "--channels", "20-22", "--json").records
    assert [(r["verdict"], r["standard"]) for r in records] == [
        ("pilot", "ATSC 1.0"),
        ("energy", "ATSC 3.0"),
        ("none", None),
    ]
    assert compare(stations, [each for record in records for each in record["emitters"]]) == ([], [])
    assert "a microphone at" in records[2]["limit"]


def test_a_range_gives_a_line_for_each_emitter_and_its_log_carries_on(cli, tmp_path):
    for _ in range(2):
        (record,) = cli("scan", "sim:band", "--range", "521M-523M", "--json", "--log", tmp_path / "log").records
    assert record.keys() == {
        "lower_hz",
        "upper_hz",
        "peak_hz",
        "snr_db",
        "standard",
        "sweep",
        "time",
        "brief",
        "duration_s",
    }
    assert record["lower_hz"] < 522.2e6 < record["upper_hz"]
    with LogReader(tmp_path / "log") as reader:
        assert [(each.seen, each.looked) for each in reader.summary().emitters] == [(2, 2)]


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--quick"]])
def test_one_offset_station_gives_no_advice(cli, flags):
    outcome = cli("scan", "sim:band", "--channels", "27", *flags)
    assert ("ATSC 1.0 at -10 dB in 6 MHz" in outcome.out, "ppm" in outcome.err) == (True, False)


@pytest.mark.slow
def test_a_burst_is_called_brief_in_the_table_the_json_the_log_and_the_reports(cli, server, tmp_path):
    packet, log = Packet(506.9e6, 100e3, 20, 300e-6, tuple(np.arange(0, 0.5, 0.029)), None), tmp_path / "log"
    server.radio = Air(packets=[packet])
    assert re.search(
        r"506\.8\d+ MHz at \d+ dB in \d+ kHz \(brief, \d+ µs\)",
        cli("scan", server.address, "--channels", "20", "--quick").out,
    )
    (channel,) = cli("scan", server.address, "--channels", "20", "--quick", "--json", "--log", log).records
    (record,) = cli("scan", server.address, "--range", "506.5M-507.5M", "--json", "--log", log).records
    assert (channel["verdict"], channel["brief"]) == ("energy", True)
    for emitter in record, *channel["emitters"]:
        assert (emitter["brief"], emitter["duration_s"]) == (True, pytest.approx(300e-6, rel=0.35))
    cli("report", log, "--output", tmp_path / "page.html")
    cli("report", log, "--output", tmp_path / "table.csv", "--as", "csv")
    assert re.search(r"<td>brief, \d+ µs</td>.*caught in 2 sweep", (tmp_path / "page.html").read_text(encoding="utf-8"))
    with (tmp_path / "table.csv").open(encoding="utf-8-sig") as file:
        assert [(row["brief"].lower(), row["sweeps_seen"]) for row in csv.DictReader(file)] == [("true", "2")]


@pytest.mark.slow
def test_the_simulated_band_has_bursts(cli):
    records = cli("scan", "sim:band", "--range", "566.5M-567.5M", "--repeat", "8", "--json").records
    assert {(round(each["peak_hz"], -5), each["brief"]) for each in records} == {(566.9e6, True)}


def test_the_simulated_band_follows_the_plan(cli):
    records = cli("scan", "sim:band", "--plan", "japan", "--channels", "13-14", "--quick", "--json").records
    assert [(record["channel"], record["standard"]) for record in records] == [(13, None), (14, "ISDB-T")]


@pytest.mark.slow
def test_a_survey_outlasts_a_lost_receiver(cli, server, tmp_path):
    (hang_up := threading.Timer(1.5, setattr, [server, "hang_up", True])).start()
    outcome = cli("scan", server.address, "--channels", "20", "--repeat", "2", "--json", "--log", tmp_path / "log")
    hang_up.join()
    assert ([record["verdict"] for record in outcome.records], "is back" in outcome.err) == (["pilot"] * 2, True)


@pytest.mark.parametrize(("failures", "status", "logged"), [(2, 0, 3), (9, 1, 0)])
def test_a_survey_goes_on_while_its_log_cannot_be_written(cli, tmp_path, monkeypatch, failures, status, logged):
    flush, tries = LogWriter.flush, iter(range(99))

    def on_a_full_disk(log):
        if next(tries) < failures:
            raise RecordingError("Cannot write: the disk is full.")
        flush(log)

    monkeypatch.setattr(LogWriter, "flush", on_a_full_disk)
    outcome = cli("scan", "sim", "--channels", "20", "--quick", "--repeat", "3", "--json", "--log", tmp_path / "log")
    assert (outcome.status, len(outcome.out.splitlines()), outcome.err.count("wait in memory")) == (status, 3, 1)
    with LogReader(tmp_path / "log") as reader:
        assert reader.sweep_count() == logged


@pytest.mark.slow
@pytest.mark.parametrize(("amplitude", "warns"), [(0.5, False), (2.0, True)])
def test_a_sweep_says_where_the_input_clipped(cli, server, amplitude, warns):
    server.radio.lines = {PILOT_20: amplitude}
    outcome = cli("scan", server.address, "--channels", "19-20", "--quick")
    places = [float(each) for each in re.findall(r"clipped at .*?(\d+\.\d)", outcome.err)]
    assert (outcome.status, places) == (0, [pytest.approx(PILOT_20 / 1e6, abs=1.1)] if warns else [])


def test_a_ranges_last_unit_covers_both_its_ends():
    for text in "520-526 MHz", "520–526M", "520M-526M", "5.2e8-526M":
        assert Target.of_range(text).spans == ((520e6, 526e6),)
