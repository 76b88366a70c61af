"""Other programs' sweep tables, as they and spreadsheets save them."""

import random
import re
import shutil
import subprocess
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

from tests.helpers import ROOT, shared
from tests.surveys import made_up_sweep
from tests.sweep_tables import BEGAN, band, between, hop_lines, text_of, write_table
from workbench.errors import RecordingError
from workbench.jobs.whitespace.digest import Digester
from workbench.storage.scan.log_writer import LogWriter
from workbench.storage.scan.tables.reader import is_scan

HOPS = "rtl_power", "hackrf_sweep", "soapy_power"
FORMS = *HOPS, "Wireless Workbench", "Wireless Systems Manager"
HERTZ, LEVELS = band(sweeps=3)
LEVELS[1, between(HERTZ, 481.2, 481.3)] = -60


def read(path):
    return Digester([path]).whole()


def peaks_in(path):
    peak = read(path).spectra.peak
    known = ~np.isnan(peak.dbfs)
    return peak.frequencies_hz[known], peak.dbfs[known]


def assert_levels(path, hertz=HERTZ, levels=LEVELS):
    found_hz, found = peaks_in(path)
    np.testing.assert_array_equal(found_hz, hertz)
    np.testing.assert_allclose(found, np.max(levels, axis=0), atol=1e-4)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_told_and_read(tmp_path, form):
    digest = read(path := write_table(tmp_path / "scan", HERTZ, LEVELS, form))
    assert_levels(path)
    assert (digest.files[0].form, digest.files[0].doubts, is_scan(path)) == (form, (), True)
    assert (digest.spectra.sweeps, digest.unit) == (3 if form in HOPS else 1, "dBm" if "Manager" in form else "dB")
    if form in HOPS:
        assert digest.spectra.period == pytest.approx((BEGAN.timestamp(), BEGAN.timestamp() + 120), abs=0.2)


def cells(text):
    return [re.split(r"; ?|, ?", line) for line in text.splitlines()]


def joined(rows, separator):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def padded(text):
    rows = cells(text)
    return joined([row + [""] * (max(map(len, rows)) + 2 - len(row)) for row in rows], ",")


SAVED = {
    "with a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "as Unicode text": lambda text: joined(cells(text), "\t").encode("utf-16"),
    "on an old Mac": lambda text: text.replace("\n", "\r").encode(),
    "in German": lambda text: joined(cells(text), ";").replace(".", ",").encode(),
    "quoted": lambda text: joined([[f'"{cell}"' for cell in row] for row in cells(text)], ",").encode(),
    "padded": lambda text: padded(text).encode(),
    "under a title": lambda text: f"Bühne 2, 14 March\n\n{text}\n\n".encode("cp1252"),
    "without zeros": lambda text: re.sub(r"(\.\d*[1-9])0+\b|\.0+\b", lambda m: m[1] or "", text).encode(),
    "with true minuses": lambda text: re.sub(r"(?<=[ ;])-", "−", text).encode(),
    "with a stray NUL": lambda text: f"Hall\0\n{text}".encode(),
    "with no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_spreadsheets_copy_reads_like_the_original(tmp_path, how):
    for form in FORMS:
        (path := tmp_path / "scan.csv").write_bytes(SAVED[how](text_of(form, HERTZ[:600], LEVELS[:2, :600])))
        assert_levels(path, HERTZ[:600], LEVELS[:2, :600])
        assert read(path).files[0].doubts == (), form


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("", "{hz:.0f},{level}"),
        ("Frequency (kHz)\tAmplitude (dBm)\n", "{khz:.0f}\t{level}"),
        ("Frequency,Peak,Minimum\n[kHz],[dBm],[dBm]\n", "{khz:.0f},{level},-120"),
        ("", "{mhz};({size})"),
        ("Level,MHz\n", "{level},{mhz}"),
        ("", "{mhz} {level}"),
        ("Frequency;RF level (%);RF level\n", "{khz:.0f};;{level}"),
    ],
)
def test_two_columns_in_any_unit_and_order(tmp_path, heading, row):
    rows = [
        row.format(hz=hz, khz=hz / 1e3, mhz=hz / 1e6, level=x, size=-x) for hz, x in zip(HERTZ, LEVELS[1], strict=True)
    ]
    for ordered in rows, rows[::-1]:
        (path := tmp_path / "scan.txt").write_text(heading + "\n".join(ordered), encoding="utf-8")
        assert_levels(path, levels=LEVELS[1:2])


def test_fine_bins_keep_their_peak_and_coarse_ones_fill_their_steps(tmp_path):
    fine = write_table(tmp_path / "fine", 470e6 + 5e3 * np.arange(101), [np.where(np.arange(101) == 52, -50, -90.0)])
    hertz, levels = peaks_in(fine)
    assert (len(hertz), hertz[levels > -90].tolist()) == (21, [470.25e6])
    coarse = write_table(tmp_path / "coarse", 470e6 + 1e6 * np.arange(9), [-90.0 + np.arange(9)])
    hertz, levels = peaks_in(coarse)
    assert (len(hertz), levels[hertz == 473.4e6], levels[hertz == 473.6e6]) == (321, -87, -86)
    assert "a microphone could lie between" in read(coarse).files[0].doubts[0]


def test_what_is_missing_or_damaged_is_unmeasured_and_said(tmp_path):
    lines = list(hop_lines("rtl_power", HERTZ, LEVELS[:1]))
    lines[0] = lines[0].replace(f", {LEVELS[0, 0]:.2f}", ", -nan", 1)
    lines[3] = lines[3][: len(lines[3]) // 2]  # as when it is killed
    (path := tmp_path / "cut.csv").write_text("\n".join(lines[:1] + lines[2:]), encoding="utf-8")
    hertz, levels = peaks_in(path)
    assert (hertz[0], between(hertz, 475, 479.99).any(), hertz[-1] < 487.5e6) == (470.025e6, False, True)
    np.testing.assert_allclose(levels, LEVELS[0, np.isin(HERTZ, hertz)], atol=1e-4)
    assert "the first at line 3" in read(path).files[0].doubts[0]


def test_a_date_that_could_be_either_way_round_is_left_out(tmp_path):
    text = text_of("rtl_power", HERTZ, LEVELS)
    for date, is_clear in {"3/14/2026": True, "14.03.2026": True, "03/04/2026": False}.items():
        (path := tmp_path / "scan.csv").write_text(text.replace("2026-03-14", date), encoding="utf-8")
        assert_levels(path)
        digest = read(path)
        assert (digest.spectra.row_times[0], len(digest.files[0].doubts)) == (
            (BEGAN.timestamp(), 0) if is_clear else (None, 1)
        )


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "not a survey log or a sweep table"),
        (b"name,age\nAnn,31\nBo,45\n", "not a survey log or a sweep table"),
        (b"RF level (%);RF level\n17;-99\n18;-98\n19;-97\n", "not a survey log or a sweep table"),
        (bytes(range(256)) * 9, "not a survey log or a sweep table"),
        (b"470.0,-90\n470.1,-90\n9470.0,-90\n", "past the limit"),
        (b"2026-03-14, 09:26:00, 470000000, 470100000, 25000, 1, nan, nan, nan, nan\n", "no levels"),
    ],
)
def test_what_is_no_table_is_refused_by_name(cli, tmp_path, contents, message):
    (path := tmp_path / "odd.csv").write_bytes(contents)
    outcome = cli("gaps", path)
    assert (outcome.status, message in outcome.err, "odd.csv" in outcome.err) == (1, True, True), outcome.err


def test_samples_are_not_taken_for_a_scan(tmp_path):
    rng = np.random.default_rng(0)
    for name, values in {
        "signed": rng.integers(-2048, 2048, (300, 2)),
        "bytes": rng.integers(100, 156, (300, 2)),
    }.items():
        np.savetxt(tmp_path / name, values, "%d", ", ")
    assert not [path for path in (*tmp_path.iterdir(), *ROOT.glob("recordings/*"), tmp_path) if is_scan(path)]


def test_a_damaged_table_gives_levels_or_a_clear_error(tmp_path):
    rng, read_whole = random.Random(0), 0
    for form in FORMS * 20:
        damaged = bytearray(text_of(form, HERTZ[:40], LEVELS[:2, :40]).encode())
        for _ in range(4):
            damaged[rng.randrange(len(damaged))] = rng.choice(b'0123456789,;.-e"\n x')
        (tmp_path / "bad").write_bytes(damaged)
        with suppress(RecordingError):
            read_whole += read(tmp_path / "bad").spectra.sweeps > 0
    assert read_whole > 50


@pytest.mark.parametrize("kind", ["rtl_power", "wwb"])
def test_our_own_exports_read_back(cli, tmp_path, kind):
    sweeps = [made_up_sweep(number, channels=range(15, 19)) for number in range(3)]
    with LogWriter(tmp_path / "log") as log:
        for sweep in sweeps:
            sweep.levels.dbfs[[*range(240, 480), 600, 602]] = np.nan
            log.append(sweep)
    assert cli("report", tmp_path / "log", "--output", tmp_path / "table", "--as", kind).status == 0
    logged, exported = read(tmp_path / "log").spectra, read(tmp_path / "table").spectra
    assert exported.peak.steps == logged.peak.steps
    np.testing.assert_array_equal(exported.peak.dbfs, logged.peak.dbfs)
    if kind == "rtl_power":
        np.testing.assert_array_equal(exported.waterfall, logged.waterfall)
        assert exported.row_times == logged.row_times


@pytest.mark.parametrize("name", ["rtl_power", "hackrf_sweep"])
def test_the_reference_tables(name):
    rows = np.loadtxt(path := shared(f"mislabelled/{name}.csv"), delimiter=",", usecols=[2, *range(6, 206)])
    lows = np.unique(rows[:, 0])
    assert_levels(path, HERTZ, [np.concatenate([rows[rows[:, 0] == low, 1:].max(axis=0) for low in lows])])
    assert (read(path).files[0].form, read(path).spectra.sweeps) == (name, 3)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [("-f", "500M:510M:25k"), ("-f", "500M:510M:5k", "-c", "25%", "-w", "hamming")])
def test_the_real_rtl_power(dongle, tmp_path, flags):
    if not shutil.which("rtl_power"):
        pytest.skip("needs rtl_power, from the package rtl-sdr")
    tones, path = {501.7e6: 0.05, 507.325e6: 0.02}, tmp_path / "real.csv"
    command = ["rtl_power", *flags, "-g", "30", "-i", "1", "-1", path]
    environment = dongle.environment(stations=tones)
    subprocess.run(command, env=environment, check=True, capture_output=True, timeout=60)
    digest, rows = read(path), np.loadtxt(path, delimiter=",", dtype=str)[:, 2:].astype(float)
    assert (digest.files[0].form, digest.files[0].doubts, digest.spectra.sweeps) == ("rtl_power", (), 1)
    assert [each.peak_hz for each in digest.signals] == pytest.approx(list(tones), abs=15e3)
    hertz, levels = peaks_in(path)
    assert (hertz[0], hertz[-1], np.diff(hertz).max()) == pytest.approx((500e6, 510e6, 25e3), abs=25e3)
    assert np.isin(np.round(levels.astype(float), 2), rows[:, 4:]).all()
    for tone in tones:
        (row,) = rows[(rows[:, 0] < tone) & (tone < rows[:, 1])]
        assert levels[np.abs(hertz - tone) < 30e3].max() == pytest.approx(row[4:].max())


@pytest.mark.slow
def test_memory_does_not_grow_with_a_tables_length(tmp_path, monkeypatch):
    monkeypatch.setattr("workbench.storage.disk.text._BLOCK_BYTES", 1 << 14)
    monkeypatch.setattr("workbench.jobs.whitespace.sums._MOST_ROWS", 8)
    peaks = []
    for sweeps in 8, 256, 2048:  # the first loads the code
        path = write_table(tmp_path / "long.csv", *band(470, 471, sweeps), "rtl_power")
        tracemalloc.start()
        assert read(path).spectra.sweeps == sweeps
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 8 * (2048 - 256)  # less than one number a sweep
