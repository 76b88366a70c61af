"""Real captures, and the recordings that come with the project."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from tests.helpers import ROOT, shared
from tests.real_rates import CAPTURES, real_symbol_rates
from tests.scenes import corpus_captures, first_packets, found_in


@pytest.mark.slow
def test_the_first_packet_of_each_remote_control_has_one_box():
    shared("bursts/PACKETS.tsv")
    packets = list(first_packets())
    # The listed frequencies are good to about 10 kHz.
    assert sum(packet.has_one_box_over(packet.listed_hz, within_hz=10e3) for packet in packets) >= 11
    assert [packet.name for packet in packets if not packet.has_one_box_over(packet.strongest_hz)] == []


@pytest.mark.slow
def test_the_labelled_captures_are_boxed_rightly():
    shared("corpus/TRUTH.jsonl")
    assert [(name, score) for name, is_right, score in corpus_captures() if not is_right] == []


@pytest.mark.slow
def test_a_busy_span_keeps_its_floor_behind_a_deep_filter():
    heard = np.fromfile(shared("corpus/gsm_941M_4M.cf32"), np.complex64)
    features = found_in(resample_poly(heard, 3, 2, window=("kaiser", 9)), 6e6)
    steady = [each for each in features if each.sample_count > 100_000]
    assert len(steady) >= 3
    assert max(each.upper_offset_hz - each.lower_offset_hz for each in steady) < 500e3


@pytest.mark.slow
def test_the_meter_bursts_are_one_box_each(cli):
    records = cli("find", shared("rtl_noise/wmbus_868.95M_1600k.cu8"), "--json").records
    bursts = [r for r in records if r["upper_offset_hz"] - r["lower_offset_hz"] > 20e3]
    assert [r["sample_start"] / 1.6e6 for r in bursts] == pytest.approx([0.24, 0.46], abs=0.01)
    assert all(r["lower_offset_hz"] < -50e3 and r["upper_offset_hz"] > 40e3 for r in bursts)


def test_a_dongles_noise_gives_nothing(cli):
    assert cli("find", shared("rtl_noise/ritsse_noise_2048k.cu8"), "--json").records == []


def test_the_microphone_is_one_box(cli):
    (record,) = cli("find", ROOT / "recordings" / "wireless_microphone.sigmf-meta", "--json").records
    assert record["lower_offset_hz"] < 50e3 < 70e3 < record["upper_offset_hz"]
    assert record["standard"] is None


@pytest.mark.slow
def test_real_symbol_rates_are_within_1_percent_and_analogue_signals_have_none():
    shared("corpus/TRUTH.jsonl")
    assert [
        (name, found)
        for name, is_right, found in real_symbol_rates(list(CAPTURES)[:7] + list(CAPTURES)[-3:])
        if not is_right
    ] == []
