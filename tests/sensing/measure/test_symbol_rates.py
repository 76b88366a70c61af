"""Symbol rates and widths of signals whose truth is known, in the boxes that the finder gives them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import keyed
from tests.helpers import noise, slow
from tests.scenes import timeline_of
from workbench.jobs.annotate.measuring import measure_box
from workbench.storage.annotate.annotations import Box

RATE = 1e6
KEYINGS = {"psk": "phase", "qam": "phase", "fsk": "frequency", "ook": "amplitude"}


def measured(samples, box=None):
    """With no box, it is the middle half of the time, and the band that holds 95% of what stands over the noise."""
    if box is None:
        burst = samples[len(samples) // 4 : 3 * len(samples) // 4]
        parts = burst[: len(burst) // 512 * 512].reshape(-1, 512) * np.hanning(512)
        power = np.fft.fftshift((np.abs(np.fft.fft(parts)) ** 2).mean(axis=0)) / 192
        totals = np.cumsum(np.where(power > 2.5, power - 1, 0))
        low, high = (np.searchsorted(totals / totals[-1], [0.01, 0.99]) + np.array([-257, -255])) / 512 * RATE
        box = Box(len(samples) // 4, 3 * len(samples) // 4, low, high)
    return measure_box(timeline_of(samples.astype(np.complex64), RATE), box)


@pytest.mark.parametrize("seeds", [range(6), slow(range(6, 40))], ids=["few", "many"])
@pytest.mark.parametrize("family", keyed.FAMILIES)
def test_keyed_bursts_at_15_db_are_within_1_percent(family, seeds):
    right = 0
    for seed in seeds:
        samples, rate = keyed.keyed_burst(family, seed)
        if clock := measured(samples).clock:
            assert clock == (pytest.approx(rate * RATE, rel=0.01), KEYINGS[family]), seed
            right += 1
    assert right >= 0.95 * len(seeds)


@pytest.mark.slow
@pytest.mark.parametrize("kind", keyed.ANALOGUE)
def test_a_signal_with_no_symbols_has_no_rate(kind):
    assert [measured(keyed.analogue_burst(kind, seed)).clock for seed in range(3)] == [None] * 3


@pytest.mark.parametrize("family", keyed.FAMILIES)
def test_a_faint_burst_gets_the_right_rate_or_none(family):
    for seed in range(4):
        samples, rate = keyed.keyed_burst(family, seed, snr_db=6)
        assert measured(samples).symbol_rate_hz in (None, pytest.approx(rate * RATE, rel=0.01))


@pytest.mark.parametrize("family", keyed.FAMILIES)
def test_a_box_drawn_round_everything_is_narrowed_to_its_signal(family):
    samples = keyed.in_noise(keyed.any_of(family, np.random.default_rng(2), 400, 80), 0, 20, 1 / 40, 0.2)
    assert measured(samples, Box(0, len(samples), None, None)).symbol_rate_hz == pytest.approx(RATE / 80, rel=0.01)


@pytest.mark.parametrize("snr_db", [5, 15, 40])
def test_the_occupied_width_leaves_out_the_noise(snr_db):
    burst = keyed.psk(np.random.default_rng(0), 3000, 20)
    figures = measured(keyed.in_noise(burst, 0, snr_db, 1 / 20), Box(30_000, 90_000, -45e3, 45e3))
    assert figures.occupied_hz == pytest.approx(keyed.width_of(burst) * RATE, rel=0.05)


def test_a_long_box_is_measured_all_along():
    rng = np.random.default_rng(0)
    samples = 0.1 * noise(400_000) + np.concatenate([np.ones(200_000), keyed.psk(rng, 50_000, 4)])
    figures = measured(samples, Box(0, 400_000, -170e3, 170e3))
    assert figures.symbol_rate_hz == pytest.approx(250e3, rel=1e-3)
    assert figures.occupied_hz > 250e3


def test_a_long_box_whose_rate_changes_has_none():
    rng = np.random.default_rng(0)
    samples = 0.1 * noise(400_000) + np.concatenate([keyed.psk(rng, 40_000, 5), keyed.psk(rng, 50_000, 4)])
    assert measured(samples, Box(0, 400_000, -170e3, 170e3)).clock is None


@pytest.mark.parametrize("scale", [1e-20, 1e15])
def test_the_level_and_a_few_nans_change_nothing(scale):
    samples = keyed.in_noise(keyed.fsk(np.random.default_rng(0), 400, 40), 0, 20, 1 / 20) * np.float32(scale)
    samples[[9000, 15_000]] = np.nan, np.inf
    assert measured(samples, Box(8000, 24_000, -30e3, 30e3)).symbol_rate_hz == pytest.approx(25e3, rel=1e-3)


@given(
    st.integers(-100, 9000),
    st.integers(0, 9000),
    st.floats(-6e5, 6e5),
    st.sampled_from([0, 1, 1e3, 3e4, 2e6]),
    st.sampled_from([0, 1]),
)
def test_no_box_of_noise_or_silence_has_a_rate(start, count, lower, width, level):
    assert measured(level * noise(8192), Box(start, start + count, lower, lower + width)).clock is None


def jumping_tones(rng):
    tones = keyed.held(rng.integers(2, size=600) - 0.5, 40) * 2.39 / 40
    return np.exp(2j * np.pi * tones * np.arange(len(tones)))


def pulse_positions(rng):
    """A sensor's message, sent six times, in which the gap after each pulse is a bit."""
    message = np.concatenate(
        [[1, 0, 0] if bit else [1, 0, 0, 0, 0] for bit in rng.integers(2, size=36)] + [[1] + [0] * 8]
    )
    return keyed.held(np.tile(message, 6) + 0j, 40)


@pytest.mark.parametrize(
    "make",
    [
        jumping_tones,
        pulse_positions,
        lambda rng: keyed.psk(rng, 160, 40, 2, 0),
        lambda rng: 0.4 + keyed.ook(rng, 400, 40),
        lambda rng: np.concatenate([keyed.ook(rng, 100, 40), np.zeros(12_000), keyed.ook(rng, 100, 40)]),
    ],
    ids=["FSK whose phase jumps", "pulse positions", "brief square BPSK", "ASK", "messages with a pause"],
)
def test_the_forms_that_simple_transmitters_send(make):
    for seed in range(3):
        samples = keyed.in_noise(make(np.random.default_rng(seed)), seed, 18, 1 / 15, 0.1)
        box = Box(len(samples) // 4, 3 * len(samples) // 4, 30e3, 170e3)
        assert measured(samples, box).symbol_rate_hz == pytest.approx(25e3, rel=0.01), seed


def test_the_lines_of_stereo_fm_are_no_clock():
    assert [measured(keyed.analogue_burst("stereo fm", seed)).clock for seed in (46, 51, 52, 2033)] == [None] * 4
