import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.helpers import assert_rate, noise, tone, write_pair
from workbench import Settings, open_recording
from workbench.jobs.lab.choices import PRESET_NAMES, parse_snrs
from workbench.jobs.lab.experiment import Experiment, Runner
from workbench.jobs.lab.presets import PRESETS
from workbench.jobs.lab.recorded import RecordedSignal
from workbench.jobs.lab.results import ROC_RATES, results_of, wilson_interval
from workbench.jobs.lab.signals import Propagation
from workbench.jobs.lab.synthetic import SyntheticSignal
from workbench.jobs.lab.trials import Curve, full_trials, quick_trials
from workbench.sensing.detect import theory
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.file import file_timeline


def finished(experiment):
    (runner := Runner(experiment)).run()
    return runner


def sensitivity(detector, snrs, trials=1500, settings=None, **channel):
    curve = Curve("", replace(settings or Settings(), detector=detector), Propagation(**channel))
    runner = finished(Experiment(title="", curves=(curve,), snrs_db=parse_snrs(snrs), trials=trials))
    return results_of(runner).curves[0]["sensitivity_db"]


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.slow
def test_false_alarms_are_inside_their_binomial_interval(detector):
    curve = Curve("", Settings(detector=detector))
    statistics = finished(Experiment(title="", curves=(curve,), snrs_db=(), trials=20_000)).statistics((0, None))
    for method in curve.algorithm_at(0.1), curve.algorithm_at(0.01):
        assert_rate(np.count_nonzero(statistics > method.threshold()), 20_000, method.alarm_rate(method.threshold()))


@pytest.mark.slow
def test_multiscale_against_scs():
    multiscale, scs = sensitivity("multiscale", "-30:-27"), sensitivity("scs", "-25:-23")
    assert multiscale <= min(-28, scs - 4)
    for linewidth, snrs in (100, "-28:-23"), (300, "-26:-22"), (1000, "-24:-21"):
        multiscale, scs = (sensitivity(name, snrs, 1000, linewidth_hz=linewidth) for name in ("multiscale", "scs"))
        assert multiscale < scs + 0.5


@pytest.mark.slow
def test_noise_uncertainty_walls_only_the_energy_detector():
    for name, snrs in ("scs", "-25:-22"), ("multiscale", "-30:-27"):
        assert 0 < sensitivity(name, snrs, 3000, rho_db=2) - sensitivity(name, snrs, 3000) < 1
    assert sensitivity("energy", "-25:3") < -21
    for dwells in 30, 300:  # ten times the sensing time does not help
        assert -1.5 < sensitivity("energy", "-25:3", settings=Settings(nd=dwells), rho_db=2) < 0


@pytest.mark.parametrize("ts", [5e-4, 1e-3, 2e-3])
@pytest.mark.parametrize("nd", [6, 12, 30])
@pytest.mark.slow
def test_prediction_agrees_with_simulation(ts, nd):
    predicted = theory.predicted_sensitivity(make_plan(settings := Settings(ts=ts, nd=nd), 2.048e6))
    simulated = sensitivity("scs", f"{predicted - 1}:{predicted + 1}", 2500, settings)
    assert simulated == pytest.approx(predicted, abs=0.5)


def test_theorem_3_written_out():
    plan = make_plan(Settings(alpha_w=0.32), 2.152e6)
    k, n, snr = 19, 30, 10**-2.1
    effective = 1.5625 / 22.5625 * 6e6 * 2048 / 2.152e6 * snr
    noise_sum, pilot_sum = (sum((n - 1 - lag) * alpha for lag in range(n - 1)) for alpha in (0.32, 1))
    gamma = 2 * np.sqrt(k * n) * (1 + 2 * noise_sum / n) / (stats.norm.isf(0.9) + 2 * np.sqrt(k * n))
    top = 2 * np.sqrt(n) / gamma * (1 + 2 * noise_sum / n - gamma)
    top += (n + 2 * pilot_sum - gamma * n) / (gamma * k * np.sqrt(n)) * effective**2
    assert theory.effective_snr(plan, -21) == pytest.approx(effective)
    assert theory.theorem_3_pd(plan, -21) == pytest.approx(1 - stats.norm.sf(top / (1 + 2 * effective**2 / k)))


@pytest.mark.slow
def test_the_quickest_settings_reach_the_snr_and_one_dwell_fewer_does_not(cli):
    (best,) = cli("predict", "--reach", "-26", "--max-ts", "4ms", "--json").records
    assert (best["ts"], best["meets_802_22"]) == (4e-3, True)
    assert sensitivity("scs", "-28:-24", settings=Settings(ts=best["ts"], nd=best["nd"])) == pytest.approx(-26, abs=0.5)
    assert cli("predict", "--ts", "4ms", "--nd", best["nd"] - 1, "--json").records[0]["sensitivity_db"] > -26
    assert "No N_d" in cli("predict", "--reach", "-60").err


def assert_same_law(curve, snr_db, trials=150):
    quick = quick_trials(curve, snr_db, range(2400), np.random.default_rng(1))
    full = full_trials(curve, snr_db, range(trials), np.random.default_rng(2))
    alone = quick_trials(curve, None, range(2400), np.random.default_rng(3))
    assert stats.ks_2samp(quick, full).pvalue > 0.002 > stats.ks_2samp(alone, full).pvalue


@pytest.mark.parametrize(
    ("detector", "signal", "snr_db", "channel"),
    [
        ("scs", "atsc", -19, {}),
        ("scs", "atsc", -16, {"multipath": 0, "rho_db": 2, "offset_hz": 5e3}),
        ("scs", "mic-loud", -20, {}),
        ("multiscale", "atsc", -18, {"linewidth_hz": 500}),
        ("energy", "atsc", -18, {}),
        ("cav", "atsc", -10, {"multipath": 3}),
        ("cav-filtered", "mic-soft", -25, {}),
        ("pilot-energy", "atsc", -21, {}),
        ("pilot-location", "atsc", -21, {}),
    ],
)
@pytest.mark.slow
def test_the_shortcut_has_the_same_law_as_the_full_pipeline(detector, signal, snr_db, channel):
    assert_same_law(
        Curve("", Settings(detector=detector, nd=10), Propagation(**channel), SyntheticSignal(signal)), snr_db
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("detector", "real", "snr_db"), [("scs", False, -28), ("scs", True, -28), ("energy", True, -24)]
)
def test_so_it_does_on_a_recording(tmp_path, detector, real, snr_db):
    samples = 40 * (noise(200_000) + tone(200_000, 0.2))
    meta = write_pair(
        tmp_path / "x", samples.real.copy() if real else samples, datatype="rf32_le" if real else "cf32_le"
    )
    signal = RecordedSignal(file_timeline(open_recording(meta)), 50e3)
    assert_same_law(Curve("", Settings(detector=detector, nd=10), Propagation(spread_hz=2e3), signal), snr_db, 300)


def test_results_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    experiment = Experiment(title="", curves=(Curve("a"),), snrs_db=(-25.0,), trials=700)
    first, other = (finished(replace(experiment, seed=seed)).statistics((0, -25.0)) for seed in (0, 1))
    monkeypatch.setattr("workbench.jobs.lab.experiment.cores", lambda: 5)
    assert np.array_equal(finished(experiment).statistics((0, -25.0)), first)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(("hits", "trials"), [(0, 10), (7, 50), (2000, 2000)])
def test_the_confidence_interval(hits, trials):
    assert wilson_interval(hits, trials) == pytest.approx(
        stats.binomtest(hits, trials).proportion_ci(method="wilson"), abs=1e-4
    )


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_runs(cli, name):
    records = cli("evaluate", "--preset", name, "--trials", "12", "--json").records
    assert [r["curve"] for r in records if r["kind"] == "curve"] == [curve.label for curve in PRESETS[name].curves]
    uses_stand_ins = any(curve.channel.multipath is not None for curve in PRESETS[name].curves)
    assert ("stand-in" in PRESETS[name].title) == uses_stand_ins


def test_an_roc_on_a_recording_is_saved_in_each_form(cli, tmp_path):
    meta = write_pair(tmp_path / "x", tone(100_000, 0.2) + 0.1 * noise(100_000))
    outputs = [argument for kind in ("csv", "json") for argument in ("--output", tmp_path / f"roc.{kind}")]
    assert cli("evaluate", "--signal", meta, "--roc", "-39", "--trials", "400", *outputs).status == 0
    with (tmp_path / "roc.csv").open(encoding="utf-8-sig") as file:
        rates = [float(row["pd"]) for row in csv.DictReader(file)]
    assert (
        rates == sorted(rates) == [point["pd"] for point in json.loads((tmp_path / "roc.json").read_text())["points"]]
    )
    assert all(pd > pfa + 0.04 for pd, pfa in zip(rates, ROC_RATES, strict=True))


@pytest.mark.parametrize(
    "arguments",
    [
        ["--snr", "5:1"],
        ["--detector", "x"],
        ["--preset", "rivals", "--nd", "5"],
        ["--output", "a.txt"],
        ["--multipath", "13"],
    ],
)
def test_bad_usage(cli, arguments):
    assert cli("evaluate", *arguments).status == 2


def test_the_command_line_offers_every_preset():
    assert tuple(PRESETS) == PRESET_NAMES


def test_reach_passes_over_counts_that_the_papers_rule_cannot_take(cli):
    (best,) = cli("predict", "--reach", "0", "--threshold", "paper", "--pfa", "1e-5", "--json").records
    assert best["sensitivity_db"] <= 0


def test_reach_uses_the_longest_dwell_that_the_limit_allows(cli):
    # At this rate 15 ms and 16 ms hold the same dwell, of 13.65 ms.
    reach = "predict", "--reach", "-32", "--rate", "2.4M", "--json", "--max-ts"
    (limited,), (usual,) = cli(*reach, "15ms").records, cli(*reach, "16ms").records
    assert (limited["ts"], limited["sensing_time_s"]) == (0.015, usual["sensing_time_s"])
