"""An SNR is measured against the receiver's noise, however far the signal has raised the floor under itself."""

from dataclasses import replace

import numpy as np
import pytest

from tests.floors import band_of_noise
from tests.helpers import noise, tone, write_pair
from tests.pilots import OFFSET, RATE, pilot_in_noise
from workbench import Settings, events, from_samples
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.strength import NoiseGauge
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.file import file_timeline
from workbench.synthesis.scene import Scene, render

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
COUNT, WIDE_RATE = 512_000, 2.048e6
LATER = np.arange(COUNT) >= COUNT // 2


def spread_in(samples, elsewhere=None, earlier=range(0)):
    timeline = file_timeline(from_samples(samples.astype(np.complex64), WIDE_RATE))
    watch, plan = WatchedFrequency(300e3, absolute=False), make_plan(Settings(), WIDE_RATE)
    gauge = NoiseGauge(SegmentCutter(timeline, timeline.segments[0], plan, watch), TileCache(1 << 22), elsewhere)
    return gauge.spread_within(range(COUNT // 2, COUNT), earlier)


def block(lowest_hz, highest_hz, snr_db, seed=1):
    return band_of_noise(COUNT, lowest_hz, highest_hz, snr_db, seed, WIDE_RATE)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [-10, 0, 10, 40])
@pytest.mark.parametrize(("rate", "comes_on"), [(WIDE_RATE, False), (RATE, True)])
def test_a_stations_own_data_does_not_level_its_snr_off(snr_db, rate, comes_on):
    scene, rng = Scene(frequency_hz=500e6 - rate / 8, snr_db=snr_db), np.random.default_rng(0)
    on, off = (render(each, 500e6, rate, 0, COUNT, rng) for each in (scene, replace(scene, on=False)))
    (event,) = events(from_samples(np.where(LATER | (not comes_on), on, off), rate), offset=-rate / 8)
    assert event.snr_db == pytest.approx(snr_db, abs=1)


@pytest.mark.parametrize("snr_db", [-10, 10, 40])
@pytest.mark.parametrize("is_complex", [True, False])
def test_nor_does_a_tones_own_leakage(snr_db, is_complex):
    samples = pilot_in_noise(0.5, [(0, 0.5, snr_db)], seed=1, error_hz=500)
    (event,) = events(from_samples(samples if is_complex else samples.real.copy(), RATE), offset=OFFSET)
    # The real part has half of the tone, and all that is left of the noise in half of the span.
    assert event.snr_db == pytest.approx(snr_db - (0 if is_complex else 3), abs=1)


def test_a_stop_band_is_not_the_noise():
    filtered = block(-400e3, 400e3, 0) + 1e-3 * noise(COUNT)
    (event,) = events(from_samples(filtered + tone(COUNT, 0.1, 1), WIDE_RATE), offset=204.8e3)
    assert event.line_db == pytest.approx(10 * np.log10(2048), abs=1)
    narrow = block(200e3, 400e3, 0) + 1e-3 * noise(COUNT)
    assert spread_in(narrow + block(270e3, 330e3, 20, seed=2) * LATER).snr_db == pytest.approx(20, abs=1)


@pytest.mark.parametrize("snr_db", [-10, 0, 20, 40])
def test_a_wide_signal_is_measured_between_its_edges(snr_db):
    beside = spread_in(noise(COUNT) + block(200e3, 500e3, snr_db) + 0.3)
    assert (beside.lower_hz, beside.upper_hz) == pytest.approx((200e3, 500e3), abs=5e3 if snr_db >= 0 else 50e3)
    whole = block(-1.1e6, 1.1e6, snr_db)
    earlier, elsewhere = spread_in(noise(COUNT) + whole * LATER), spread_in(noise(COUNT) + whole + 3, 1 / WIDE_RATE)
    assert [each.snr_db for each in (beside, earlier, elsewhere)] == pytest.approx([snr_db] * 3, abs=1)
    assert (beside.is_cut_off, earlier.width_hz > 1.7e6, spread_in(noise(COUNT) + whole)) == (False, True, None)


def test_a_neighbour_and_a_spur_are_no_part_of_it():
    crowded = spread_in(noise(COUNT) + block(200e3, 400e3, 20) + block(400e3, 480e3, 5, 2) + block(480e3, 700e3, 25, 3))
    assert (crowded.upper_hz, crowded.snr_db) == (pytest.approx(400e3, abs=50e3), pytest.approx(20, abs=1))
    spurred = noise(COUNT) + block(270e3, 330e3, 5) * LATER + tone(COUNT, 310e3 / WIDE_RATE, 2)
    assert spread_in(spurred, earlier=range(COUNT // 2)).snr_db == pytest.approx(5, abs=1)


def test_what_may_be_the_receivers_own_is_not_called_a_signal():
    assert spread_in(block(-600e3, 600e3, 0) + 0.03 * noise(COUNT)).may_be_filtered_noise
    assert spread_in(block(-350e3, 350e3, 0) + 0.003 * noise(COUNT)).may_be_filtered_noise
    wandering = noise(COUNT) * np.repeat([1, 1, 1, 1, 2, 3, 1.5, 2], COUNT // 8)
    assert not spread_in(wandering).is_plain
    assert not spread_in(1.2 * noise(COUNT), 1 / WIDE_RATE).is_plain


def test_detect_says_that_a_band_with_no_event_is_not_empty(cli, tmp_path):
    meta = write_pair(tmp_path / "x", noise(COUNT) + block(200e3, 500e3, 10), WIDE_RATE)
    outcome = cli("detect", meta, "--offset", "350k", "--events", "--json")
    assert (outcome.records, "wide signal (SNR 10 dB in 300 kHz)" in outcome.err) == ([], True)
    assert "wide signal" not in cli("detect", meta, "--offset", "-350k").err
    assert (
        "wide signal (SNR 6 dB in 1.8 MHz)" in cli("detect", "sim:band", "--frequency", "533M", "--duration", "0.3").err
    )
