import numpy as np
import pytest
from scipy import stats

from workbench import Settings
from workbench.jobs.lab.broadcast import BroadcastSignal
from workbench.jobs.lab.signals import Propagation
from workbench.jobs.lab.trials import Curve, full_trials, quick_trials


@pytest.mark.slow
@pytest.mark.parametrize(
    ("detector", "snr_db", "multipath"), [("scs", -6, None), ("scs", -6, 3), ("energy", -15, None)]
)
def test_quick_trials_agree_with_the_whole_pipeline(detector, snr_db, multipath):
    settings = Settings(detector=detector, ts=4e-3, nd=5, bf=100e3)
    curve = Curve("", settings, Propagation(multipath=multipath), BroadcastSignal("dtmb"))
    rng = np.random.default_rng(0)
    quick, full = (trials(curve, snr_db, range(60), rng) for trials in (quick_trials, full_trials))
    assert stats.ks_2samp(quick, full).pvalue > 0.001
    assert np.median(quick) > np.quantile(quick_trials(curve, None, range(60), rng), 0.9)


def test_evaluate_suits_its_settings_to_a_broadcast(cli):
    records = cli("evaluate", "--signal", "dvbt", "--snr", "-5", "--trials", 8, "--json").records
    assert [each["pd"] for each in records if each["kind"] == "point"] == [1]
    assert "at most" in cli("evaluate", "--signal", "dvbt", "--nd", 100).err
