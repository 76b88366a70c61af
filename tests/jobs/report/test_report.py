"""`report`, in each of its formats."""

import base64
import csv
import shutil
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PySide6.QtGui import QImage

from tests.helpers import SAMPLES
from tests.surveys import SETUP, made_up_sweep, sweeps_in, write_log
from workbench.jobs.whitespace.digest import Digester
from workbench.storage.scan.log_reader import LogReader
from workbench.storage.scan.log_writer import LogWriter

TYPED = '=1+1<script src="x">&'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += f"{data}|"


@pytest.fixture
def report(cli, tmp_path):
    log = write_log(tmp_path / "log", 8, setup=replace(SETUP, plan=TYPED, receiver=TYPED), names={16: TYPED})

    def run(name, *flags):
        outcome = cli("report", log, "--output", tmp_path / name, *flags)
        assert outcome.status == 0, outcome.err
        return (tmp_path / name).read_text(encoding="utf-8-sig")

    return run


def test_the_page_stands_alone_and_names_stay_text(report):
    page = Page(report("r.html"))
    assert ("script" in page.tags, page.text.count(TYPED), "dBFS" in page.text) == (False, 3, True)
    assert "|ATSC 3.0|11 dB in 6 MHz|100% (8 of 8)|" in page.text
    assert "|17|488–494|25% (2 of 8)|" in page.text
    assert "free" not in page.text.replace("does not make it free", "")
    waterfall, occupancy = (
        QImage.fromData(base64.b64decode(link.removeprefix("data:image/png;base64,"))) for link in page.links
    )
    assert (waterfall.height(), occupancy.height()) == (8, 23)
    assert [occupancy.pixelColor(x, 3).lightness() < 200 for x in range(8)] == [x in (1, 5) for x in range(8)]
    assert "dBFS -30 dB" in Page(report("dbm.html", "--dbm-offset", "-30")).text


def test_wireless_workbench_gets_peaks_in_two_bare_columns(report):
    megahertz, levels = np.loadtxt(report("w.csv", "--as", "wwb", "--dbm-offset", "-40").splitlines(), delimiter=",").T
    assert (megahertz[0], np.diff(megahertz)) == (470, pytest.approx(0.025))
    peaks = np.max([made_up_sweep(number).levels.dbfs for number in range(8)], axis=0)
    np.testing.assert_allclose(levels, peaks - 40, atol=0.051)


def test_rtl_powers_lines_leave_out_what_was_not_measured(cli, tmp_path):
    sweep = made_up_sweep(0)
    sweep.levels.dbfs[240:480] = np.nan
    with LogWriter(tmp_path / "log") as log:
        log.append(sweep)
    assert cli("report", tmp_path / "log", "--output", tmp_path / "p.csv", "--as", "rtl_power").status == 0
    rows = [line.split(", ") for line in (tmp_path / "p.csv").read_text().splitlines()]
    assert [row[2:5] for row in rows] == [
        ["470000000", "476000000", "25000.00"],
        ["482000000", "608000000", "25000.00"],
    ]
    assert " ".join(rows[0][:2]) == f"{sweep.time.astimezone():%Y-%m-%d %H:%M:%S}"
    np.testing.assert_allclose(np.array(rows[1][6:], float), sweep.levels.dbfs[480:], atol=0.051)


def test_emitters_as_csv(report):
    rows = list(csv.DictReader(report("e.csv").splitlines()))
    assert [(row["standard"], row["duty_cycle"]) for row in rows[:2]] == [("ATSC 1.0", "1.0"), ("", "0.25")]
    assert rows[1]["first_seen"] == "2026-03-01T12:01:00.000000Z"


def test_nothing_is_replaced_unasked_and_the_log_never(cli, report, tmp_path):
    report("r.html")
    assert "exists" in cli("report", tmp_path / "log", "--output", tmp_path / "r.html").err
    assert "the log itself" in cli("report", tmp_path / "log", "--output", tmp_path / "log", "--overwrite").err
    assert "no such file" in cli("report", tmp_path / "absent", "--output", tmp_path / "x").err
    assert not (tmp_path / "absent").exists()


def test_a_long_log_keeps_each_sweeps_peak_however_it_was_read(tmp_path, monkeypatch):
    monkeypatch.setattr("workbench.jobs.whitespace.sums._MOST_ROWS", 16)
    path = write_log(tmp_path / "log", 20, channels=[17])
    digester = Digester([path])
    list(digester.steps())
    write_log(path, 41, channels=[17])
    *_, digest = digester.steps()
    every = np.array([made_up_sweep(number, channels=[17]).levels.dbfs for number in range(61)])
    assert (digest.spectra.sweeps_a_row, digest.progress) == (4, 1)
    np.testing.assert_allclose(digest.spectra.waterfall, np.maximum.reduceat(every, range(0, 61, 4)), atol=0.051)
    np.testing.assert_allclose(digest.spectra.mean.dbfs, 10 * np.log10(np.mean(10 ** (every / 10), axis=0)), atol=0.03)


def test_a_report_says_that_the_input_clipped_even_in_a_log_begun_without_that_table(cli, tmp_path):
    log, page = tmp_path / "old.sqlite", tmp_path / "page.html"
    shutil.copy(SAMPLES / "survey_log_v1.sqlite", log)
    assert "clipped" not in cli("report", log, "--output", page).err + page.read_text()
    with LogWriter(log) as writer:
        earlier = sweeps_in(writer)
        for number, clipped_hz in enumerate([(500e6, 501e6), (), (498.5e6,)], start=earlier):
            writer.append(replace(made_up_sweep(number), clipped_hz=clipped_hz))
    caution = f"clipped in 2 of {earlier + 3} sweep(s), when tuned to 498.5 to 501.0 MHz"
    assert caution in cli("report", log, "--output", page, "--overwrite").err
    assert caution in Page(page.read_text()).text


def test_the_stored_sample_of_a_clipped_log_opens(tmp_path):
    with LogReader(shutil.copy(SAMPLES / "survey_log_v1_clipped.sqlite", tmp_path / "log.sqlite")) as reader:
        assert reader.summary().clipping == (1, 471e6, 472e6)
