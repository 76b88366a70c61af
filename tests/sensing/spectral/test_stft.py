"""The shared transform, against SciPy's Welch estimate and against simulation."""

import numpy as np
import pytest
from scipy import signal

from tests.helpers import noise, tone
from workbench.sensing.spectral.stft import EVEN_WINDOW, Stft


@pytest.mark.parametrize("is_complex", [True, False])
@pytest.mark.parametrize("overlaps", [True, False])
def test_a_mean_is_welchs_estimate(is_complex, overlaps):
    samples = noise(600_000) + tone(600_000, 0.1234)
    samples = samples if is_complex else samples.real.copy()
    stft = Stft(48e3, is_complex, 250, overlaps=overlaps)
    hertz, density = signal.welch(
        samples, 48e3, "hann", 250, 125 * overlaps, detrend=False, return_onesided=not is_complex
    )
    order = np.argsort(hertz)[: stft.bins]
    assert stft.offsets_hz == pytest.approx(hertz[order])
    assert stft.mean(samples)[1:] == pytest.approx(density[order][1:] * stft.bin_hz, rel=1e-3)


@pytest.mark.parametrize("window", ["Hann", EVEN_WINDOW, "Rectangular"])
@pytest.mark.parametrize(("frames", "bins"), [(1, 1), (8, 1), (1, 8), (4, 4)])
def test_looks_give_the_variance_of_a_mean(window, frames, bins):
    stft = Stft(1.0, True, 64, window)
    power = stft.periodograms(noise(stft.samples_in(8192)))
    means = power.reshape(-1, frames, 64 // bins, bins).mean(axis=(1, 3), dtype=float)
    assert means.mean() ** 2 / means.var() == pytest.approx(stft.looks(frames, bins), rel=0.05)


def test_the_even_window_counts_an_impulse_the_same_wherever_it_falls():
    stft = Stft(1.0, True, 64, EVEN_WINDOW)
    totals = [stft.periodograms(np.eye(256, dtype=np.complex64)[place]).sum() for place in range(96, 128)]
    assert totals == pytest.approx([totals[0]] * 32, rel=1e-4)
