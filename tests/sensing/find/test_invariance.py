"""Boxes belong to the signals: not to how the work is cut up, nor to the samples' scale or direction."""

import numpy as np
import pytest

from tests.helpers import slow, tone
from tests.scenes import RATE, Truth, box_of, found_in, overlap, scene
from tests.sensing.find.air import keying, with_signals
from workbench.sensing.find import search, sheet


def mixed_air(seed):
    samples = scene(seed, (6, 25), 1 << 19, signals=5)[0]
    return samples + (keying(150_000, 330_000, 600, seed) * tone(1 << 19, 0.4937, 0.4)).astype(np.complex64)


def assert_same_boxes(boxes, others, least_overlap):
    assert len(boxes) == len(others) > 0
    assert min(max(overlap(box, other) for other in others) for box in boxes) > least_overlap


@pytest.mark.parametrize("block_samples", [1000, 33_333, 1 << 22])
def test_the_size_of_the_blocks_changes_nothing(monkeypatch, block_samples):
    samples = mixed_air(0)
    expected = found_in(samples)
    monkeypatch.setattr(sheet, "BLOCK_SAMPLES", block_samples)
    assert found_in(samples) == expected != []


@pytest.mark.parametrize("seed", [0, slow(1), slow(2), slow(3)])
@pytest.mark.parametrize("sheet_samples", [70_000, 200_000])
def test_a_signal_has_the_same_box_wherever_a_sheet_ends(monkeypatch, sheet_samples, seed):
    samples = mixed_air(seed)
    expected = found_in(samples)
    monkeypatch.setattr(search, "SHEET_SAMPLES", sheet_samples)
    features = found_in(samples, threads=2)
    assert_same_boxes([*map(box_of, features)], [*map(box_of, expected)], 0.9)
    assert [each.power_dbfs for each in features] == pytest.approx([each.power_dbfs for each in expected], abs=0.3)


def test_a_burst_too_weak_for_either_half_is_found_across_a_sheets_end(monkeypatch):
    monkeypatch.setattr(search, "SHEET_SAMPLES", 1 << 18)
    truth = Truth((1 << 18) - 12_000, (1 << 18) + 12_000, 0.1, 0.12)
    (feature,) = found_in(with_signals(("ofdm", truth, -3)))
    assert overlap(truth, box_of(feature)) > 0.5


UNSTEADY_WIDTH = pytest.mark.xfail(reason="One box's width changes by 11% when it is shifted in frequency")


@pytest.mark.parametrize(
    "seed", [0, 1, *map(slow, (2, 3, 4, 5, 7)), pytest.param(6, marks=[pytest.mark.slow, UNSTEADY_WIDTH])]
)
def test_scaling_shifting_and_mirroring_move_the_boxes_to_match(seed):
    rng = np.random.default_rng(seed)
    truths = [
        Truth(start, start + int(rng.integers(20_000, 90_000)), lower, lower + rng.uniform(0.02, 0.08))
        for start, lower in zip(rng.permutation(4) * 100_000 + 10_000, [-0.36, -0.2, 0.05, 0.25], strict=True)
    ]
    samples = with_signals(*[(rng.choice(["psk", "ofdm"]), each, rng.uniform(8, 40)) for each in truths], seed=seed)
    features = found_in(samples)
    boxes, count = [*map(box_of, features)], len(samples)
    scale, delay, shift = 10 ** rng.uniform(-12, 12), int(rng.integers(1, 30_000)), rng.uniform(-0.1, 0.1)

    scaled = found_in(samples * np.float32(scale))
    assert_same_boxes([*map(box_of, scaled)], boxes, 0.999)
    assert [each.power_dbfs - 20 * np.log10(scale) for each in scaled] == pytest.approx(
        [each.power_dbfs for each in features], abs=0.11
    )
    for changed, moved in [
        (np.roll(samples, delay), lambda b: b._replace(start=b.start + delay, stop=b.stop + delay)),
        (samples * tone(count, shift), lambda b: b._replace(lower=b.lower + shift, upper=b.upper + shift)),
        (samples.conj(), lambda b: b._replace(lower=-b.upper, upper=-b.lower)),
        (samples[::-1].conj(), lambda b: b._replace(start=count - b.stop, stop=count - b.start)),
    ]:
        assert_same_boxes([*map(box_of, found_in(changed))], [*map(moved, boxes)], 0.9)


def test_the_rate_only_scales_the_frequencies():
    samples = with_signals(("psk", Truth(100_000, 200_000, 0.1, 0.2), 15))
    assert_same_boxes(
        [box_of(each, 48e3) for each in found_in(samples, 48e3)], [*map(box_of, found_in(samples, RATE))], 0.99
    )
