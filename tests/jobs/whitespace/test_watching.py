"""What is new since a baseline, and sweeps of the simulated band from end to end."""

import csv
import shutil
from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

import workbench
from tests.helpers import SAMPLES
from tests.jobs.scan.unhurried import swept
from tests.surveys import SETUP, made_up_sweep, write_log
from tests.sweep_tables import band, between, write_table
from workbench.jobs.scan.target import Target
from workbench.jobs.whitespace.baseline import Baseline, Lookout
from workbench.jobs.whitespace.digest import Digester
from workbench.sources.channels import channel_plan
from workbench.sources.devices.simulator import parse_scene
from workbench.storage.scan.log_reader import LogReader
from workbench.storage.scan.log_writer import LogWriter
from workbench.storage.scan.sweep import Emitter
from workbench.synthesis.scene import Transmitter, render


def emitter(megahertz, width_khz=100, standard=None):
    peak_hz, width_hz = megahertz * 1e6, width_khz * 1e3
    lower_hz = peak_hz - (309e3 if standard == "ATSC 1.0" else width_hz / 2)
    return Emitter(lower_hz=lower_hz, upper_hz=lower_hz + width_hz, peak_hz=peak_hz, snr_db=10, standard=standard)


def baseline_of(path):
    return Baseline(Digester([path]).whole())


def test_what_a_log_lacks(tmp_path):
    baseline = baseline_of(write_log(tmp_path / "log", 3))  # the microphone at 490.125 was on in one
    known = (
        emitter(490.125),
        emitter(490.18),
        emitter(476.309, 6000, "ATSC 1.0"),
        emitter(476.32, 3),
        emitter(515, 5500),
    )
    new = emitter(490.4), emitter(479), emitter(515), emitter(490.125, 5800, "ATSC 3.0"), emitter(700)
    assert ([*map(baseline.lacks, known)], [*map(baseline.lacks, new)]) == ([False] * 5, [True] * 5)


def test_what_an_import_lacks(tmp_path):
    hertz, levels = band(470, 500)
    levels[:, between(hertz, 476, 482)] += 10
    levels[:, between(hertz, 480, 480.1) | (hertz == 488.3e6)] += 10
    baseline = baseline_of(write_table(tmp_path / "t", hertz, levels))
    known = emitter(476.309, 6000, "ATSC 1.0"), emitter(480.05), emitter(488.309, 6000, "ATSC 1.0")
    assert ([*map(baseline.lacks, known)], baseline.lacks(emitter(478))) == ([False] * 3, True)


def test_an_alert_comes_when_something_appears_and_goes_into_the_log_and_the_page(cli, tmp_path):
    lookout = Lookout(baseline_of(write_log(tmp_path / "before", 3)))
    lookout.chosen_hz = [490.2e6, 600e6]
    on_air = [[500], [500.01], [], [500, 490.125], [490.125, 599.7]]
    with LogWriter(tmp_path / "log") as log:
        for number, present in enumerate(on_air):
            sweep = replace(made_up_sweep(number), emitters=tuple(map(emitter, present)))
            log.append(replace(sweep, alerts=lookout.alerts_in(sweep)))
    with LogReader(tmp_path / "log") as reader:
        alerts = reader.summary().alerts
    minutes = [(each.unix_time - made_up_sweep(0).time.timestamp()) / 60 for each in alerts]
    assert [(minute, each.peak_hz / 1e6, each.chosen_hz) for minute, each in zip(minutes, alerts, strict=True)] == [
        (0, 500, None),
        (3, 500, None),
        (3, 490.125, 490.2e6),
        (4, 599.7, None),
    ]
    cli("report", tmp_path / "log", "--output", tmp_path / "r.html")
    assert "On the chosen 490.200 MHz: a signal at 490.125 MHz." in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_stored_sample_of_a_log_with_alerts_and_settings_opens(tmp_path):
    with LogReader(shutil.copy(SAMPLES / "survey_log_v2_alerts.sqlite", tmp_path / "log")) as reader:
        summary = reader.summary()
    assert [each[1:] for each in summary.alerts] == [(490.0e6, 490.2e6, 490.1e6, None, 490.125e6)]
    assert [each.other_settings for each in summary.setups] == ["{}", '{"bias_tee": true}']


@pytest.mark.slow
def test_scan_marks_what_its_baseline_lacks(cli, tmp_path):
    hertz, levels = band(521, 523)
    table, log, listing = write_table(tmp_path / "t", hertz, levels), tmp_path / "log", tmp_path / "new.csv"
    first = cli("scan", "sim:band", "--channels", 22, "--baseline", table, "--log", log, "--output", listing, "--json")
    assert [(each["new"], [found["new"] for found in each["emitters"]]) for each in first.records] == [(True, [True])]
    assert ("levels only" in first.err, "did not measure" in first.err) == (True, True)
    assert [row["new"] for row in csv.DictReader(listing.read_text(encoding="utf-8-sig").splitlines())] == ["True"]
    again = cli("scan", "sim:band,ppm=40", "--range", "521M-523M", "--baseline", log, "--log", log, "--json")
    assert ([each["new"] for each in again.records], "warning" in again.err) == ([False], False)
    with LogReader(log) as reader:
        assert [round(each.peak_hz, -5) for each in reader.summary().alerts] == [522.2e6]
    assert "NEW" in cli("scan", "sim:band", "--range", "521M-523M", "--baseline", table).out


@pytest.mark.slow
def test_no_frequency_lies_on_a_weak_station_or_on_a_microphone_that_was_on_once_in_ten(tmp_path):
    """Channel 20 of the simulated band has a station at -17 dB, and channel 21 nothing."""
    scene, rng, microphone_hz = parse_scene("band", 500e6), np.random.default_rng(0), 515.1e6
    visited = replace(scene, neighbours=(*scene.neighbours, Transmitter("mic-soft", microphone_hz, -20.0)))

    def sweep_of(now):
        air = SimpleNamespace(rate=2.048e6, automatic_gain=False)
        air.heard_at = lambda hertz: render(now, hertz, air.rate, 0, 110_000, rng)
        return swept(air, Target.of_channels(channel_plan(), "20-21"))[0].as_sweep(SETUP, datetime.now(UTC), 1)

    with LogWriter(tmp_path / "log") as log:
        for sweep in [usual := sweep_of(scene)] * 6 + [sweep_of(visited)] + [usual] * 3:
            log.append(sweep)
    with LogReader(tmp_path / "log") as reader:
        assert [(each.latest.standard, each.seen) for each in reader.summary().emitters] == [
            ("ATSC 1.0", 10),
            (None, 1),
        ]
    chosen = [each.frequency_hz for each in workbench.coordinate(tmp_path / "log", 200, spacing=(25e3, 0, 0))]
    assert (len(chosen) > 190, min(chosen) >= 512.25e6) == (True, True)
    assert min(abs(hertz - microphone_hz) for hertz in chosen) >= 250e3
