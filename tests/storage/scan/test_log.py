"""The survey log keeps every finished sweep, whatever happens."""

import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import PurePosixPath, PureWindowsPath

import numpy as np
import pytest

from tests.helpers import ROOT, SAMPLES
from tests.surveys import BEGAN, SETUP, made_up_sweep, write_log
from workbench import RecordingError
from workbench.jobs.report.job import write_report
from workbench.storage.scan.log_file import uri_of
from workbench.storage.scan.log_reader import LogReader
from workbench.storage.scan.log_writer import LogWriter
from workbench.storage.scan.sweep import Emitter

# Each child appends as fast as it can, and says so after each sweep. The parent kills it at a random moment.
KILLER = """
import os, random, signal, sys, time
from pathlib import Path
from tests.surveys import LogWriter, made_up_sweep, sweeps_in
rng = random.Random(0)
for kill in range(int(sys.argv[2])):
    has_written, tell_written = os.pipe()
    if (child := os.fork()) == 0:
        log = LogWriter(Path(sys.argv[1]))
        os.write(1, f"found {sweeps_in(log)}\\n".encode())
        for number in range(sweeps_in(log), 1 << 30):
            log.append(made_up_sweep(number))
            os.write(1, f"wrote {number + 1}\\n".encode())
            os.write(tell_written, b".")
    os.close(tell_written)
    if kill % 2:  # or on a busy machine every kill would come before the first sweep
        os.read(has_written, 1)
    time.sleep(rng.uniform(0, 0.04))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    os.close(has_written)
"""


def summary_of(path):
    with LogReader(path) as reader:
        return reader.summary()


def test_emitters_and_channels_are_followed_across_sweeps_and_restarts(tmp_path):
    path = write_log(tmp_path / ("a%b #1.sqlite" if sys.platform == "win32" else "a?b #1.sqlite"), 5)
    write_log(path, 3)
    write_log(path, 2, channels=range(14, 17))  # which do not look at the microphone
    summary = summary_of(path)
    assert [each.latest.standard for each in summary.emitters] == [
        "ATSC 1.0",
        None,
        "ATSC 1.0",
        "ATSC 3.0",
        "ATSC 1.0",
        "ATSC 1.0",
    ]
    station, microphone = summary.emitters[:2]
    assert (station.seen, station.duty, station.is_on) == (10, 1, True)
    assert (microphone.seen, microphone.looked, microphone.is_on) == (2, 8, False)
    assert (microphone.first_seen, microphone.last_seen) == (BEGAN + timedelta(minutes=1), BEGAN + timedelta(minutes=5))
    assert [each.latest.name for each in summary.quietest[:2] + summary.quietest[-6:-4]] == ["14", "16", "17", "15"]
    assert (summary.setups, list(tmp_path.iterdir())) == ([SETUP], [path])


def test_levels_come_back_to_a_tenth_of_a_decibel_with_their_gaps(tmp_path):
    sweep = made_up_sweep(0)
    sweep.levels.dbfs[100:200] = np.nan
    sweep.levels.dbfs[:3] = -np.inf, 0, 41.26
    with LogWriter(tmp_path / "log") as log, LogReader(tmp_path / "log") as reader:
        log.append(sweep)
        (levels,) = reader.spectra(reader.summary().sweeps)
    np.testing.assert_allclose(levels.dbfs, sweep.levels.dbfs.clip(-3000), atol=0.0501)
    assert levels.frequencies_hz[0] == 470e6


def test_a_reader_in_mid_query_holds_up_no_sweep(tmp_path):
    with LogWriter(tmp_path / "log") as log, closing(sqlite3.connect(tmp_path / "log")) as other:
        log.append(made_up_sweep(0))
        rows = other.execute("SELECT * FROM readings")
        rows.fetchone()
        log.append(made_up_sweep(1))
        assert (len(rows.fetchall()), len(summary_of(tmp_path / "log").sweeps)) == (22, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.slow
def test_100_kills_lose_at_most_the_sweep_under_way(tmp_path):
    command = [sys.executable, "-c", KILLER, tmp_path / "log", "100"]
    outcome = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert not outcome.stderr
    written = 0
    for word, count in map(str.split, outcome.stdout.splitlines()):
        assert written <= int(count) <= written + 1, word
        written = int(count)
    summary = summary_of(tmp_path / "log")
    assert 0 < written <= len(summary.sweeps) == summary.emitters[0].seen == summary.channels[-1].looked
    with closing(sqlite3.connect(tmp_path / "log")) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_sweeps_wait_out_a_full_disk(tmp_path):
    with LogWriter(write_log(tmp_path / "log", 2)) as log:
        log.connection.execute("PRAGMA max_page_count = 1")  # SQLite's own way to fill a disk
        for number in 2, 3:
            with pytest.raises(RecordingError, match="disk is full"):
                log.append(made_up_sweep(number))
        assert len(summary_of(tmp_path / "log").sweeps) == 2
        log.connection.execute("PRAGMA max_page_count = 1000000")
        log.append(made_up_sweep(4))
    assert np.diff([each.unix_time for each in summary_of(tmp_path / "log").sweeps]).tolist() == [60] * 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 3", "later release"),
        ("PRAGMA application_id = 5", "another program's"),
        (None, "not a survey log"),
    ],
)
def test_what_is_not_ours_is_left_untouched(tmp_path, change, message):
    path = write_log(tmp_path / "log", 1)
    if change:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(change)
    else:
        path.write_text("channel,verdict\n" * 50)
    before = path.read_bytes()
    for opener in LogWriter, LogReader:
        with pytest.raises(RecordingError, match=message):
            opener(path)
    assert path.read_bytes() == before


def test_a_damaged_log_gives_a_report_or_a_clear_error(tmp_path):
    whole, rng, made = write_log(tmp_path / "log", 3, channels=range(15, 18)).read_bytes(), random.Random(0), 0
    used = [index for index, byte in enumerate(whole) if byte]
    for _ in range(150):
        damaged = bytearray(whole)
        for index in rng.sample(used, 3):
            damaged[index] = rng.randrange(256)
        (tmp_path / "bad").write_bytes(damaged)
        with suppress(RecordingError), LogReader(tmp_path / "bad") as reader:
            write_report([reader.path], tmp_path / "out", "html")
            made += 1
    assert 0 < made < 150


def test_version_1_opens_whole_and_can_be_carried_on(tmp_path):
    path = shutil.copy(SAMPLES / "survey_log_v1.sqlite", tmp_path / "log")
    with LogReader(path) as reader:
        summary = reader.summary()
        first = next(reader.spectra(summary.sweeps))
    assert [(each.latest.standard, each.seen, each.looked) for each in summary.emitters] == [
        ("ATSC 1.0", 4, 4),
        (None, 1, 4),
    ]
    assert (summary.setups, [each.latest.name for each in summary.channels]) == ([SETUP], ["15", "16", "17"])
    assert (first.frequencies_hz[0], np.median(first.dbfs[:240]), summary.threshold.dbfs[0]) == pytest.approx(
        (476e6, -45, -48.5), abs=0.11
    )
    assert summary_of(write_log(path, 1)).emitters[0].seen == 5


def test_a_quick_sweep_counts_as_a_look_at_a_broadcast_but_not_at_a_microphone(tmp_path):
    whole = made_up_sweep(1, channels=range(17, 22))
    places = tuple((each.lower_hz + 200e3, each.lower_hz + 400e3) for each in whole.channels)
    with LogWriter(tmp_path / "log") as log:
        log.append(
            replace(whole, emitters=tuple(replace(e, peak_hz=e.lower_hz / 2 + e.upper_hz / 2) for e in whole.emitters))
        )
        log.append(replace(whole, spans=places, emitters=()))
    histories = [(each.latest.standard, each.looked, each.is_on) for each in summary_of(tmp_path / "log").emitters]
    assert histories == [(None, 1, True), ("ATSC 1.0", 2, False), ("ATSC 3.0", 2, False)]


def test_a_log_stays_at_version_1_until_it_holds_a_burst(tmp_path):
    path, sweep = (
        shutil.copy(SAMPLES / "survey_log_v1.sqlite", tmp_path / "log"),
        made_up_sweep(4, channels=range(15, 18)),
    )
    burst = Emitter(lower_hz=478.5e6, upper_hz=479.5e6, peak_hz=479e6, snr_db=20, standard=None, duration_s=2e-4)
    with LogWriter(path) as log:
        for emitters, version in (sweep.emitters, 1), ((burst, *sweep.emitters), 2):
            log.append(replace(sweep, emitters=emitters))
            assert log.connection.execute("PRAGMA user_version").fetchone() == (version,)
    histories = [(each.latest.standard, each.latest.duration_s, each.seen) for each in summary_of(path).emitters]
    assert histories == [("ATSC 1.0", None, 6), (None, 2e-4, 1), (None, None, 1)]


def test_version_2_opens_whole_and_can_be_carried_on(tmp_path):
    path = write_log(shutil.copy(SAMPLES / "survey_log_v2.sqlite", tmp_path / "log"), 1, channels=range(15, 18))
    histories = [(each.latest.standard, each.latest.duration_s, each.seen) for each in summary_of(path).emitters]
    assert histories == [("ATSC 1.0", None, 3), (None, 3e-4, 1), (None, None, 1)]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\hall 1.sqlite"), "file:////server/share/hall%201.sqlite"),
        (PureWindowsPath(r"C:\logs\50%#.sqlite"), "file:///C:/logs/50%25%23.sqlite"),
        (PurePosixPath("/logs/é?.sqlite"), "file:///logs/%C3%A9%3F.sqlite"),
    ],
)
def test_sqlite_takes_the_address_of_any_path(path, uri):
    assert uri_of(path) == uri
    with closing(sqlite3.connect(f"{uri}?mode=memory", uri=True)) as connection:  # it is parsed, and nothing is opened
        assert connection.execute("SELECT 1").fetchone() == (1,)
