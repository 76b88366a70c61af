"""One box for each transmission, on signals that the tests make."""

import numpy as np
import pytest
from scipy import stats

from tests.helpers import noise, tone
from tests.scenes import Truth, box_of, found_in, matches, overlap, scene
from tests.sensing.find.air import COUNT, RATE, assert_one_box, filtered, found, keying, sloping, with_signals


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "truth", "snr_db"),
    [
        ("ofdm", Truth(0, COUNT, 0.1, 0.3), 3),  # a fifth of the span, all the time
        ("psk", Truth(0, COUNT, -0.3, -0.1), 25),
        ("psk", Truth(100_000, 300_000, -0.02, 0.02), 10),  # on DC
        ("ofdm", Truth(0, COUNT, -0.05, 0.05), 10),
        ("psk", Truth(200_000, 201_000, 0.1, 0.3), 10),  # 1 ms
        ("ofdm", Truth(200_000, 201_000, -0.3, -0.25), 20),
        ("fm", Truth(50_000, 400_000, 0.2, 0.2125), 40),
        ("ofdm", Truth(50_000, 400_000, -0.35, 0.25), 10),
    ],
)
def test_any_shape_is_one_box(kind, truth, snr_db):
    (feature,) = found(with_signals((kind, truth, snr_db)))
    assert overlap(truth, box_of(feature, RATE)) > 0.6


@pytest.mark.parametrize("snr_db", [0, 10, 30])
@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_power_and_snr_are_true_at_any_scale(snr_db, scale):
    (feature,) = found(scale * with_signals(("ofdm", Truth(100_000, 300_000, 0.1, 0.15), snr_db)))
    assert feature.snr_db == pytest.approx(snr_db, abs=0.5)
    assert feature.power_dbfs == pytest.approx(snr_db + 10 * np.log10(0.05 * scale**2), abs=0.5)


@pytest.mark.slow
@pytest.mark.parametrize("amplitude", [0.5, 5, 100])
@pytest.mark.parametrize("symbol", [100, 2000])
def test_on_off_keying_is_one_box(amplitude, symbol):
    samples = noise(COUNT) + keying(100_000, 300_000, symbol) * tone(COUNT, 0.11, amplitude)
    assert_one_box(found(samples), 100_000, 300_000, 110e3)


@pytest.mark.slow
@pytest.mark.parametrize("amplitude", [0.7, 30])
@pytest.mark.parametrize(("symbol", "deviation"), [(50, 0.03), (400, 0.02), (400, 0.1), (2000, 0.1)])
def test_both_tones_of_fsk_are_one_box(amplitude, symbol, deviation):
    phase = 2 * np.pi * np.cumsum(0.15 + deviation * (2 * keying(100_000, 300_000, symbol) - 1))
    samples = noise(COUNT)
    samples[100_000:300_000] += amplitude * np.exp(1j * phase[100_000:300_000])
    assert_one_box(found(samples), 100_000, 300_000, 151e3 - deviation * RATE, 149e3 + deviation * RATE)


@pytest.mark.slow
@pytest.mark.parametrize("datatype", ["cf32_le", "cu8"])
@pytest.mark.parametrize("drive", [1.2, 5])
def test_clipping_harmonics_belong_to_their_packet(drive, datatype):
    features = found(
        0.02 * noise(COUNT) + keying(100_000, 300_000, 500) * tone(COUNT, 0.07, drive), clipped_as=datatype
    )
    assert_one_box(features, 100_000, 300_000, 70e3)
    assert features[0].upper_offset_hz - features[0].lower_offset_hz < 100e3


@pytest.mark.parametrize("truth", [Truth(100_000, 300_000, 0.2, 0.24), Truth(0, COUNT, 0.2, 0.24)])
@pytest.mark.parametrize("image_db", [-20, -30])
def test_an_image_is_no_signal(truth, image_db):
    samples = with_signals(("psk", truth, 35))
    assert_one_box(found(samples + 10 ** (image_db / 20) * samples.conj()), truth.start, truth.stop, 220e3)


def test_a_weak_signal_beside_a_strong_one_has_its_own_box():
    truths = Truth(0, COUNT, 0.1, 0.2), Truth(200_000, 260_000, -0.3, -0.28), Truth(100_000, 400_000, 0.23, 0.25)
    features = found(with_signals(("psk", truths[0], 35), ("psk", truths[1], 3), ("ofdm", truths[2], 6)))
    assert matches(truths, features, RATE) == len(features) == 3


def test_a_burst_and_the_line_that_crosses_it_are_two_boxes():
    burst = Truth(200_000, 260_000, 0.1, 0.2)
    features = found(with_signals(("ofdm", burst, 15)) + tone(COUNT, 0.13, 0.3))
    assert [feature.sample_count for feature in features] == pytest.approx([COUNT, 60_000], abs=2000)


def test_fsk_that_never_stops_is_one_box():
    phase = 2 * np.pi * np.cumsum(0.15 + 0.05 * (2 * keying(0, COUNT, 512) - 1))
    assert_one_box(found(noise(COUNT) + np.exp(1j * phase)), 0, COUNT, 101e3, 199e3)


def test_keyed_carriers_side_by_side_have_a_box_each():
    carriers = [keying(0, COUNT, 2048, seed) * tone(COUNT, 0.1 + 0.06 * seed) for seed in range(3)]
    peaks = sorted(feature.peak_offset_hz for feature in found(noise(COUNT) + sum(carriers)))
    assert peaks == pytest.approx([100e3, 160e3, 220e3], abs=2e3)


def test_a_sweep_is_one_box():
    samples, time = noise(COUNT), np.arange(200_000)
    samples[100_000:300_000] += 2 * np.exp(2j * np.pi * (0.1 * time + 0.1 * time**2 / len(time)))
    assert_one_box(found(samples), 100_000, 300_000, 105e3, 295e3)


@pytest.mark.parametrize("amplitude", [0.08, 0.5])
def test_a_flickering_spur_is_one_box(amplitude):
    on = np.repeat(np.tile([1, 0, 1, 1, 0, 0, 0, 1], 4), COUNT // 32)
    assert_one_box(found(noise(COUNT) + on * tone(COUNT, -0.2, amplitude)), 0, COUNT, -200e3)


def test_packets_with_pauses_between_them_have_a_box_each():
    truths = [Truth(start, start + 20_000, 0.1, 0.13) for start in range(30_000, 450_000, 60_000)]
    features = found(with_signals(*[("psk", truth, 15) for truth in truths]))
    assert matches(truths, features, RATE) == len(features) == len(truths)


@pytest.mark.slow
@pytest.mark.parametrize(
    "gain_db",
    [
        np.repeat([0, 10, -6, 3], COUNT // 4),
        np.linspace(-6, 6, COUNT),
        np.repeat(np.arange(64) % 7 == 3, COUNT // 64) * 12,
    ],
    ids=["steps", "drift", "jumps"],
)
def test_a_floor_that_slopes_and_moves_is_no_signal(gain_db):
    truth = Truth(150_000, 220_000, -0.3, -0.25)
    assert found(sloping(noise(COUNT)) * 10 ** (gain_db / 20) + 0.3) == []
    features = found(sloping(with_signals(("psk", truth, 6))) * 10 ** (gain_db / 20) + 0.3)
    assert matches([truth], features, RATE) == len(features) == 1


def test_impulses_are_no_signals():
    rng, truth = np.random.default_rng(3), Truth(150_000, 220_000, -0.3, -0.25)
    impulses = np.zeros(COUNT, complex)
    impulses[rng.integers(COUNT, size=300)] = 25 * noise(300, 1)
    features = found(with_signals(("psk", truth, 6)) + np.convolve(impulses, [1, 0.3], "same"))
    assert matches([truth], features, RATE) == len(features) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [0.1, 0.25])
@pytest.mark.parametrize(("tone_hz", "deviation_hz"), [(32e3, 5e3), (3.9e3, 15e3), (13.4e3, 32.6e3)])
@pytest.mark.parametrize("band_hz", [50e3, 200e3])
def test_a_steady_microphone_at_6_db_in_a_short_capture(seconds, tone_hz, deviation_hz, band_hz):
    rate = 2.4e6
    time = np.arange(int(seconds * rate)) / rate
    carrier = np.exp(2j * np.pi * 412e3 * time + 1j * deviation_hz / tone_hz * np.sin(2 * np.pi * tone_hz * time))
    features = found(sloping(noise(len(time)) + np.sqrt(4 * band_hz / rate) * carrier) + 0.3, rate)
    assert_one_box(features, 0, len(time), 412e3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "shaped",
    [
        lambda x: x,
        lambda x: x.real,
        sloping,
        lambda x: filtered(x, 0.55),
        pytest.param(lambda x: filtered(x, 0.2, order=6), marks=pytest.mark.xfail(reason="It gives no alarm at all")),
    ],
    ids=["white", "real", "sloping", "filtered", "narrow and rounded"],
)
def test_noise_gives_something_no_more_often_than_asked(shaped):
    alarms = sum(bool(found_in(shaped(noise(60_000, seed)), 48e3, pfa=0.2)) for seed in range(200))
    assert 1 <= alarms <= stats.binom.isf(0.001, 200, 0.2)


def test_real_samples():
    truth = Truth(100_000, 300_000, 0.2, 0.25)
    (feature,) = found_in(with_signals(("ofdm", truth, 13)).real, RATE)
    assert overlap(truth, box_of(feature, RATE)) > 0.9
    assert feature.snr_db == pytest.approx(10, abs=0.5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_odd_input_gives_boxes_that_lie_inside_it(seed):
    rng = np.random.default_rng(seed)
    count, rate = int(10 ** rng.uniform(2.41, 5.2)), 10 ** rng.uniform(2, 9)
    samples = noise(count, seed) * rng.choice([0, 1e-20, 1e-3, 1]) + tone(
        count, rng.uniform(-0.5, 0.5), rng.choice([0, 1])
    )
    for value in rng.choice([0, np.nan, np.inf, 1e30, 7], 2):
        start = rng.integers(count)
        samples[start : start + int(count * rng.random() ** 4) + 1] = value
    for feature in found_in(samples if seed % 3 else samples.real, rate):
        assert 0 <= feature.sample_start < feature.sample_start + feature.sample_count <= count
        assert -rate / 2 <= feature.lower_offset_hz <= feature.peak_offset_hz <= feature.upper_offset_hz <= rate / 2
        assert np.isfinite([feature.snr_db, feature.power_dbfs, feature.statistic]).all()


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "least_recall"), [((0, 20), 0.9), ((-3, -3), 0.8)])
def test_scenes_of_ten_signals(snr_db, least_recall):
    signals = boxes = matched = 0
    for seed, count in enumerate([1 << 21] * 4 + [5_000_000]):
        samples, truths = scene(seed, snr_db, count)
        features = found(samples, 2.048e6)
        signals, boxes, matched = signals + len(truths), boxes + len(features), matched + matches(truths, features)
    assert matched / signals >= least_recall
    assert matched / boxes >= 0.9
