"""One transmission is one event, with its edges, line and SNR."""

import json
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from tests.helpers import ROOT, capture, noise, shared, tone, write_pair
from tests.pilots import OFFSET, RATE, pilot_in_noise, switch_ons
from workbench import detect, open_recording


@pytest.fixture
def events(cli, tmp_path):
    def run(samples, *flags, **keywords):
        meta = write_pair(tmp_path / "x", samples, RATE, **keywords)
        return cli("detect", meta, "--offset", OFFSET, "--events", "--json", *flags).records

    return run


def edges(event):
    return event["sample_start"] / RATE, (event["sample_start"] + event["sample_count"]) / RATE


@pytest.mark.slow
def test_three_seconds_at_minus_24_db_are_one_event(events):
    rng, trials, right = np.random.default_rng(0), 25, 0
    for seed in range(trials):
        start, error_hz = rng.uniform(1, 1.1), rng.uniform(-10e3, 10e3)
        found = events(pilot_in_noise(5.5, [(start, start + 3, -24)], seed, error_hz))
        right += [(edges(each), each["snr_db"], each["peak_offset_hz"]) for each in found] == [
            (
                pytest.approx((start, start + 3), abs=0.3),
                pytest.approx(-24, abs=1.5),
                pytest.approx(OFFSET + error_hz, abs=400),
            )
        ]
    assert right >= stats.binom.ppf(0.0005, trials, 0.99)


@pytest.mark.parametrize("flags", [(), ("--hop", "7"), ("--detector", "multiscale"), ("--threshold", "paper")])
def test_strong_bursts_stay_apart_and_their_edges_are_exact(events, flags):
    spells = [(0.211, 0.5, -8), (1.0, 1.077, -12), (1.7, 2.5, -16)]
    found = events(pilot_in_noise(2.5, spells, seed=1), *flags)
    assert [edges(each) for each in found] == [pytest.approx(spell[:2], abs=0.004) for spell in spells]
    assert [each["snr_db"] for each in found] == pytest.approx([-8, -12, -16], abs=0.7)


def test_no_event_spans_a_retune(events):
    found = events(pilot_in_noise(1, [(0, 1, -15)], seed=2), captures=[capture(0, 1e8), capture(128_000, 2e8)])
    assert [edges(each) for each in found] == [pytest.approx(ends, abs=0.003) for ends in [(0, 0.5), (0.5, 1)]]


def test_a_reference_removes_the_receivers_own_line_and_the_doubt(cli, tmp_path):
    spur = tone(512_000, (OFFSET - 9e3) / RATE, 0.2)
    source = write_pair(tmp_path / "x", pilot_in_noise(2, [(0.6, 1.2, -18)], seed=3) + spur, RATE)
    reference = write_pair(tmp_path / "n", noise(512_000, 4) + spur, RATE)
    bare = cli("detect", source, "--offset", OFFSET, "--events", "--json")
    assert [edges(each) for each in bare.records] == [
        pytest.approx(ends, abs=0.004) for ends in pairwise([0, 0.6, 1.2, 2])
    ]
    assert [(each["steady"], round(each["peak_offset_hz"] - OFFSET, -3)) for each in bare.records] == [
        (True, -9e3),
        (False, 0),
        (True, -9e3),
    ]
    assert "receiver's own" in bare.err
    helped = cli("detect", source, "--offset", OFFSET, "--events", "--json", "--noise-ref", reference)
    assert [(*edges(each), each["snr_db"]) for each in helped.records] == [pytest.approx((0.6, 1.2, -18), rel=0.04)]
    assert "receiver's own" not in helped.err


@pytest.mark.slow
@pytest.mark.parametrize("detector", ["scs", "energy"])
def test_a_short_references_own_error_does_not_add_up(cli, tmp_path, detector):
    source, false = write_pair(tmp_path / "x", noise(2_560_000), RATE), 0
    for seed in range(1, 9):
        reference = write_pair(tmp_path / "n", noise(15_000, seed), RATE)
        flags = "--offset", OFFSET, "--detector", detector, "--noise-ref", reference
        false += len(cli("detect", source, "--events", "--json", *flags).records)
    assert false <= 1  # 0.02 are expected


def test_annotate_boxes_events_unless_runs_are_asked_for(cli, tmp_path):
    meta = write_pair(tmp_path / "x", pilot_in_noise(9, [(1, 2, -22), (4, 5, -22), (7, 8, -22)], seed=5), RATE)

    def boxes(*flags):
        decisions = cli("detect", meta, "--offset", OFFSET, "--annotate", "--json", *flags).records
        return decisions, json.loads(meta.read_text())["annotations"]

    decisions, annotations = boxes()
    assert [each["core:sample_start"] / RATE for each in annotations] == pytest.approx([1, 4, 7], abs=0.1)
    runs = np.count_nonzero(np.diff([0, *(each["detected"] for each in decisions)]) == 1)
    assert len(boxes("--min-run", "1")[1]) == runs > 10
    assert [each["present"] for each in decisions] == [
        each.present for each in detect(open_recording(meta), offset=OFFSET)
    ]


def test_record_on_detection_follows_presence_unless_a_run_is_asked_for(cli, tmp_path):
    meta = write_pair(tmp_path / "x", pilot_in_noise(9, [(3, 6, -25)], seed=6), RATE)
    flags = "--offset", OFFSET, "--on-detection", "--pre-roll", "0.5", "--post-roll", "0.5", "--json"
    (kept,) = cli("record", meta, "--output", tmp_path / "a", *flags).records
    assert (kept["sample_count"] / RATE, len(open_recording(kept["path"]).captures)) == (pytest.approx(4, abs=0.4), 1)
    (eager,) = cli("record", meta, "--output", tmp_path / "b", *flags, "--trigger-after", "1").records
    assert eager["sample_count"] / RATE > 8


def test_a_rate_that_the_decisions_cannot_give_is_said_to_be_so(cli, tmp_path):
    outcome = cli("detect", write_pair(tmp_path / "x", noise(20_000), RATE), "--false-per-hour", "1e6")
    assert "false switch-ons an hour, where 1e+06 was asked for" in outcome.err


def test_the_reference_recordings(cli):
    quiet = ROOT / "recordings" / "noise_only.sigmf-meta"
    assert (cli("detect", quiet, "--events", "--json").records, switch_ons(detect(open_recording(quiet)))) == ([], 0)
    (event,) = cli("detect", shared("atsc/dongle_noise_minus20db.sigmf-meta"), "--events", "--json").records
    assert (event["time_s"], event["duration_s"]) == pytest.approx((0.3, 0.4), abs=0.01)
    assert (event["snr_db"], event["peak_offset_hz"]) == (pytest.approx(-20, abs=0.7), pytest.approx(-246.7e3, abs=150))
