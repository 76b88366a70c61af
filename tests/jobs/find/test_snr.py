"""The finder's SNR is the simulator's truth, as the Watch and Scan pages' are."""

from dataclasses import replace

import numpy as np
import pytest

from tests.scenes import found_in, searched
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.scene import Scene, render

RATE, COUNT = 2.048e6, 1 << 19
SIMULATED, SNRS = ("atsc", "dvbt", "isdbt", "dab", "lte", "mic-silent", "mic-soft", "mic-loud"), range(-10, 41, 10)


def error_db(signal, snr_db, comes_on=True):
    """The simulator counts the noise in 6 MHz, so its truth is turned to the signal's own width."""
    scene, rng = Scene(signal=signal, frequency_hz=499.75e6, snr_db=snr_db), np.random.default_rng(0)
    switches = enumerate([not comes_on, True])
    halves = [render(replace(scene, on=on), 500e6, RATE, COUNT * half, COUNT, rng) for half, on in switches]
    if not (features := found_in(np.concatenate(halves), RATE)):
        return np.nan
    box = max(features, key=lambda each: each.power_dbfs + 10 * np.log10(each.sample_count))
    width_hz = box.upper_offset_hz - box.lower_offset_hz
    if signal == "atsc" and width_hz < 50e3:  # only its pilot shows
        return box.snr_db - snr_db - 10 * np.log10(0.069 * 6e6 / width_hz)
    whole_hz = 6e6 if signal == "atsc" else BROADCASTS[signal].width_hz if signal in BROADCASTS else width_hz
    return box.snr_db - snr_db - 10 * np.log10(6e6 / whole_hz)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [-10, 0, 10, 20, 30, 40])
@pytest.mark.parametrize("signal", ["atsc", "dvbt", "dab", "mic-loud", "mic-soft"])
def test_a_signal_that_comes_on_has_its_true_snr(signal, snr_db):
    assert error_db(signal, snr_db) == pytest.approx(0, abs=1.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal", "snr_db"),
    [("dvbt", 10), ("dvbt", 40), ("lte", 30), *((signal, -10) for signal in ("dvbt", "lte")), ("isdbt", 40)],
)
def test_a_broadcast_that_always_fills_the_span_has_its_snr_from_its_prefix(signal, snr_db):
    assert error_db(signal, snr_db, comes_on=False) == pytest.approx(0, abs=1.5)


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "is_said"), [(0, False), (30, True)])
def test_an_snr_that_may_read_low_is_said_to(snr_db, is_said):
    scene = Scene(signal="lte", frequency_hz=499.75e6, snr_db=snr_db)
    job = searched(render(scene, 500e6, RATE, 0, COUNT, np.random.default_rng(0)), RATE)
    assert any("hides the noise" in each for each in job.cautions) == is_said
