"""`gaps`: what is called clear, and what never is."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from tests.helpers import SAMPLES
from tests.surveys import MICROPHONES, SETUP, STATIONS, made_up_sweep, write_log
from tests.sweep_tables import band, between, write_table
from workbench.jobs.whitespace.digest import Digester
from workbench.sensing.scan.spans import shared_by, without
from workbench.storage.scan.log_writer import LogWriter
from workbench.storage.scan.sweep import Emitter


def megahertz(*arguments, **options):
    return [(gap.lower_hz / 1e6, gap.upper_hz / 1e6) for gap in workbench.gaps(*arguments, **options)]


def near(*spans, within=0.03):
    return [pytest.approx(span, abs=within) for span in spans]


def logged(path, *sweeps):
    with LogWriter(path) as log:
        for sweep in sweeps:
            log.append(sweep)
    return path


SPANS = st.lists(st.tuples(st.integers(0, 40), st.integers(1, 9)).map(lambda pair: (10 * pair[0], 10 * sum(pair))))


@given(SPANS, SPANS)
def test_spans_subtract_as_sets_do(spans, others):
    def points(some):
        return {point for lower, upper in some for point in range(lower + 5, upper, 10)}

    assert points(without(spans, others)) == points(spans) - points(others)
    assert points(shared_by(spans, others)) == points(spans) & points(others)


def test_a_logs_gaps_leave_out_stations_and_whatever_was_once_on(cli, tmp_path):
    outcome = cli("gaps", write_log(tmp_path / "log", 2), "--json", "--range", "470-500", "--exclude", "471M-472.01M")
    found = [(each["lower_hz"] / 1e6, each["upper_hz"] / 1e6) for each in outcome.records]
    assert found[:2] == [(470, 471), (472.01, pytest.approx(475.75, abs=0.015))]
    assert found[2:] == near((482.25, 489.84), (490.41, 500), within=0.03)
    assert outcome.err.count("not a licence") == 1
    peaks = np.max([made_up_sweep(number).levels.dbfs for number in range(2)], axis=0)
    assert outcome.records[0] | {"level_db": 0} == {
        "lower_hz": 470e6,
        "upper_hz": 471e6,
        "level_db": 0,
        "unit": "dBFS",
        "levels_only": False,
    }
    assert outcome.records[0]["level_db"] == pytest.approx(peaks[:41].max(), abs=0.051)


@pytest.mark.parametrize("reading", [{"verdict": "pilot"}, {"verdict": "energy", "standard": "ATSC 3.0"}])
def test_a_station_under_the_noise_in_one_sweep_takes_its_whole_channel(tmp_path, reading):
    sweeps = [made_up_sweep(number, channels=[18, 19]) for number in range(3)]
    sweeps[1] = replace(sweeps[1], channels=(sweeps[1].channels[0], replace(sweeps[1].channels[1], **reading)))
    assert megahertz(logged(tmp_path / "log", *sweeps)) == [(494, 499.75)]
    assert megahertz(tmp_path / "log", guard=0) == [(494, 500)]


@pytest.mark.parametrize(
    ("edges", "standard", "plan", "left"),
    [
        ((500.308, 500.311), None, "us", [(494, 499.75)]),  # a line where channel 19's pilot belongs
        ((500.308, 500.311), None, "europe", [(494, 500.058), (500.561, 505.975)]),
        ((500.21, 500.41), None, "us", [(494, 499.96), (500.66, 505.975)]),  # a microphone there
        ((501, 504), "ATSC 3.0", "us", [(494, 499.75)]),  # named, with edges that are too close
    ],
)
def test_a_survey_of_a_range_takes_its_channels_from_the_plan(tmp_path, edges, standard, plan, left):
    lower, upper = (round(1e6 * edge) for edge in edges)
    found = Emitter(lower_hz=lower, upper_hz=upper, peak_hz=(lower + upper) / 2, snr_db=3, standard=standard)
    log = logged(tmp_path / "log", replace(made_up_sweep(0, channels=[18, 19]), channels=(), emitters=(found,)))
    assert megahertz(log, plan=plan) == left


def test_a_microphone_that_wandered_is_out_wherever_it_was(tmp_path):
    def at(number, hertz):
        found = Emitter(lower_hz=hertz - 5e4, upper_hz=hertz + 5e4, peak_hz=hertz, snr_db=3, standard=None)
        return replace(made_up_sweep(number, channels=[18]), emitters=(found,))

    log = logged(tmp_path / "log", *(at(number, 497e6 + 1e4 * number) for number in range(11)))
    assert megahertz(log) == [(494, 496.7), (497.4, 499.975)]


def test_what_was_not_measured_is_never_clear_and_is_said(cli, tmp_path):
    sweep = made_up_sweep(0, replace(SETUP, quick=True), channels=[18, 19])
    sweep.levels.dbfs[61:240] = np.nan
    log = logged(tmp_path / "log", sweep)
    outcome = cli("gaps", log, "--range", "490M-505M", "--json")
    assert [(each["lower_hz"], each["upper_hz"]) for each in outcome.records] == [(494e6, 495.5e6), (500e6, 505e6)]
    assert "(490.000–494.000, 495.500–500.000 MHz) was not measured" in outcome.err
    assert "A quick survey sees only a part" in outcome.err
    exported = cli("report", log, "--as", "wwb", "--output", tmp_path / "w.csv")
    assert "495.500–500.000 MHz was not measured" in exported.err
    assert megahertz(tmp_path / "w.csv") == [(494, 495.5), (500, 505.975)]
    assert "There is no gap" in cli("gaps", log, "--range", "600-610").err


@pytest.mark.parametrize("form", ["rtl_power", "Wireless Workbench"])
def test_an_imports_signals_are_found_by_level_alone(cli, tmp_path, form):
    hertz, levels = band(470, 530, sweeps=10, scatter_db=0.5)
    levels[:, between(hertz, 470, 476) | between(hertz, 494, 512)] += 5
    levels[6, between(hertz, 485, 485.1)] += 7
    outcome = cli("gaps", write_table(tmp_path / "t", hertz, levels, form), "--json")
    found = [(each["lower_hz"] / 1e6, each["upper_hz"] / 1e6) for each in outcome.records]
    assert found == near((476.26, 484.74), (485.36, 493.74), (512.26, 529.975), within=0.3)
    assert ("t has levels only" in outcome.err, {each["levels_only"] for each in outcome.records}) == (True, {True})


@pytest.mark.parametrize(
    ("scatter_db", "sweeps", "tilt_db", "repeats"), [(0, 1, 0, 1), (2, 30, 0, 1), (0.5, 3, 15, 1), (2, 1, 0, 14)]
)
def test_noise_alone_is_one_gap(tmp_path, scatter_db, sweeps, tilt_db, repeats):
    hertz, levels = band(470, 610, sweeps, scatter_db)
    levels += np.linspace(0, tilt_db, len(hertz))
    form = "rtl_power" if repeats == 1 else "Wireless Workbench"
    table = write_table(tmp_path / "t", hertz[::repeats], levels[:, ::repeats], form)
    assert megahertz(table) == [(470, hertz[::repeats][-1] / 1e6)]


@pytest.mark.parametrize(("every", "scatter_db"), [(1, 0), (14, 1), (40, 1)])
def test_a_city_full_of_stations_is_not_taken_for_scatter(tmp_path, every, scatter_db):
    hertz, levels = band(470, 608, scatter_db=scatter_db)
    rises_db = np.array([20, 35, 0, 15, 40, 25, 30, 0, 15, 45, 20, 30, 0, 25, 15, 35, 20, 0, 30, 15, 40, 25, 15])
    found = megahertz(write_table(tmp_path / "t", hertz[::every], (levels + rises_db.repeat(240))[:, ::every]))
    assert found == near(
        *((470.25 + 6 * place, 475.75 + 6 * place) for place in np.flatnonzero(rises_db == 0)), within=0.6
    )


def test_a_sweep_whose_gain_jumped_hides_nothing_in_another(tmp_path):
    hertz, levels = band(sweeps=30)
    levels[3] += 20
    levels[7, between(hertz, 480, 480.1)] += 10
    assert megahertz(write_table(tmp_path / "t", hertz, levels, "rtl_power")) == near((470, 479.74), (480.36, 489.975))


def test_a_rippled_station_is_out_to_its_edges(tmp_path):
    hertz, levels = band(scatter_db=0.1)
    levels[:, between(hertz, 476, 482)] += np.linspace(2, 5, 241)
    assert megahertz(write_table(tmp_path / "t", hertz, levels)) == near((470, 475.74), (482.26, 489.975), within=0.1)


@pytest.mark.parametrize(("rise_db", "resumes"), [(6, 482.25), (35, 476.563)])
def test_an_imported_line_is_a_pilot_unless_it_is_too_strong_for_one(tmp_path, rise_db, resumes):
    hertz, levels = band()
    levels[:, hertz == 476.3e6] += rise_db
    assert megahertz(write_table(tmp_path / "t", hertz, levels))[1][0] == resumes


def test_scans_combine_by_their_peak_and_each_is_judged_against_its_own_noise(cli, tmp_path):
    hertz, levels = band(490, 510)
    levels[:, between(hertz, 497, 497.1)] += 10  # far below the log's noise
    scans = write_table(tmp_path / "t.csv", hertz, levels), write_log(tmp_path / "log", 1, channels=[18, 19])
    gaps = workbench.gaps(scans, exclude=[(493e6, 494e6), "505M-506M"])
    assert [(gap.lower_hz / 1e6, gap.upper_hz / 1e6) for gap in gaps] == near(
        (490, 493), (494, 496.74), (497.36, 505), (506, 509.975)
    )
    assert [(gap.levels_only, round(gap.level_db, -1)) for gap in gaps] == [
        (True, -100),
        (False, -50),
        (False, -50),
        (True, -100),
    ]
    assert "different scales" in cli("report", *scans, "--output", tmp_path / "r.html").err
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert ("t.csv has levels only" in page, "<td>120 kHz</td><td>levels only" in page, "2 sweep(s)" in page) == (
        True,
        True,
        True,
    )
    assert cli("report", *scans, "--output", tmp_path / "p.csv", "--as", "rtl_power").status == 0
    exported, combined = (Digester(each).whole().spectra.peak.dbfs for each in ([tmp_path / "p.csv"], scans))
    np.testing.assert_array_equal(exported, combined)


def test_two_logs_add_their_sweeps_and_a_file_given_twice_counts_once(cli, tmp_path):
    one, other = write_log(tmp_path / "a", 2), write_log(tmp_path / "b", 3, channels=[17])
    assert cli("report", one, other, one, "--output", tmp_path / "r.html").status == 0
    assert "<td>17</td><td>488–494</td><td>40% (2 of 5)</td>" in (tmp_path / "r.html").read_text(encoding="utf-8")
    taken = [470e6 + 6e6 * (channel - 13.5) for channel in STATIONS] + [MICROPHONES[17]]
    assert not [hz for hz in taken for gap in workbench.gaps([one, other]) if gap.lower_hz < hz < gap.upper_hz]


@pytest.mark.parametrize("name", ["survey_log_v1", "survey_log_v1_clipped", "survey_log_v2"])
def test_earlier_logs_give_gaps_and_are_left_as_they_were(cli, tmp_path, name):
    log = shutil.copy(SAMPLES / f"{name}.sqlite", tmp_path / "log")
    assert cli("gaps", log, "--json").records
    assert log.read_bytes() == (SAMPLES / f"{name}.sqlite").read_bytes()


def test_the_csv_and_no_input_is_replaced(cli, tmp_path):
    table = write_table(tmp_path / "t.csv", *band())
    before = table.read_bytes()
    assert "470.000     489.975" in cli("gaps", table, "--output", tmp_path / "g.csv").out
    (row,) = csv.DictReader((tmp_path / "g.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["lower_hz"], row["upper_hz"], row["levels_only"]) == ("470000000", "489975000", "True")
    assert "exists" in cli("gaps", table, "--output", tmp_path / "g.csv").err
    for command in ["gaps"], ["report"], ["coordinate", "--count", "1"], ["scan", "sim:band", "--baseline"]:
        assert "the table itself" in cli(*command, table, "--output", table, "--overwrite").err
    assert table.read_bytes() == before
