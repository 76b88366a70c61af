"""`scan --repeat --output` adds to its table, and outlasts a full disk."""

import csv
import errno
import io
from pathlib import Path

import pytest

from tests.surveys import made_up_sweep
from workbench.jobs.scan.results import SweepFindings
from workbench.jobs.scan.survey import Outcome, Survey
from workbench.storage.disk import atomic
from workbench.storage.scan.log_reader import LogReader


class Disk:
    """Counts what is written to any CSV. While it is full, a write stops half way."""

    def __init__(self):
        self.written, self.sweeps, self.full_during, self.finds_something = 0, 0, (), True

    def watching(self, file):
        disk = self

        class Watched(io.BufferedWriter):
            def write(self, data):
                if disk.sweeps in disk.full_during:
                    super().write(data[: len(data) // 2])
                    raise OSError(errno.ENOSPC, "No space left on device")
                disk.written += len(data)
                return super().write(data)

        return Watched(file.detach())


@pytest.fixture
def disk(monkeypatch):
    disk, path_open, create_temporary = Disk(), Path.open, atomic.create_temporary

    def opening(path, mode="r", *others, **named):
        file = path_open(path, mode, *others, **named)
        return disk.watching(file) if path.suffix == ".csv" and mode in ("ab", "wb") else file

    def creating(target):
        path, file = create_temporary(target)
        return path, disk.watching(file)

    def outcome(_):
        disk.sweeps += 1
        sweep = made_up_sweep(0)
        emitters = sweep.emitters if disk.finds_something else ()
        found = SweepFindings(
            spans=sweep.spans, levels=sweep.levels, threshold=None, channels=(), emitters=emitters, limit=""
        )
        return Outcome(found, sweep)

    monkeypatch.setattr(Path, "open", opening)
    monkeypatch.setattr(atomic, "create_temporary", creating)
    monkeypatch.setattr(Survey, "sweep", lambda _: iter(()))
    monkeypatch.setattr(Survey, "outcome", outcome)
    return disk


def scan(cli, table, sweeps, *flags):
    return cli("scan", "sim:noise", "--range", "470M-608M", "--repeat", sweeps, "--output", table, *flags)


def test_ten_times_the_sweeps_write_ten_times_the_bytes(cli, disk, tmp_path):
    scan(cli, tmp_path / "few.csv", 10)
    few, disk.written = disk.written, 0
    scan(cli, tmp_path / "many.csv", 100)
    assert disk.written == (tmp_path / "many.csv").stat().st_size == pytest.approx(10 * few, rel=0.05)


@pytest.mark.parametrize(("full_during", "finds_something"), [((1, 2, 3), True), ((2, 3, 4), True), ((1, 2, 3), False)])
def test_a_full_disk_under_the_table_warns_once_and_loses_nothing(cli, disk, tmp_path, full_during, finds_something):
    disk.full_during, disk.finds_something = full_during, finds_something
    outcome = scan(cli, tmp_path / "t.csv", 6, "--log", tmp_path / "log")
    assert (outcome.status, outcome.err.count("no space left")) == (0, 1)
    with (tmp_path / "t.csv").open(encoding="utf-8-sig") as file, LogReader(tmp_path / "log") as reader:
        assert [int(row["sweep"]) for row in csv.DictReader(file)] == sorted([*range(6)] * 5 * finds_something)
        assert reader.sweep_count() == 6


def test_a_disk_that_stays_full_leaves_whole_rows_and_a_whole_log(cli, disk, tmp_path):
    disk.full_during = range(2, 9)
    outcome = scan(cli, tmp_path / "t.csv", 4, "--log", tmp_path / "log")
    assert (outcome.status, "lacks the last 15 rows" in outcome.err) == (1, True)
    with LogReader(tmp_path / "log") as reader:
        assert (reader.sweep_count(), (tmp_path / "t.csv").read_bytes().split(b"\r\n")[6:]) == (4, [b""])
