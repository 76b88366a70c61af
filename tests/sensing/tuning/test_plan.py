import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import Settings, SettingsError
from workbench.sensing.tuning.plan import make_plan, require_length
from workbench.sensing.tuning.span import band_warnings, require_band
from workbench.units import parse_hertz, parse_seconds

RATES = st.sampled_from([8e3, 48e3, 250e3, 2.048e6, 2.4e6, 6.25e6, 21.52e6, 250e6])


@pytest.mark.parametrize(
    ("rate", "ts", "sizes"),
    [(2.048e6, 1e-3, (1, 2048, 20)), (21.52e6, 1e-3, (10, 2048, 19)), (6.25e6, 5e-4, (3, 1024, 9))],
)
def test_d_n_and_k(rate, ts, sizes):
    plan = make_plan(Settings(ts=ts), rate)
    assert (plan.decimation, plan.fft_size, plan.half_bins) == sizes


@pytest.mark.parametrize(
    "bad", [{"nd": 1}, {"nd": 2.5}, {"ts": 0}, {"bf": float("nan")}, {"pfa": 0.9}, {"hop": 0}, {"threshold": "x"}]
)
def test_impossible_settings_are_refused(bad):
    with pytest.raises(SettingsError):
        Settings(**bad)


@given(RATES, st.floats(100, 900), st.floats(1e-6, 1e-3))
def test_the_remedies_for_k_of_zero_work(rate, bf, ts):
    with pytest.raises(SettingsError, match="K is 0") as refusal:
        make_plan(Settings(ts=ts, bf=bf), rate)
    longer = re.search(r"t_s ≥ (\S+ \w+)", str(refusal.value))[1]
    assert make_plan(Settings(ts=parse_seconds(longer), bf=bf), rate).half_bins == 1
    if wider := re.search(r"B_f ≥ (\S+ \w+)", str(refusal.value)):
        assert make_plan(Settings(ts=ts, bf=parse_hertz(wider[1])), rate).half_bins == 1


@given(st.sampled_from([250e3, 2.4e6, 6.25e6, 250e6]), st.floats(5e-4, 0.015))
def test_the_remedy_for_a_short_recording_works(rate, duration):
    with pytest.raises(SettingsError, match="One decision needs") as refusal:
        require_length(make_plan(Settings(), rate), int(rate * duration))
    ts, nd = re.search(r"t_s = (\S+ \w+) with N_d ≤ (\d+)", str(refusal.value)).groups()
    assert make_plan(Settings(ts=parse_seconds(ts), nd=int(nd)), rate).decisions_in(int(rate * duration)) >= 1


def test_a_band_outside_the_source_names_what_is_inside():
    plan = make_plan(Settings(), 2e6)
    with pytest.raises(SettingsError, match=r"Watch from 499\.02 MHz to 500\.98 MHz, or use B_f ≤ 10 kHz"):
        require_band(plan, 990e3, True, 500e6)
    with pytest.raises(SettingsError, match=r"Watch from \+20 kHz"):
        require_band(plan, -300e3, False)


@pytest.mark.parametrize(("offset", "words"), [(15e3, ["DC"]), (-950e3, ["edge"]), (250e3, [])])
def test_band_warnings(offset, words):
    warnings = band_warnings(make_plan(Settings(), 2.048e6), offset)
    assert [word in warning for word, warning in zip(words, warnings, strict=True)] == [True] * len(words)


def test_numpys_numbers_are_taken_as_pythons():
    assert make_plan(Settings(nd=np.uint8(200), hop=np.int16(100)), 2.048e6).window_samples == 200 * 2048
    with pytest.raises(SettingsError, match="past the limit"):
        make_plan(Settings(nd=np.int64(1000), ts=np.float64(0.2)), 2.048e6)
