import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import assert_rate, white_noise_statistics
from workbench import Settings, SettingsError
from workbench.sensing.algorithms.thresholds import analytical_threshold, paper_threshold, white_noise_alarm_rate
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.tuning.plan import make_plan


@pytest.mark.parametrize(
    ("half_bins", "dwells", "trials"),
    [
        (1, 2, 2_000_000),
        (4, 2, 4_000_000),
        (19, 2, 3_000_000),
        (200, 2, 400_000),
        (5, 5, 3_000_000),
        (19, 7, 1_000_000),
        (19, 30, 300_000),
        (4, 100, 300_000),
        (200, 100, 10_000),
    ],
)
@pytest.mark.slow
def test_white_noise_alarms_as_often_as_asked(half_bins, dwells, trials):
    statistics = white_noise_statistics(half_bins, dwells, trials, seed=7)
    for pfa, tolerance in (0.5, 0.02), (0.1, 0.03), (0.01, 0.05), (1e-3, 0.1), (1e-4, 0.12):
        hits = np.count_nonzero(statistics > analytical_threshold(pfa, half_bins, dwells))
        assert_rate(hits, trials, pfa, tolerance)


@pytest.mark.parametrize(
    ("nd", "published"), [(6, (2.83, 2.73, 2.70)), (12, (4.89, 4.70, 4.64)), (30, (10.96, 10.60, 10.36))]
)
def test_the_paper_rule_gives_the_papers_table(nd, published):
    plans = [make_plan(Settings(ts=ts, nd=nd, threshold="paper", alpha_w=0.32), 21.52e6) for ts in (5e-4, 1e-3, 2e-3)]
    assert [Pipeline(plan, 2.69e6, False).threshold for plan in plans] == pytest.approx(published, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("dwells", "alpha_w"), [(30, 0.0), (2, 0.0), (6, 0.1)])
def test_the_paper_rules_real_rate_is_predicted(dwells, alpha_w):
    threshold = paper_threshold(0.1, 19, dwells, alpha_w)
    hits = np.count_nonzero(white_noise_statistics(19, dwells, 100_000, seed=3) > threshold)
    assert_rate(hits, 100_000, white_noise_alarm_rate(threshold, 19, dwells), 0.04)


def test_the_paper_rule_says_when_it_has_no_solution():
    with pytest.raises(SettingsError, match="N_d ≥ 6"):
        paper_threshold(1e-6, 1, 2, 0.0)
    assert paper_threshold(1e-6, 1, 6, 0.0) > 0


@given(st.integers(1, 5000), st.integers(2, 1000))
def test_the_threshold_rises_as_pfa_falls_and_inverts(half_bins, dwells):
    rates = np.geomspace(0.5, 1e-6, 25)
    thresholds = [analytical_threshold(rate, half_bins, dwells) for rate in rates]
    assert np.all(np.diff([0, *thresholds, dwells]) > 0)
    np.testing.assert_allclose([white_noise_alarm_rate(t, half_bins, dwells) for t in thresholds], rates, rtol=1e-4)
