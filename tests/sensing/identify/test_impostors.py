"""A name needs more than samples that are not white noise."""

import re

import numpy as np
import pytest
from scipy import fft, stats

import workbench
from tests.broadcasts import RATE
from tests.helpers import noise, shared, tone
from tests.impostors import IMPOSTORS, RATES, heard, real_captures, windows_of
from workbench.jobs.identify.window import identify_samples
from workbench.sensing.identify.vestige import Mirror
from workbench.sources.channels import channel_plan
from workbench.synthesis.atsc import atsc_signal

US = channel_plan("us")
DIALS = None, 506.56e6, 602.3e6, 433.92e6


def lte_like(count, rate, lowest_hz, highest_hz, pilots_only=False):
    """Symbols with LTE's extended prefix, on these carriers. An idle cell sends every sixth, in one symbol of three."""
    size = round(rate / 15e3)
    carriers = noise(size * (count // size + 1), 1).reshape(-1, size)
    carriers *= (fft.fftfreq(size, 1 / rate) >= lowest_hz) & (fft.fftfreq(size, 1 / rate) < highest_hz)
    if pilots_only:
        carriers *= np.outer(np.arange(len(carriers)) % 3 == 0, np.arange(size) % 6 == 0)
    symbols = fft.ifft(carriers, norm="ortho")
    return np.hstack([symbols[:, -size // 4 :], symbols]).ravel()[:count]


@pytest.mark.slow
@pytest.mark.parametrize(("seeds", "rates"), [(range(4), RATES[:9]), (range(1000, 1040), RATES)])
def test_impostors_are_named_no_more_often_than_noise(seeds, rates):
    windows = ((*heard(kind, seed, 60_000, rates), DIALS[seed % 4]) for kind in IMPOSTORS for seed in seeds)
    named = [identify_samples(samples, rate, center_hz=dial).standard for samples, rate, dial in windows]
    assert sum(map(bool, named)) <= stats.binom.isf(0.01, len(named), 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param("tone", 47, id="a ripple, not a pulse"),
        pytest.param("chirps", 0, id="too few symbols"),
        pytest.param("comb", 102, id="other lags match"),
        pytest.param("fsk", 30, id="too narrow"),
        pytest.param("fsk", 111, id="too few carriers in view"),
        pytest.param("fsk", 101, id="no wide data beside the line"),
        pytest.param("am", 122, id="a line too strong for its data"),
        pytest.param("fsk", 49, id="a line in bursts"),
        pytest.param("am", 8, id="a harmonic from clipping"),
        pytest.param("fsk", 242, id="hardly any mirror image"),
    ],
)
def test_each_rule_stops_an_impostor_that_passes_the_others(kind, seed):
    assert identify_samples(*heard(kind, seed, 150_000)).standard is None


@pytest.mark.slow
@pytest.mark.parametrize("rate", [250e3, 2.048e6, 2.4e6, 10e6])
@pytest.mark.parametrize("share", [1 / 10, -1 / 8])
def test_a_pure_tone_and_a_clipped_keyed_one_get_no_name(rate, share):
    pure = tone(150_000, share)
    keyed = 3 * pure * (np.arange(len(pure)) * 2e3 // rate % 3 == 0) + 0.02 * noise(len(pure))
    clipped = np.clip(keyed.astype(np.complex64).view(np.float32), -1, 1).view(np.complex64)
    assert [identify_samples(each, rate).standard for each in (pure, clipped)] == [None, None]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate", "band", "standard"),
    [
        (1.92e6, (-540e3, 540e3), "LTE"),
        (1.92e6, (600e3, 960e3), "LTE"),  # the edge of a cell
        (1.92e6, (-960e3, -700e3), "LTE"),
        (1.92e6, (100e3, 280e3), None),
        (7.68e6, (-1.1e6, -0.8e6), None),  # at the edge of a slice, but not of the span
        (7.68e6, (-1.5e6, -0.42e6), "LTE"),
    ],
)
def test_a_prefix_must_be_as_wide_as_a_cell_or_run_out_of_view(rate, band, standard):
    samples = noise(400_000) + lte_like(400_000, rate, *band)
    assert identify_samples(samples, rate, plan=US).standard == standard


@pytest.mark.parametrize("amplitude", [3, 100])
def test_an_idle_cell_is_named(amplitude):
    samples = noise(200_000) + amplitude * lte_like(200_000, 1.92e6, -1e6, 1e6, pilots_only=True)
    assert identify_samples(samples, 1.92e6, plan=US).standard == "LTE"


def test_an_echo_as_strong_as_the_signal_is_not_another_lag():
    sent = lte_like(100_000, 1.92e6, -1e6, 1e6)
    assert identify_samples(noise(100_000) + sent + 1j * np.roll(sent, 7), 1.92e6, plan=US).standard == "LTE"


def test_a_narrow_span_is_not_searched_and_says_so():
    symbols = noise(96_000).reshape(-1, 96)  # DAB's own timing
    recording = workbench.from_samples(np.hstack([symbols[:, -24:], symbols]).ravel()[:24_000], 96e3)
    with pytest.warns(workbench.WorkbenchWarning, match="cannot show a broadcast"):
        assert [(each.standard, each.p_value) for each in workbench.identify(recording)] == [(None, 1)]


@pytest.mark.parametrize("turns", [0, 0.25, 0.4])
def test_atsc_is_named_through_an_echo_and_beside_a_stronger_carrier(turns):
    sent = atsc_signal(300_000, RATE, -250e3, np.random.default_rng(0))
    echoed = sent + 0.7 * np.exp(2j * np.pi * (turns - 250e3 / RATE * 10)) * np.roll(sent, 10)
    for samples in 5 * echoed, sent + tone(300_000, 0.2 + turns / 4, 3):
        assert identify_samples(noise(300_000) + samples, RATE, plan=US).standard == "ATSC 1.0"


@pytest.mark.parametrize(
    ("mirror", "is_strongest", "log_p"),
    [
        pytest.param(Mirror(20, 20, 0.2, 0.2, 0.13), False, -400, id="as the pilot implies"),
        pytest.param(Mirror(5, 4, 0, 0.04, 0.03), True, -25, id="a step that ripple can hide"),
        pytest.param(Mirror(5, 4, 0, 0.04, 0.03), False, 0, id="the same, of a lesser line"),
        pytest.param(Mirror(-5, 4, 0, 0.04, 0.03), True, 0, id="the wrong sign"),
        pytest.param(Mirror(20j, 5, 0.4, 0.1, 0.2), True, -100, id="a faded pilot"),
        pytest.param(Mirror(20j, 5, 0.4, 0.1, 0.2), False, 0, id="a faded lesser line"),
        pytest.param(Mirror(20j, 5, 0.4, 0.01, 0.2), True, 0, id="fainter than any fade"),
        pytest.param(Mirror(20, 20, 0.1, 0.1, 0.9), True, 0, id="two sidebands"),
        pytest.param(Mirror(20, 5, 1.5, 0.2, 0.05), True, 0, id="a step with no mirror image"),
    ],
)
def test_the_two_features_of_a_vestige_must_agree(mirror, is_strongest, log_p):
    assert mirror.log_p(is_strongest) == log_p


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "standard"),
    [
        ("corpus/ert_meter", None),
        ("corpus/p25", None),
        ("corpus/nbiot", None),
        ("other/urh_enocean", None),
        ("corpus/dab", "DAB"),
        ("corpus/ltetdd", "LTE"),
        ("corpus/lte_18", "LTE"),
    ],
)
def test_real_captures_get_their_own_names(name, standard):
    shared("corpus")
    named = {
        each.standard
        for path, samples, rate, center_hz in real_captures()
        if re.match(name, path)
        for each in (identify_samples(window, rate, center_hz=center_hz) for window in windows_of(samples(), rate))
    }
    assert named == {standard}


@pytest.mark.parametrize(("index", "each"), [(4, 12), (2, 8), (1, 6)])
def test_wide_fsk_whose_two_lines_each_look_like_a_pilot_is_not_atsc(index, each):
    steps = np.repeat(np.random.default_rng(0).choice([-1, 1], 240_000 // each), each)
    samples = tone(240_000, 0.027) * np.exp(1j * np.pi * index / each * np.cumsum(steps)) + noise(240_000)
    recording = workbench.from_samples((0.05 * samples).astype(np.complex64), 1e6)
    assert [named.standard for named in workbench.identify(recording)] == [None]
