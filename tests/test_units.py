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


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "20 furlongs", "1ms", "506,3M"])
def test_what_is_not_a_frequency_is_refused(text):
    with pytest.raises(SettingsError, match="like 20k"):
        units.parse_hertz(text)


@given(st.integers(-(10**11), 10**11))
def test_a_shown_frequency_reads_back_exactly(hertz):
    assert units.parse_hertz(units.format_offset(hertz)) == hertz


@given(st.floats(1e-6, 1e3))
def test_a_shown_time_reads_back(seconds):
    assert units.parse_seconds(units.format_seconds(seconds)) == pytest.approx(seconds, rel=1e-3, abs=0)
