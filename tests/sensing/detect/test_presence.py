"""Presence switches on at the stated false rate, and soon after a weak pilot does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.helpers import noise
from tests.pilots import OFFSET, RATE, pilot_in_noise, switch_ons
from workbench import Detector, Settings, SettingsError
from workbench.sensing.detect.evidence import evidence_for
from workbench.sensing.detect.pipeline import pipeline_for
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.plan import make_plan

SLOW = pytest.mark.slow


def decisions_on(samples, settings=None):
    detector = Detector(RATE, OFFSET, settings)
    return detector.feed(samples) + detector.finish()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"hop": 4},
        pytest.param({"hop": 5}, marks=SLOW),
        pytest.param({"hop": 20}, marks=SLOW),
        pytest.param({"threshold": "paper"}, marks=SLOW),
        pytest.param({"nd": 2}, marks=SLOW),
        *(pytest.param({"detector": name, "noise_dbfs": 0.0}, marks=SLOW) for name in DETECTORS[1:]),
    ],
    ids=str,
)
@pytest.mark.slow
def test_white_noise_switches_it_on_as_often_as_was_asked(changes):
    rate, seconds, expected = 32e3, 500, 100
    settings = Settings(**{"nd": 12, "bf": 8e3, "false_per_hour": expected * 3600 / seconds} | changes)
    detector = Detector(rate, 1e3, settings)
    decisions = [each for seed in range(10) for each in detector.feed(noise(int(rate * seconds / 10), seed))]
    assert expected / 2 <= switch_ons(decisions) <= expected * 2


def test_the_limit_for_one_an_hour_agrees_with_a_plain_simulation():
    evidence = evidence_for(pipeline_for(make_plan(Settings(), 2.048e6), 250e3, True))
    steps = np.log(0.4) + 0.6 * np.random.default_rng(0).standard_exponential(12_000_000)  # 100 hours
    walk = np.cumsum(steps)
    sums = walk - np.minimum.accumulate(np.minimum(walk, 0))
    excursions = np.cumsum(sums == 0)
    assert 70 <= len(np.unique(excursions[sums > evidence.limit])) <= 135


@pytest.mark.parametrize(("snr_db", "within_s"), [(-24, 0.2), (-26, 0.6)])
@pytest.mark.slow
def test_a_weak_pilot_switches_it_on_soon_nine_times_in_ten(snr_db, within_s):
    rng, trials, in_time = np.random.default_rng(1), 150, 0
    for seed in range(trials):
        start = rng.uniform(0.2, 0.23)
        decisions = decisions_on(pilot_in_noise(0.9, [(start, 0.9, snr_db)], seed, rng.uniform(-10e3, 10e3)))
        in_time += any(each.present and each.time_s + 0.03 <= start + within_s for each in decisions)
    assert in_time >= stats.binom.ppf(0.0005, trials, 0.9)


@pytest.mark.slow
@given(st.lists(st.integers(1, 90_000), max_size=6), st.sampled_from([None, 7, 45]))
def test_it_depends_on_neither_the_blocks_nor_the_threshold(cuts, hop):
    samples = pilot_in_noise(1.2, [(0.1, 0.4, -18)], seed=2)
    detector = Detector(RATE, OFFSET, Settings(hop=hop, pfa=1e-5, threshold="paper", alpha_w=0.3))
    pieces = [each for block in np.split(samples, np.cumsum(cuts)) for each in detector.feed(block)]
    whole = decisions_on(samples, Settings(hop=hop))
    assert [each.present for each in pieces + detector.finish()] == [each.present for each in whole]
    assert (switch_ons(whole), whole[-1].present) == (1, False)


def test_silence_switches_it_off():
    samples = pilot_in_noise(2, [(0, 0.5, -10)], seed=3)
    samples[128_000:] = 0
    decisions = decisions_on(samples)
    assert (decisions[10].present, decisions[-1].problem, decisions[-1].present) == (True, "silence", False)


@pytest.mark.parametrize("rate", [0, -1, float("nan"), 1e7, "1"])
def test_a_rate_that_cannot_be_is_refused(rate):
    with pytest.raises(SettingsError, match="an hour"):
        Settings(false_per_hour=rate)
