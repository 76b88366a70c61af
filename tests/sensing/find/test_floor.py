"""What is the receiver's floor, and what is a signal that never stops."""

import numpy as np
import pytest

from tests.helpers import noise, tone
from tests.scenes import Truth, box_of, matches, overlap, searched
from tests.sensing.find.air import COUNT, RATE, during, filtered, found, shaped, with_signals

PACKET = Truth(200_000, 260_000, -0.03, 0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("width", "order", "middle"), [(0.6, 40, 0), (0.2, 40, 0), (0.25, 5, 0), (0.5, 40, 0.15)])
def test_a_packet_in_filtered_noise_has_the_only_box_and_its_true_snr(width, order, middle):
    job = searched(filtered(with_signals(("ofdm", PACKET, 12)), width, order, middle), RATE)
    (feature,) = job.features
    assert overlap(PACKET, box_of(feature, RATE)) > 0.9
    assert feature.snr_db == pytest.approx(12, abs=0.5)
    assert "was taken for the floor" in job.cautions[0]


@pytest.mark.parametrize("width", [0.2, 0.6])
def test_filtered_noise_alone_has_no_box_and_its_stop_band_is_not_searched(width):
    assert found(filtered(noise(COUNT), width) + during(0, 100_000) * tone(COUNT, 0.45, 1e-4)) == []


def test_a_receivers_own_roll_off_is_not_worth_a_caution():
    job = searched(filtered(noise(COUNT), 0.93), RATE)
    assert (job.features, job.cautions) == ([], [])


def test_a_steady_signal_on_filtered_noise_is_measured_against_that_noise():
    truth = Truth(0, COUNT, -0.04, 0.04)
    (feature,) = found(filtered(with_signals(("psk", truth, 20)), 0.5))
    assert overlap(truth, box_of(feature, RATE)) > 0.8
    assert feature.snr_db == pytest.approx(20.6, abs=1)


def test_filtered_noise_is_the_floor_though_steady_signals_cover_most_of_it():
    truths = [Truth(0, COUNT, lower, lower + 0.085) for lower in np.arange(-0.34, 0.22, 0.107)]
    features = found(filtered(with_signals(*[("psk", each, 45 - 5 * k) for k, each in enumerate(truths)]), 0.74))
    assert matches(truths, features, RATE) == len(features) == 6
    # The gaps between the strongest hold their leakage, so those read low.
    assert sorted(each.snr_db for each in features)[:3] == pytest.approx([20.6, 25.6, 30.6], abs=2)


@pytest.mark.parametrize(("one_bit", "snr_db"), [(False, 15), (True, 35)])
def test_a_shallow_narrow_filter_is_known_by_the_packets_on_it(one_bit, snr_db):
    hump = filtered(noise(COUNT, 1), 0.3)
    hump = filtered(hump / np.abs(hump), 0.36) * 0.3**0.5 if one_bit else hump  # as an under-driven converter's noise
    features = found(with_signals(("ofdm", PACKET, snr_db + 8)) + 2.5 * hump)
    assert matches([PACKET], features, RATE) == len(features) == 1


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), [("psk", 0), ("fm", 1)])  # with this seed, FM is by noise
@pytest.mark.parametrize(("lower", "upper"), [(-0.35, 0.35), (-0.17, 0.33), (-0.08, 0.08)])
def test_a_steady_carrier_is_one_box_however_wide_or_strong(kind, seed, lower, upper):
    truth = Truth(0, COUNT, lower, upper)
    job = searched(with_signals((kind, truth, 30), seed=seed), RATE)
    assert (matches([truth], job.features, RATE), len(job.features), job.cautions) == (1, 1, [])


def test_a_wide_plateau_that_drops_out_is_a_signal():
    truth = Truth(0, COUNT, -0.4, 0.4)
    packets = (with_signals(("ofdm", truth, 30)) - noise(COUNT)) * (np.arange(COUNT) % 20_000 > 600)
    features = found(packets + noise(COUNT, 1))
    assert matches([truth], features, RATE) == len(features) == 1


def test_a_steady_signal_that_the_spans_end_cuts_off_has_a_box():
    truth = Truth(0, COUNT, 0.4, 0.5)
    features = found(with_signals(("ofdm", truth, 12)))
    assert matches([truth], features, RATE) == len(features) == 1


def test_a_steep_tilt_and_a_ripple_are_no_signals():
    assert (
        found(shaped(noise(COUNT), lambda f: 10 ** ((16 * f + 0.5 * np.sin(25 * f) - 45 * (2 * f) ** 10) / 20))) == []
    )


def test_a_burst_that_fills_most_of_the_span_is_not_taken_for_gain():
    truth = Truth(150_000, 300_000, -0.43, 0.43)
    (feature,) = found(with_signals(("ofdm", truth, 15)))
    assert overlap(truth, box_of(feature, RATE)) > 0.9


def test_noise_that_rises_unevenly_is_no_signal():
    lift = shaped(noise(COUNT, 1), lambda f: 1 + 0.9 * np.exp(-(((f - 0.2) / 0.06) ** 2)))
    assert found(noise(COUNT) + lift * during(200_000, 300_000)) == []


def test_a_slight_broad_swell_is_no_signal():
    assert found(with_signals(("ofdm", Truth(100_000, 300_000, -0.25, 0.25), -2))) == []


def test_bursts_of_impulses_are_no_signals():
    rng, impulses = np.random.default_rng(0), np.zeros(COUNT, complex)
    for start in rng.integers(COUNT - 40, size=1500):
        impulses[start + rng.integers(30, size=3)] += 6 * noise(3, start)
    assert found(noise(COUNT) + impulses) == []


def test_crackle_that_shows_only_where_the_floor_is_lowest_is_no_signal():
    starts, sparks = np.random.default_rng(0).integers(COUNT - 4, size=COUNT // 150), np.zeros(COUNT, complex)
    sparks[starts[:, None] + np.arange(3)] = 3.5 * noise(3 * len(starts), 1).reshape(-1, 3)
    assert found(shaped(noise(COUNT), lambda f: 1 + 9 / (1 + np.exp(-60 * (f + 0.25)))) + sparks) == []


@pytest.mark.parametrize("width", [0.15, 0.4])
def test_a_lone_click_in_part_of_the_span_is_no_signal(width):
    click = filtered(1000 * during(200_000, 200_001), width, order=3, middle=0.1)
    assert found(noise(COUNT) + click) == []


def test_rounding_errors_far_under_a_signal_are_no_signals():
    truth = Truth(100_000, 400_000, 0.1, 0.12)
    faint = with_signals(("ofdm", Truth(0, 90_000, -0.3, -0.2), 15), seed=1)
    features = found(with_signals(("psk", truth, 40)) - noise(COUNT) + 1e-5 * faint)
    assert matches([truth], features, RATE) == len(features) == 1


@pytest.mark.parametrize(
    "wander", [np.exp(-np.arange(COUNT) / 3000) * 3, 0.15 * during(200_000, 300_000)], ids=["settles", "flickers"]
)
def test_dc_that_wanders_is_no_signal(wander):
    assert found(noise(COUNT) + 0.5 + wander) == []
