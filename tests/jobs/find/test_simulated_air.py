"""The simulator's busy air, wide carrier and channel filter, as a dongle would store them."""

import numpy as np
import pytest

from tests.scenes import found_in, searched
from workbench.sources.devices.simulator import parse_scene
from workbench.synthesis.scene import render

RATE, COUNT, BLOCK = 2.4e6, 576_000, 48_000


def heard(text, tuned_hz=600e6):
    scene, rng = parse_scene(text, 600e6), np.random.default_rng(0)
    return np.concatenate([render(scene, tuned_hz, RATE, start, BLOCK, rng) for start in range(0, COUNT, BLOCK)])


@pytest.mark.slow
def test_busy_air_has_one_box_for_each_call_reply_and_microphone():
    features = found_in(heard("noise,busy,dc"), RATE)
    replies = [each for each in features if each.sample_count < 1e-4 * RATE]
    assert [each.sample_start / RATE for each in replies] == pytest.approx(np.arange(0.0125, 0.24, 0.025), abs=2e-5)
    others = sorted((each for each in features if each not in replies), key=lambda each: each.lower_offset_hz)
    middles = [(each.lower_offset_hz + each.upper_offset_hz) / 2 for each in others]
    assert middles == pytest.approx([-600e3, -300e3, 500e3, 700e3, 900e3], abs=35e3)
    assert others[1].power_dbfs - others[0].power_dbfs == pytest.approx(60, abs=1)
    assert [each.sample_count / RATE for each in others] == pytest.approx([0.24, 0.24, 0.056, 0.056, 0.056], abs=0.002)


def test_a_carrier_that_fills_the_span_is_one_box():
    (feature,) = found_in(heard("noise,wide"), RATE)
    assert (feature.lower_offset_hz, feature.upper_offset_hz) == pytest.approx((-730e3, 730e3), abs=40e3)


def test_a_microphone_behind_a_channel_filter_has_the_snr_that_it_has_without():
    (plain,), job = found_in(heard("mic-loud", 600.1e6), RATE), searched(heard("mic-loud,filter=600k", 600.1e6), RATE)
    assert [each.snr_db for each in job.features] == pytest.approx([plain.snr_db], abs=0.5)
    assert "from -310 kHz to +310 kHz was taken for the floor" in job.cautions[0]


@pytest.mark.slow
def test_no_call_is_lost_in_eight_bits_beside_a_carrier_near_full_scale(cli, tmp_path):
    cli("record", "sim:noise,busy,dc", "--duration", "0.25", "--output", tmp_path / "x")
    records = cli("find", tmp_path / "x.sigmf-meta", "--json").records
    calls = [each for each in records if 0.03 < each["sample_count"] / 2.048e6 < 0.06]
    for hertz in 250e3, 450e3, 650e3:
        assert any(each["lower_offset_hz"] < hertz < each["upper_offset_hz"] for each in calls)


def test_a_faint_microphone_that_never_stops_is_a_signal_and_no_line():
    scene, rng = parse_scene("mic-loud,snr=-24", 600e6), np.random.default_rng(0)
    (box,) = found_in(render(scene, 599.8e6, 2.048e6, 0, 2_500_000, rng), 2.048e6)
    assert (box.kind, box.upper_offset_hz - box.lower_offset_hz > 50e3) == ("signal", True)
