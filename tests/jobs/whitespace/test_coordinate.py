"""`coordinate`, held to a plain check of every product."""

import csv
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from tests.helpers import slow
from tests.surveys import write_log
from tests.sweep_tables import band, between, clear_table, victims_among, write_table
from workbench.jobs.whitespace.choices import PRESETS, Limits, Needs, parse_frequencies, parse_spacing
from workbench.jobs.whitespace.digest import Digester
from workbench.jobs.whitespace.frequencies import coordinate_in, in_the_light_of
from workbench.jobs.whitespace.gaps import white_space_in
from workbench.sensing.scan.intermodulation import Placing, Spacing, clashes_in

ANALOGUE = 350e3, 100e3, 50e3
SPACINGS = st.sampled_from([spacing for _, spacing in PRESETS.values()])
CARRIERS = st.lists(st.integers(0, 1600).map(lambda step: 470_000_000 + 5000 * step), max_size=6, unique=True)


@pytest.fixture
def brief_search(monkeypatch):
    monkeypatch.setattr("workbench.sensing.scan.packing._LAST_WORK", 4e6)
    monkeypatch.setattr("workbench.sensing.scan.packing._WORK_UNDER_A_CEILING", 1e6)


def hertz_of(frequencies):
    return [each.frequency_hz for each in frequencies]


@given(CARRIERS, SPACINGS)
def test_the_clashes_are_those_of_the_plain_check(carriers, spacing):
    assert {clash.victim_hz for clash in clashes_in(carriers, spacing)} == victims_among(carriers, spacing)


@given(CARRIERS.filter(lambda some: len(some) < 5), SPACINGS)
def test_a_candidate_is_free_exactly_if_it_adds_no_clash(carriers, spacing):
    if not victims_among(carriers, spacing):
        candidates = np.arange(470_000_000, 478_000_000, 125_000)
        placing = Placing(candidates, spacing, [*carriers, 474_005_000])
        placing.remove(474_005_000)
        assert placing.is_free.tolist() == [
            not victims_among([*carriers, each], spacing) for each in candidates.tolist()
        ]


@pytest.mark.parametrize("seed", [*range(8), *map(slow, range(8, 40))])
def test_no_result_has_a_clash(tmp_path, seed, brief_search):
    rng = np.random.default_rng(seed)
    hertz, levels = band(470, 470 + 6 * rng.integers(2, 12), seed=seed)
    levels += 2 * np.sin(hertz / 3e6) / 2
    taken = [(lower, lower + rng.choice([0.1, 0.2, 6])) for lower in rng.choice(hertz, 3) / 1e6]
    for lower, upper in taken:
        levels[:, between(hertz, lower, upper)] = -70
    spacings = [*(spacing for _, spacing in PRESETS.values()), (200e3, 30e3, 70e3), (1e5, 2.5e5, 0)]
    spacing, step, count = spacings[seed % 8], rng.choice([5e3, 12.5e3, 25e3, 125e3]), int(rng.integers(1, 26))
    kept, excluded = [471.0125e6, 478.3e6][: seed % 3], (474e6, 475e6)
    table = write_table(tmp_path / "t", hertz, levels)
    found = workbench.coordinate(
        table, count, spacing=spacing, step=step, keep=kept, exclude=excluded, range="470.5-530"
    )
    chosen = hertz_of(found)
    assert 0 < len(chosen) <= count + 2
    assert not victims_among(chosen + kept, spacing)
    assert all(
        hz % step == 0 and 470.5e6 <= hz <= min(530e6, hertz[-1] - 1e5) and not 473.9e6 < hz < 475.1e6 for hz in chosen
    )
    assert not [hz for hz in chosen for lower, upper in taken if lower - 0.24 < hz / 1e6 < upper + 0.24]
    assert [each.spare for each in found] == [place >= count for place in range(len(found))]
    worst = [levels[0, np.abs(hertz - hz) < 112_500].max() for hz in chosen]
    assert [each.level_db for each in found] == pytest.approx(worst, abs=0.051)
    assert [each.level_db for each in found] == sorted(each.level_db for each in found)


@pytest.mark.parametrize(("width_mhz", "count"), [(5.5, 10), (7.5, 12), (23.5, 20)])
def test_as_many_fit_as_a_greedy_search_finds_or_more(cli, tmp_path, width_mhz, count):
    """It finds 10, 11 and 19. No search can fit 11 in 5.5 MHz: ten unlike distances from 350 kHz up come to 5.75."""
    table = clear_table(tmp_path / "t", width_mhz)
    outcome = cli("coordinate", table, "--count", count, "--spares", 0, "--spacing", "350k,100k,50k", "--json")
    chosen = [each["frequency_hz"] for each in outcome.records]
    assert (len(chosen), victims_among(chosen, ANALOGUE), "Room was found" in outcome.err) == (count, set(), False)


def test_if_too_few_fit_those_are_given_and_the_same_each_time(cli, tmp_path, brief_search):
    one, again = (cli("coordinate", clear_table(tmp_path / "t", 3), "--count", 30, "--json") for _ in range(2))
    assert f"only {len(one.records)} of the 30" in one.err
    assert (one.records, {each["spare"] for each in one.records}) == (again.records, {False})
    none = cli("coordinate", tmp_path / "t", "--count", 3, "--range", "600M-610M", "--json")
    assert (none.records, "only 0 of the 3" in none.err) == ([], True)
    with pytest.warns(workbench.WorkbenchWarning, match="All 5 fit, with room for 0 of the 2 spare"):
        assert len(workbench.coordinate(tmp_path / "t", 5, spacing="grid")) == 5


def test_the_quietest_place_is_filled_first_and_a_spare_moves_nothing_out_of_it(tmp_path, brief_search):
    hertz, levels = band(470, 500, scatter_db=0)
    levels[:, between(hertz, 480, 482)] -= 2.9
    table = write_table(tmp_path / "t", hertz, levels)
    found = workbench.coordinate(table, 4, spares=6)
    assert (len(found), all(480.1e6 <= hz <= 481.9e6 for hz in hertz_of(found[:4]))) == (10, True)


def test_someone_elses_microphone_gets_a_carriers_distance(tmp_path):
    hertz, levels = band(470, 472, scatter_db=0)
    levels[:, hertz == 471e6] += 30
    chosen = hertz_of(workbench.coordinate(write_table(tmp_path / "t", hertz, levels), 9, spacing=(400e3, 0, 0)))
    assert sorted(chosen) == [470.1e6, 470.5e6, 471.4e6, 471.8e6]


@pytest.mark.parametrize(("edge_mhz", "has_landed"), [(470.3, False), (470.15, True)])
def test_a_later_signal_counts_once_it_is_past_the_guard(tmp_path, edge_mhz, has_landed):
    def space_with(lower_mhz):
        hertz, levels = band(470, 475, scatter_db=0)
        levels[:, between(hertz, lower_mhz, 472)] += 20
        return white_space_in(Digester([write_table(tmp_path / "t", hertz, levels)]).whole(), Limits())

    (later,) = in_the_light_of(space_with(edge_mhz), coordinate_in(space_with(470.4), Needs(count=1, spares=0))).chosen
    assert (later.frequency_hz, bool(later.clashes)) == (470.1e6, has_landed)


def test_a_list_is_checked_and_each_clash_named(cli, tmp_path):
    log = write_log(tmp_path / "log", 2, channels=range(14, 19))
    listed = "471,472,473.05,479,490.2,495.7,496,497.925,520.6"
    found = cli(
        "coordinate", log, "--check", listed, "--exclude", "497.9-498", "--spacing", "digital", "--json"
    ).records
    clashes = {each["frequency_hz"] / 1e6: each["clashes"] for each in found}
    assert clashes[473.05] == ["50 kHz from the product 2 × 472.000 − 471.000 MHz (needs 75 kHz)"]
    assert clashes[496][0] == "300 kHz from the carrier at 495.700 MHz (needs 350 kHz)"
    assert clashes[479] == ["on or beside channel 15, which holds a station"]
    assert re.fullmatch(r"on or beside a signal seen at 490\.12\d MHz", *clashes[490.2])
    assert (clashes[497.925], clashes[472]) == (["in an excluded range"], [])
    assert (clashes[520.6][0], found[-1]["level_db"]) == ("where the scan did not measure", None)
    triple = workbench.coordinate(log, check=[483e6, 483.5e6, 484.7e6, 485.2e6])[0].clashes
    assert triple == ("right on the product 483.500 + 484.700 − 485.200 MHz (needs 50 kHz)",)
    assert "right on the carrier" in workbench.coordinate(log, check="483M, 483M")[0].clashes[0]


def test_kept_frequencies_that_clash_are_named_and_new_ones_add_nothing(cli, tmp_path):
    outcome = cli("coordinate", clear_table(tmp_path / "t", 20), "--count", 5, "--keep", "475M,475.2M", "--json")
    chosen = [each["frequency_hz"] for each in outcome.records]
    assert "475.000 MHz, which is kept, is 200 kHz from the carrier at 475.200" in outcome.err
    assert (len(chosen), victims_among([*chosen, 475e6, 475.2e6], ANALOGUE)) == (7, {475e6, 475.2e6})


def test_the_result_goes_into_a_csv_that_reads_back_and_into_the_page(cli, tmp_path):
    log, listing = write_log(tmp_path / "log", 2), tmp_path / "list.csv"
    asked = "coordinate", log, "--count", 4, "--keep", "600M", "--json", "--output"
    chosen = [each["frequency_hz"] for each in cli(*asked, listing).records]
    rows = list(csv.DictReader(listing.read_text(encoding="utf-8-sig").splitlines()))
    assert [(int(row["frequency_hz"]), row["kept"]) for row in rows] == [
        *((hz, "False") for hz in chosen),
        (600e6, "True"),
    ]
    checked = cli("coordinate", log, "--check", listing, "--json").records
    assert [(each["frequency_hz"], each["clashes"]) for each in checked] == [(hz, []) for hz in [*chosen, 600e6]]
    assert "the list itself" in cli("coordinate", log, "--check", listing, "--output", listing, "--overwrite").err
    cli(*asked, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [page.count(f'<path class="{kind}"') for kind in ("carrier", "spare", "kept")] == [4, 2, 1]
    assert ([page.count(f"<td>{hz / 1e6:.3f}</td>") >= 1 for hz in chosen], page.count("not a licence")) == (
        [True] * 6,
        1,
    )


@pytest.mark.parametrize(
    "text",
    [
        "500.125,501.5",
        "500.125M, 501500k",
        "500,125; 501,5",
        "500125000,501500000",
        "500.125 501.5",
        "500.125 MHz 501.5 MHz",
    ],
)
def test_a_list_as_people_type_it(text):
    assert parse_frequencies(text) == (500.125e6, 501.5e6)


@pytest.mark.parametrize(
    "text",
    [
        "500.125\n501.5\n",
        "500,125\r\n501,5",
        "500.125, 501.5",
        "Name,Frequency (MHz)\nAnn,500.125\n,501.5\nBo,\nTotal,1001.625\n",
        "Name;Pack;Frequency\nAnn;31;500,125\nBo;32;501,500\n",
        "1,Ann,500.125 MHz\n2,Bo,501.5 MHz",
    ],
)
def test_a_list_as_people_save_it(tmp_path, text):
    (tmp_path / "list.csv").write_bytes(text.encode("utf-8-sig"))
    assert parse_frequencies(str(tmp_path / "list.csv")) == (500.125e6, 501.5e6)


def test_a_row_that_cannot_be_read_is_not_passed_over(tmp_path):
    (tmp_path / "list.csv").write_text("Name,Frequency\nAnn,#REF!\nBo,501.5\n", encoding="utf-8")
    with pytest.raises(workbench.SettingsError, match="Ann, #REF!"):
        parse_frequencies(str(tmp_path / "list.csv"))


@pytest.mark.parametrize(
    "text", ["analog", "Analogue", "350,100,50", "350 kHz, 100 kHz, 50 kHz", "0,35M; 100k; 50000", "350/100/50"]
)
def test_a_spacing_as_people_type_it(text):
    assert parse_spacing(text) == Spacing(350_000, 100_000, 50_000)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Say how many"),
        ("--count -1", "cannot be negative"),
        ("--count 100000", "more than 500"),
        ("--count 2 --spacing 350k,100k", "analogue, cautious"),
        ("--count 2 --spacing 0,0,0", "more than 0"),
        ("--count 2 --step 0", "from 1 kHz"),
        ("--count 2 --guard -1k", "The guard"),
        ("--count 2 --range 500M-500M", "two different ends"),
        ("--count 2 --exclude 500k-600k", "below 1 MHz"),
        ("--count 2 --keep 500,125", "one frequency or two"),
        ("--count 2 --keep 500k", "1 MHz or more"),
        ("--check absent.csv", "no such file"),
        ("--check " + ",".join(["500.1"] * 151), "up to 150"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_usage_is_refused_before_anything_is_read(cli, flags, message):
    outcome = cli("coordinate", "absent", *flags.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    "options", [{"count": 2.5}, {"count": 2, "spacing": (1, 2)}, {"count": 2, "range": 5}, {"count": 1, "check": 5e8}]
)
def test_a_programs_mistakes_are_explained(tmp_path, options):
    with pytest.raises(workbench.SettingsError, match="Give "):
        workbench.coordinate(clear_table(tmp_path / "t", 3), **options)
