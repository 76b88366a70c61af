import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import SettingsError, units


@pytest.mark.parametrize(
    ("text", "hertz"),
    [("20k", 2e4), ("506.3M", 506.3e6), ("2.4e6", 2.4e6), ("-250k", -25e4), ("−250 kHz", -25e4), ("1.2 GHz", 1.2e9)],
)
def test_frequencies(text, hertz):
    assert units.parse_hertz(text) == hertz


@pytest.mark.parametrize(("text", "seconds"), [("1ms", 1e-3), ("500 µs", 5e-4), (".25", 0.25), ("2min", 120)])
def test_times(text, seconds):
    assert units.parse_seconds(text) == seconds


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "20 furlongs", "1ms", "1,2,3", "1 0", "1.2.3", "1,000.000,0", "-", "9" * 99]
)
def test_what_is_not_a_frequency_is_refused(text):
    with pytest.raises(SettingsError, match="like 20k"):
        units.parse_hertz(text)


@given(st.integers(-(10**11), 10**11))
def test_a_shown_frequency_reads_back_exactly(hertz):
    assert units.parse_hertz(units.format_offset(hertz)) == hertz


@given(st.floats(1e-6, 1e3))
def test_a_shown_time_reads_back(seconds):
    assert units.parse_seconds(units.format_seconds(seconds)) == pytest.approx(seconds, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("hertz", "texts"),
    [
        (1e6, ["1,000,000", "1 000 000", "1\u00a0000\u00a0000", "1\u202f000\u2009000", "10,00,000", "１０００ｋ"]),
        (1.09e9, ["1'090'000'000", "1’090’000’000", "1,090.0 MHz", "1.090,0 MHz", "1 090 MHz", "1,09 GHz"]),
        (433.92e6, ["433.920.000", "433,92 MHz", "433,920 MHz", "433.92 megahertz", "4,3392E+08", "433_920_000"]),
        (2.4e6, ["2,4M", "2.4 Msps", "2.4 MS/s", "2,400 Msps", "2400 kS/s"]),
        (-25e4, ["–250k", "−250 kHz", "-250,000", "- 250k"]),
    ],
)
def test_frequencies_as_people_type_them(hertz, texts):
    assert [units.parse_hertz(text) for text in texts] == [hertz] * len(texts)


@pytest.mark.parametrize(("text", "seconds"), [("0.1sec", 0.1), ("00:00:00.01", 0.01), ("1:30", 90), ("0,5 s", 0.5)])
def test_times_as_people_type_them(text, seconds):
    assert units.parse_seconds(text) == seconds


@pytest.mark.parametrize(("parse", "text"), [(units.parse_hertz, "1,090 MHz"), (units.parse_seconds, "1,500 s")])
def test_what_could_mean_two_things_is_said_to(parse, text):
    with pytest.raises(SettingsError, match=r"could mean 1\d{3} or 1\.\d{3}"):
        parse(text)


@given(st.integers(10**6, 10**11), st.sampled_from([",", ".", " ", "'", "\u2009"]))
def test_any_grouping_reads_back(hertz, mark):
    assert units.parse_hertz(f"{hertz:,}".replace(",", mark)) == hertz == units.parse_count(f"{hertz:,}")


@pytest.mark.parametrize("text", ["520-526 MHz", "520M–526M", "520,0 - 526,0 MHz", "526 to 520M", "520e6-526,000,000"])
def test_a_range(text):
    assert units.parse_ranges(text) == [(520e6, 526e6)]


def test_several_ranges():
    for text in "430-440M,433,5-434,5M", "430M-440M; 433,5-434,5 MHz", "430e6-440e6,433.5e6-434.5e6":
        assert units.parse_ranges(text) == [(430e6, 440e6), (433.5e6, 434.5e6)]


def test_a_forgotten_unit_is_pointed_out_and_the_figure_kept(cli, tmp_path):
    (path := tmp_path / "x.cf32").write_bytes(bytes(800))
    outcome = cli("info", path, "--center", "433.92", "--rate", "2,4", "--json")
    assert (outcome.records[0]["center_hz"], outcome.records[0]["sample_rate"]) == (433.92, 2.4)
    assert "--center 433.92 was understood as 433.92 Hz. For 433.92 MHz, write 433.92M." in outcome.err
    assert "For 2.4 MS/s, write 2.4M." in outcome.err
    assert cli("info", path, "--center", "433.92Hz", "--rate", "48000").err == ""


def test_a_plan_that_forgot_its_unit_is_read_as_written_with_a_warning(cli, tmp_path):
    plan = tmp_path / "plan.json"
    plan.write_text('{"version": "2", "width_hz": "8 MHz", "blocks": [{"first": 21, "lower_edge_hz": 470}]}')
    assert "470 was understood as 470 Hz. For 470 MHz, write 470M" in cli("predict", "--plan", plan).err
