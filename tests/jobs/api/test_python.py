"""The API as a notebook uses it."""

import doctest
import sys
import warnings
from dataclasses import fields

import numpy as np
import pandas
import pytest

import workbench
from tests.helpers import ROOT, capture, noise, paper_statistic, tone, write_pair
from workbench import Settings, WorkbenchError, WorkbenchWarning

RATE, OFFSET = 256e3, 64e3
SPUR = tone(256_000, 0.22, 0.2)
SAMPLES = noise(256_000) + SPUR + np.concatenate([np.zeros(128_000, np.complex64), tone(128_000, 0.26, 0.2)])
pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


@pytest.mark.parametrize("name", [name for name in workbench.__all__ if name != "__version__"])
def test_every_public_name_has_an_example_that_runs(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    example = doctest.DocTestParser().get_doctest(getattr(workbench, name).__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert (outcome.attempted > 1, outcome.failed) == (True, 0)


def test_a_path_a_recording_and_samples_give_the_same(tmp_path, monkeypatch):
    monkeypatch.setenv("USERPROFILE" if sys.platform == "win32" else "HOME", str(tmp_path))
    meta, quiet = write_pair(tmp_path / "x", SAMPLES), noise(256_000, 1) + SPUR
    write_pair(tmp_path / "n", quiet)
    sources = [meta, "~/x.sigmf-meta", workbench.open_recording(meta), workbench.from_samples(SAMPLES, RATE)]
    references = [tmp_path / "n.sigmf-meta", "~/n.sigmf-data", quiet, workbench.from_samples(quiet, RATE)]
    results = []
    for source, reference in zip(sources, references, strict=True):
        decisions = list(workbench.detect(source, offset=OFFSET, noise_ref=reference))
        detector = workbench.Detector(RATE, OFFSET, noise_ref=reference)
        fed = detector.feed(SAMPLES) + detector.finish()
        assert [each.statistic for each in fed] == pytest.approx([each.statistic for each in decisions], rel=1e-4)
        results.append(
            (
                decisions,
                list(workbench.events(source, offset=OFFSET, noise_ref=reference)),
                workbench.find(source, noise_ref=reference),
            )
        )
    assert results[1:] == results[:-1]
    assert [round(each.time_s, 2) for each in results[0][1]] == [0.5]  # the spur is gone
    assert [round(each.peak_offset_hz, -3) for each in results[0][2]] == [67e3]


@pytest.mark.parametrize("kind", [">c8", np.complex128, np.float32, np.int16, list])
def test_any_row_of_numbers_reads_back(kind):
    values = np.arange(-50, 50)[::-2]
    recording = workbench.from_samples(list(values) if kind is list else values.astype(kind)[:], 10, 1e8)
    assert (recording.read(3, 5).tolist(), recording.duration_s, recording.center_hz) == (values[3:8].tolist(), 5, 1e8)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: workbench.detect(SAMPLES), "from_samples"),
        (lambda: workbench.find(None), "a path or a Recording"),
        (lambda: workbench.identify([1, 2]), "from_samples"),
        (lambda: workbench.open_recording(SAMPLES), "from_samples"),
        (lambda: workbench.from_samples(np.zeros((9, 2)), RATE), r"array @ \[1, 1j\]"),
        (lambda: workbench.from_samples(SAMPLES, "2.4M"), "sample rate"),
        (lambda: workbench.threshold(Settings()), "sample rate"),
        (lambda: workbench.threshold(RATE, {"nd": 5}), r"Settings\(nd=60\)"),
        (lambda: workbench.Detector(RATE, OFFSET, noise_ref=3), "a path, a Recording or an array"),
        (lambda: workbench.Detector(RATE, "64k"), "finite number"),
        (lambda: workbench.Detector(RATE, OFFSET, noise_ref=workbench.from_samples(SAMPLES, 1e6)), "1 MS/s"),
        (lambda: workbench.Detector(RATE, OFFSET, noise_ref=SAMPLES).feed(SAMPLES.real), "one is real"),
        (lambda: workbench.detect(workbench.from_samples(SAMPLES, RATE), duration="1s"), "duration"),
        (lambda: workbench.matrices(workbench.from_samples(SAMPLES, RATE), time_s=1.5), "under 1 s"),
    ],
)
def test_a_wrong_argument_says_what_would_work(call, remedy):
    with pytest.raises(WorkbenchError, match=remedy):
        call()


@pytest.mark.parametrize("hop", [None, 7])
def test_the_matrices_are_the_papers_for_each_decision(hop):
    recording, settings = workbench.from_samples(SAMPLES - SPUR, RATE), Settings(hop=hop)
    for decision in list(workbench.detect(recording, settings, offset=OFFSET))[::5]:
        result = workbench.matrices(recording, settings, time_s=decision.time_s, offset=OFFSET)
        statistic, covariance = paper_statistic(result.partial)
        np.testing.assert_allclose(result.covariance, covariance, atol=1e-12)
        assert (result.decision.sample_start, result.decision.present) == (decision.sample_start, decision.present)
        assert (statistic, decision.threshold) == pytest.approx(
            (decision.statistic, workbench.threshold(RATE, settings)), rel=1e-4
        )
    assert result.offsets_hz[result.partial.mean(axis=1).argmax()] == pytest.approx(0.26 * RATE, abs=600)


def test_a_recording_survives_a_change_of_directory(tmp_path, monkeypatch):
    box = capture(25_600, sample_count=51_200, label="mine", freq_lower_edge=100.01e6, freq_upper_edge=100.02e6)
    write_pair(tmp_path / "x", SAMPLES, captures=[capture(0, 1e8)], annotations=[box])
    monkeypatch.chdir(tmp_path)
    recording = workbench.open_recording("x.sigmf-meta")
    monkeypatch.chdir(ROOT)
    assert np.array_equal(recording.read(), SAMPLES)
    table = pandas.DataFrame(recording.annotations)
    assert table[["time_s", "duration_s", "lower_hz", "label"]].to_numpy().tolist() == [[0.1, 0.2, 100.01e6, "mine"]]


@pytest.mark.parametrize("job", [workbench.detect, workbench.events, workbench.find, workbench.identify])
def test_results_go_straight_into_pandas(job):
    recording = workbench.from_samples(SAMPLES, RATE)
    table, results = pandas.DataFrame(job(recording)), list(job(recording))
    assert list(table) == [field.name for field in fields(results[0])]
    assert table.sample_start.tolist() == [each.sample_start for each in results]


def test_it_warns_as_the_command_does_and_says_which_band_it_chose(cli, tmp_path):
    path = tmp_path / "x_433.92M_256k.cf32"
    path.write_bytes(SAMPLES.tobytes() + b"abc")
    with warnings.catch_warnings(record=True, action="always", category=WorkbenchWarning) as caught:
        list(workbench.detect(path))
    said = [str(each.message).split(" Choose with")[0] for each in caught]
    assert sorted(said) == sorted(
        line.removeprefix("warning: ").split(" Choose with")[0] for line in cli("detect", path).err.splitlines()
    )
    assert (len(said), "Watching 433.976" in said[-1]) == (3, True)
