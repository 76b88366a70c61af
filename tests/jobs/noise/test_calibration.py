import re

import numpy as np
import pytest
import sigmf

from tests.helpers import SAMPLES, assert_rate, capture, noise, shared, tone, write_pair
from workbench import Settings, WorkbenchWarning, detect, open_recording
from workbench.jobs.detect.blocks import BlockDetector
from workbench.jobs.noise import calibration
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.tuning.plan import make_plan
from workbench.synthesis.atsc import PILOT_LEVEL


def decide(samples, reference, rate, offset, block=1 << 30, **settings):
    running = BlockDetector(make_plan(Settings(**settings), rate, reference), offset)
    return [
        d for start in range(0, len(samples), block) for d in running.feed(samples[start : start + block])
    ] + running.finish()


def alarms(decisions):
    return sum(decision.detected for decision in decisions)


@pytest.mark.slow
def test_false_alarms_on_real_dongles():
    """The reference is the first half of each noise-only range. Every band of the second is tested, DC included."""
    rows = [
        line.split("\t") for line in shared("MANIFEST.tsv").read_text().splitlines() if line.startswith("rtl_noise")
    ]
    counts = np.zeros(4)
    for row in rows:
        start, stop = map(int, re.search(r"samples (\d+)-(\d+)", row[9]).groups())
        recording = open_recording(shared(row[0]))
        rate, (first, second) = recording.sample_rate or 2.048e6, np.array_split(recording.read(start, stop - start), 2)
        reference, steps = NoiseReference(first, rate), int((rate / 2 - 20e3) / 41e3)
        for offset in 41e3 * np.arange(-steps, steps + 1):
            loose, strict = (decide(second, reference, rate, offset, pfa=pfa) for pfa in (0.1, 0.01))
            counts += len(loose), alarms(loose), alarms(strict), alarms(decide(second, None, rate, offset))
    at_tenth, at_hundredth, without = counts[1:] / counts[0]
    print(
        f"{counts[0]:.0f} decisions: {at_tenth:.3f} at 0.1, {at_hundredth:.4f} at 0.01; {without:.3f} with no reference"
    )
    assert 0.05 <= at_tenth <= 0.13 < without
    assert at_hundredth <= 0.025


@pytest.mark.slow
def test_half_a_second_of_reference_costs_under_a_decibel():
    samples = open_recording(shared("rtl_noise/ritsse_noise_2048k.cu8")).read()
    reference, quiet, rng = NoiseReference(samples[:1_024_000], 2.048e6), samples[1_024_000:], np.random.default_rng(0)
    spectrum = np.abs(np.fft.fft(quiet.reshape(-1, 2048))) ** 2 / 2048 / 2.048e6
    snrs, hits = np.array([-25.0, -24, -23, -22]), np.zeros((2, 4))
    offsets = [offset for offset in range(-750_000, 750_001, 50_000) if offset]
    for offset in offsets:
        pilot_power = PILOT_LEVEL**2 / 22.5625 * 6e6 * spectrum[:, np.arange(-20, 21) + offset // 1000].mean()
        pilot = np.concatenate([tone(61_440, (offset + rng.uniform(-1e4, 1e4)) / 2.048e6) for _ in range(16)])
        for column, snr in enumerate(snrs):
            heard = quiet[: len(pilot)] + float(np.sqrt(pilot_power * 10 ** (snr / 10))) * pilot
            hits[:, column] += [alarms(decide(heard, used, 2.048e6, offset)) for used in (None, reference)]
    plain, referenced = (np.interp(0.9, rates, snrs) for rates in hits / (16 * len(offsets)))
    print(f"Sensitivity {plain:.2f} dB without a reference, {referenced:.2f} dB with one")
    assert -25 < referenced < min(plain + 1, -22)


@pytest.mark.parametrize(("detector", "dwells"), [("scs", 20), ("scs", 60), ("scs", 500), ("multiscale", 500)])
@pytest.mark.slow
def test_a_references_finite_length_is_accounted_for(detector, dwells):
    def coloured(count, seed):
        white = noise(count + 1, seed)
        return white[1:] + 0.7 * white[:-1]

    # One window for each reference, since a reference's error is shared by all the windows that use it.
    decisions = [
        decide(
            coloured(1920, 2 * seed),
            NoiseReference(coloured(64 * dwells, 2 * seed + 1), 64e3),
            64e3,
            5e3,
            detector=detector,
        )[0]
        for seed in range(800)
    ]
    assert_rate(alarms(decisions), 800, 0.1, 0.1 if detector == "scs" else 0.3)


def wandering_spur(count, seed):
    seconds = np.arange(count) / 256e3
    hertz = 53_300 + 1200 * np.sin(2 * np.pi * (0.37 * seconds + seed / 4))
    level = 2.0 * (1 + 0.5 * np.sin(2 * np.pi * 0.9 * seconds))  # 30 dB above a bin's noise
    return (level * np.exp(2j * np.pi * np.cumsum(hertz) / 256e3)).astype(np.complex64)


def impulses(count, seed):
    train = np.zeros(count, np.complex64)
    places = np.cumsum(np.full(count, 41.3 + 0.4 * seed)).astype(int)  # a switching supply, which drifts
    train[places[places < count]] = 25
    return train


@pytest.mark.slow
@pytest.mark.parametrize("nuisance", [wandering_spur, impulses])
def test_nuisances_are_harmless(nuisance):
    count = 300 * 7680
    reference = NoiseReference(noise(256_000, 1) + nuisance(256_000, 0), 256e3)
    heard = noise(count, 2) + nuisance(count, 1)
    assert alarms(decide(heard, None, 256e3, 50e3)) > 250
    assert alarms(decide(heard, reference, 256e3, 50e3)) < 50
    assert alarms(decide(heard + tone(count, 40e3 / 256e3, 0.1), reference, 256e3, 50e3)) > 285


def test_block_size_changes_nothing_under_a_reference():
    reference, heard = (
        NoiseReference(noise(50_000, 1) + wandering_spur(50_000, 0), 256e3),
        noise(40_000) + impulses(40_000, 0),
    )
    whole, pieces = ([d.statistic for d in decide(heard, reference, 256e3, 50e3, block)] for block in (40_000, 999))
    assert pieces == pytest.approx(whole, rel=1e-3)


def test_calibrate_then_detect_with_any_band_or_slider(cli, tmp_path):
    def spurred(seed):
        return noise(256_000, seed) + tone(256_000, 0.2, 0.3) + 0.2

    quiet = write_pair(tmp_path / "quiet", spurred(0), captures=[capture(0, 1e8) | {"scs:gain_db": 20}])
    later = write_pair(tmp_path / "later", spurred(1), captures=[capture(0, 1e8) | {"scs:gain_db": 20}])
    assert cli("calibrate", quiet, "--output", tmp_path / "ref.sigmf", "--json").records[0]["spurs"] == 2
    sigmf.fromfile(tmp_path / "ref.sigmf").validate()
    for tuning in (
        ["--offset", "50k"],
        ["--offset", "0", "--ts", "4ms", "--nd", "8"],
        ["--offset", "25k", "--bf", "60k"],
    ):
        assert all(r["detected"] for r in cli("detect", later, *tuning, "--json").records)
        outcome = cli("detect", later, *tuning, "--noise-ref", tmp_path / "ref.sigmf", "--json")
        assert (sum(r["detected"] for r in outcome.records) < 10, "match" in outcome.err) == (True, False)
    assert "--overwrite" in cli("calibrate", quiet, "--output", tmp_path / "ref.sigmf").err

    moved = write_pair(tmp_path / "moved", spurred(1), captures=[capture(0, 2e8) | {"scs:gain_db": 30}])
    with pytest.warns(WorkbenchWarning, match="centre 100 MHz, not 200 MHz; gain 20 dB, not 30 dB"):
        list(detect(open_recording(moved), offset=-6e4, noise_ref=tmp_path / "ref.sigmf"))
    outcome = cli("detect", later, "--rate", "250k", "--noise-ref", tmp_path / "ref.sigmf")
    assert (outcome.status, "it is for 256 kS/s" in outcome.err) == (1, True)


def test_a_poor_reference_is_refused_or_doubted(cli, tmp_path):
    assert (
        "silence" in cli("calibrate", write_pair(tmp_path / "a", np.zeros(9000, "c8")), "--output", tmp_path / "r").err
    )
    bursty = noise(90_000) * np.repeat([1, 5, 1], 30_000).astype(np.float32)
    assert "not steady" in cli("calibrate", write_pair(tmp_path / "b", bursty), "--output", tmp_path / "r").err


def test_version_1_of_the_reference_opens_whole():
    loaded = calibration.load(SAMPLES / "noise_reference_v1.sigmf")
    stretch = "20 ms from 0.00 to 0.02 s of noise_reference_v1.sigmf"
    assert loaded.describe() == f"{stretch}, 250 kS/s, centre 506.371941 MHz, gain 19.7 dB"
    assert len(loaded.reference.samples) == 5000


@pytest.mark.parametrize("is_complex", [True, False])
def test_a_reference_gives_the_receivers_floor_and_spurs(is_complex):
    white = noise(400_001, 5)
    samples = white[1:] + 0.5 * white[:-1] + tone(400_000, 40 / 256, 0.7)
    receiver = receiver_in(NoiseReference(samples if is_complex else samples.real, 256e3), 1024)
    share = 1 if is_complex else 0.5  # of the power, in the real part
    passband = 1.25 + np.cos(2 * np.pi * receiver.stft.offsets_hz / 256e3)
    assert receiver.floor == pytest.approx(share * passband / receiver.stft.bins, rel=0.15)
    assert receiver.spur_offsets_hz.tolist() == [39.75e3, 40e3, 40.25e3]
    assert receiver.spurs.sum() == pytest.approx(share * 0.49, rel=0.03)
