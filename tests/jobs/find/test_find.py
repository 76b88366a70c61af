import json

import numpy as np
import pytest
from scipy import stats

from tests.helpers import capture, noise, shared, stored, tone, write_pair
from tests.scenes import plan_for, timeline_of
from workbench import Settings, open_recording
from workbench.jobs.find.job import FindJob
from workbench.progress import Cancelled
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.file import file_timeline


def test_the_pilot_in_dongle_noise(cli):
    (feature,) = cli("find", shared("atsc/dongle_noise_minus20db.sigmf-meta"), "--json").records
    start, stop = feature["sample_start"] / 2.048e6, (feature["sample_start"] + feature["sample_count"]) / 2.048e6
    assert (start, stop) == pytest.approx((0.3, 0.7), abs=0.06)
    assert feature["lower_offset_hz"] < feature["peak_offset_hz"] == pytest.approx(-246_700, abs=1000)


def test_the_fm_transmission(cli):
    records = cli("find", shared("offair/nfm_kpbenz_144.47M_280k.cu8"), "--json").records
    (feature,) = [r for r in records if r["upper_offset_hz"] - r["lower_offset_hz"] > 3e3 and r["snr_db"] > 0]
    assert [r for r in records if r["lower_offset_hz"] < 30e3 < r["upper_offset_hz"]] == [feature]
    assert (feature["sample_start"] / 280e3, feature["sample_count"] / 280e3) == pytest.approx((0.9, 3.6), abs=0.06)


@pytest.mark.parametrize(("pfa", "cliff"), [(0.01, False), (0.2, False), (0.2, True)])
@pytest.mark.slow
def test_a_sloping_passband_and_dc_are_not_features(tmp_path, pfa, cliff):
    searches, count = 300, 5 * 15_360
    place = np.fft.fftfreq(count) * 2
    gain_db = 6 * place + np.sin(7 * place) - (45 if cliff else 8) * np.clip((np.abs(place) - 0.75) / 0.25, 0, 1) ** 2
    found = 0
    for seed in range(searches):
        samples = np.fft.ifft(np.fft.fft(noise(count, seed)) * 10 ** (gain_db / 20)).astype(np.complex64) + 0.5
        job = FindJob(
            file_timeline(open_recording(write_pair(tmp_path / "x", samples, 512e3))),
            make_plan(Settings(pfa=pfa), 512e3),
        )
        job.run()
        found += bool(job.features)
    print(f"{found} of {searches} searches at {pfa}")
    assert found <= stats.binom.isf(0.01, searches, pfa)


def test_features_are_separate_in_time_and_frequency_and_become_annotations(cli, tmp_path):
    samples = noise(100 * 7680)
    for first, last, hertz in (10, 30, 50_400), (60, 80, 50_400), (20, 70, -90_000):
        samples[first * 7680 : last * 7680] += tone((last - first) * 7680, hertz / 256e3, 0.25)
    samples[90 * 7680 : 92 * 7680], samples[95 * 7680] = 0, np.nan
    meta = write_pair(tmp_path / "x", samples, captures=[capture(0, 1e8)])
    for _ in range(2):
        outcome = cli("find", meta, "--annotate", "--json")
    assert [(r["sample_start"] / 7680, r["sample_count"] / 7680, r["peak_offset_hz"]) for r in outcome.records] == [
        (pytest.approx(first, abs=0.2), pytest.approx(count, abs=0.2), pytest.approx(hertz, abs=150))
        for first, count, hertz in [(10, 20, 50_400), (20, 50, -90_000), (60, 20, 50_400)]
    ]
    assert "of silence, NaN" in outcome.err
    edges = [a["core:freq_lower_edge"] - 1e8 for a in json.loads(meta.read_text())["annotations"]]
    assert edges == pytest.approx([r["lower_offset_hz"] for r in outcome.records], abs=1e-3)


def test_a_noise_reference_removes_the_spurs(cli, tmp_path):
    spur = tone(256_000, 0.2, 0.5)
    quiet = write_pair(tmp_path / "quiet", noise(256_000, 1) + spur)
    heard = write_pair(tmp_path / "heard", noise(256_000, 2) + spur + tone(256_000, -0.25, 0.25))
    assert len(cli("find", heard, "--json").records) == 2
    assert [round(r["peak_offset_hz"], -3) for r in cli("find", heard, "--noise-ref", quiet, "--json").records] == [
        -64e3
    ]


def test_annotating_twice_adds_nothing_and_says_which_are_lines(cli, tmp_path):
    samples = noise(256_000) + tone(256_000, 0.3, 0.5)
    for start in 20_000, 150_000:
        samples[start : start + 30_000] += tone(30_000, -0.2)
    theirs = capture(19_000, sample_count=32_000, freq_lower_edge=-54e3, freq_upper_edge=-48e3, label="mine")
    meta = write_pair(tmp_path / "x", samples, annotations=[theirs])
    for _ in range(2):
        outcome = cli("find", meta, "--annotate")
    saved = [(each["core:label"], "core:comment" in each) for each in json.loads(meta.read_text())["annotations"]]
    assert saved == [("Feature", True), ("mine", False), ("Feature", False), ("Feature", False)]
    assert outcome.out.splitlines()[3].endswith("steady line")
    assert "2 signal(s) and 1 steady line(s)" in outcome.out


@pytest.mark.parametrize(("amplitude", "warns"), [(0.5, False), (2, True)])
def test_clipping_is_warned_of(cli, tmp_path, amplitude, warns):
    samples = 0.02 * noise(256_000)
    samples[100_000:130_000] += tone(30_000, 0.1, amplitude)
    clipped = np.clip(samples.view(np.float32), -1, 127 / 128).view(np.complex64)
    assert ("clips" in cli("find", write_pair(tmp_path / "x", stored(clipped, "cu8"), datatype="cu8")).err) == warns


def test_a_search_stops_at_its_checkpoint_and_its_progress_only_rises():
    job, shares = FindJob(timeline_of(noise(5_000_000)), plan_for(2.048e6), threads=2), []

    def checkpoint(done, total):
        shares.append(done / total)
        if shares[-1] > 0.7:
            raise Cancelled

    with pytest.raises(Cancelled):
        job.run(checkpoint)
    assert shares == sorted(shares)
