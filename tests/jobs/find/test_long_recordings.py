"""Signals that cross blocks and segments, results as they come, and a box for a double click."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import noise, tone
from tests.scenes import RATE, Truth, add, box_of, found_in, matches, overlap, plan_for, timeline_of
from workbench.errors import SettingsError
from workbench.jobs.find.fitting import fit_feature
from workbench.jobs.find.job import FindJob
from workbench.storage.metadata.captures import Segment

BLOCK = 1 << 21
SIGNALS = [
    ("psk", Truth(100_000, 200_000, -0.4, -0.35), 10),
    ("fm", Truth(1_000_000, 5_500_000, 0.1, 0.13), 15),
    ("ofdm", Truth(BLOCK - 1500, 3_000_000, -0.2, -0.1), 20),  # a sliver of it is in the first block
    ("psk", Truth(1_500_000, 2 * BLOCK + 1500, 0.3, 0.31), -3),
]
TRUTHS = [truth for _, truth, _ in SIGNALS]


@pytest.fixture(scope="module")
def timeline():
    samples, rng = noise(3 * BLOCK), np.random.default_rng(0)
    for signal in SIGNALS:
        add(samples, *signal, rng)
    return timeline_of(samples)


@pytest.mark.slow
def test_boxes_come_as_they_end_and_threads_leave_no_mark(timeline):
    job, early = FindJob(timeline, plan_for(RATE), threads=2), []
    job.run(lambda *_: early.extend([] if early else job.features))  # threads may finish before the boxes are joined
    assert matches(TRUTHS, job.features) == len(job.features) == len(TRUTHS)
    assert early == job.features[:1]
    assert found_in(timeline, threads=1) == job.features


@pytest.mark.slow
@pytest.mark.parametrize(("truth", "snr_db"), [(truth, snr_db) for _, truth, snr_db in SIGNALS])
def test_a_click_fits_the_whole_signal(timeline, truth, snr_db):
    feature = fit_feature(timeline, plan_for(RATE), truth.start + 50_000, (truth.lower + truth.upper) / 2 * RATE)
    assert (feature.sample_start, feature.sample_count) == pytest.approx((truth.start, truth.stop - truth.start), 0.02)
    assert overlap(truth, box_of(feature)) > 0.6
    assert feature.snr_db == pytest.approx(snr_db, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("sample", [-1, 600_000, 3 * BLOCK])
def test_a_click_on_nothing_fits_nothing(timeline, sample):
    assert fit_feature(timeline, plan_for(RATE), sample, 0.2 * RATE) is None


def test_a_click_in_a_day_long_recording_reads_little():
    start, stop, read = 7_000_000_123, 90_000_000_456, []

    def read_stored(first, count):
        read.append(count)
        numbers = first + np.arange(count)
        line = np.resize(np.roll(tone(8, 1 / 8, 0.3), -first % 8), count) * ((start <= numbers) & (numbers < stop))
        return (noise(count, first) + line).view(np.uint8)

    day = replace(timeline_of(noise(1)), segments=[Segment(0, int(86_400 * RATE), None)], read_stored=read_stored)
    feature = fit_feature(day, plan_for(RATE), 20_000_000_000, RATE / 8)
    assert (feature.sample_start, feature.sample_start + feature.sample_count) == pytest.approx((start, stop), abs=3000)
    assert sum(read) < 25e6


def test_no_box_crosses_a_retune_and_short_segments_are_searched():
    segments = [Segment(0, 200_000, 1e8), Segment(200_000, 220_000, 2e8), Segment(220_000, 220_010, 3e8)]
    features = found_in(timeline_of(noise(220_010) + tone(220_010, 0.2), segments=segments))
    assert [(each.sample_start, each.sample_count) for each in features] == [(0, 200_000), (200_000, 20_000)]


def test_a_few_samples_are_refused():
    with pytest.raises(SettingsError, match="only 100"):
        found_in(noise(100))
