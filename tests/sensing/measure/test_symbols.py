"""The recovered symbols are those that were sent, whatever the carrier's offset and the timing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import keyed
from tests.helpers import noise
from tests.scenes import timeline_of
from workbench.jobs.export.waveform import waveform_in
from workbench.sensing.measure.symbols import SymbolCursors
from workbench.storage.annotate.annotations import Box

RATE, STEP, COUNT = 1e6, 23.7, 600


def inside(burst, width=1.5, snr_db=28):
    """The box is well off the carrier."""
    samples, rate = keyed.in_noise(burst, 0, snr_db, 1 / STEP, 0.11), RATE / STEP
    start = len(burst) // 2
    box = Box(start, start + len(burst), 110e3 - (width / 2 + 0.2) * rate, 110e3 + width / 2 * rate)
    return waveform_in(timeline_of(samples, RATE), box)


def error_of(points, sent):
    """The rms error, but for the one gain and turn that no receiver can know."""
    return np.sqrt(1 - abs(np.vdot(sent, points)) ** 2 / (np.vdot(sent, sent) * np.vdot(points, points)).real)


@pytest.mark.parametrize(
    ("alphabet", "roll_off"),
    [
        ([1, -1], 0),
        ([1, 1j, -1, -1j], 0.25),
        (np.exp(2j * np.pi * np.arange(8) / 8), 0.5),
        ([a + 1j * b for a in (-3, -1, 1, 3) for b in (-3, -1, 1, 3)], 0.35),
    ],
)
def test_the_constellation_is_what_was_sent(alphabet, roll_off):
    sent = np.random.default_rng(0).choice(np.array(alphabet, complex), COUNT)
    burst = keyed.shaped(sent, STEP, roll_off) if roll_off else keyed.held(sent, STEP)
    waveform = inside(burst, 1.5 if roll_off else 5)
    for symbols in waveform.symbols, waveform.symbols_at(waveform.first_cursors()._replace(symbols=16)):
        numbers = np.rint(symbols.times_s * RATE / STEP - (0 if roll_off else 0.5)).astype(int)
        is_within = (numbers > 2) & (numbers < COUNT - 3)
        assert is_within.sum() >= 0.95 * len(numbers) > 0
        assert error_of(symbols.points[is_within], sent[numbers[is_within]]) < 0.1


def test_the_phase_is_flat_once_the_carrier_is_taken_out():
    phases = inside(keyed.psk(np.random.default_rng(0), COUNT, STEP, 2, 0), 5).phase_deg
    assert abs(np.nanmean(np.exp(2j * np.radians(phases)))) > 0.9


def test_the_eye_of_fsk_is_open_at_its_tones_and_closes_when_the_cursors_slip():
    waveform, deviation = inside(keyed.fsk(np.random.default_rng(0), COUNT, STEP, 2), 4.5), RATE / STEP
    middles = waveform.symbols.eye[1:-1, 12]
    assert np.abs(middles - np.mean(np.quantile(middles, [0.1, 0.9]))) == pytest.approx(deviation, rel=0.15)
    start, stop, count = waveform.first_cursors()
    assert (stop - start) / count == pytest.approx(STEP / RATE, rel=1e-3)
    half = STEP / RATE / 2
    assert np.abs(waveform.symbols_at(SymbolCursors(start + half, stop + half, count)).eye[:, 12]).min() < deviation / 3


def test_each_repeat_of_a_message_has_its_own_timing():
    message = keyed.ook(np.random.default_rng(0), 200, STEP, "manchester")
    eye = inside(np.concatenate([message, np.zeros(round(100.5 * STEP)), message]), 5).symbols.eye
    levels = eye[:, 12] / np.quantile(eye[:, 12], 0.9)
    assert np.mean((levels < 0.2) | (levels > 0.8)) > 0.98


NOISE = waveform_in(timeline_of(noise(2000), RATE), Box(0, 2000, -1e5, 1e5))


@given(st.floats(-3e-3, 3e-3), st.floats(4e-6, 1e-3), st.integers(1, 2000))
def test_any_cursors_give_finite_symbols(start, period, count):
    symbols = NOISE.symbols_at(SymbolCursors(start, start + period * count, count))
    assert len(symbols.points) <= count
    assert np.isfinite(symbols.points).all()
    assert np.isfinite(symbols.eye).all()
