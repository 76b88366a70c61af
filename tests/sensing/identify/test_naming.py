from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.broadcasts import INTERFERERS, RATE, REFERENCES, center_of, cu8, in_noise, is_right, received
from tests.helpers import noise, shared, tone
from workbench import open_recording
from workbench.jobs.identify.window import identify_samples
from workbench.sensing.identify.standards import MODES
from workbench.sources.channels import channel_plan
from workbench.synthesis.atsc import atsc_signal
from workbench.synthesis.broadcast import broadcast_loop
from workbench.synthesis.noise import amplitude_for

EUROPE, US, JAPAN = map(channel_plan, ("europe", "us", "japan"))
DVB_8K = next(mode for mode in MODES if mode.name == "8K, guard 1/4, 8 MHz")


def plain_ofdm(size, guard, count, seed=0):
    """Noise with a prefix, made without the project's code."""
    symbols = noise(size * (count // size + 1), seed).reshape(-1, size)
    return np.hstack([symbols[:, -guard:], symbols]).ravel()[:count]


def slice_of(mode, offset_hz=0.0, seconds=0.26, rate=RATE):
    loop = broadcast_loop(mode, rate, offset_hz, seconds)[0]
    return loop / np.std(loop)


def test_a_prefix_is_named_below_the_noise_at_any_level():
    samples = noise(100_000, 1) + 0.35 * plain_ofdm(1024, 128, 100_000)
    named = [identify_samples(samples * scale, 2e6) for scale in (1, 1e-25, 1e25)]
    assert {(each.standard, each.mode) for each in named} == {("DVB-T2", "4K, guard 1/8, 7 MHz")}
    assert np.log([each.p_value for each in named]) == pytest.approx(np.log(named[0].p_value), rel=0.01)
    evidence = named[0].evidence
    assert (evidence.x[evidence.y.argmax()], np.ptp(evidence.x)) == pytest.approx((0, 576), abs=15)


@pytest.mark.slow
@pytest.mark.parametrize("modes", [MODES[5::50] + MODES[-6:], MODES[::5]], ids=["few", "many"])
def test_each_mode_is_told_from_the_others(modes):
    wrong = []
    for mode in modes:
        samples = slice_of(mode, 100e3, max(0.02, 8 * mode.period / mode.tick_rate), rate=600e3)[:150_000]
        named = identify_samples(10 * samples + noise(len(samples)), 600e3)
        if (named.standard, named.mode) != (mode.standard, mode.name):
            wrong.append((mode.name, named))
    assert wrong == []


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
def test_other_peoples_transmitters_are_named_weak_or_strong_with_an_echo(name):
    standard, mode, limit_db, _ = REFERENCES[name]
    rng = np.random.default_rng(0)
    for ppm, snr_db in (100, limit_db + 4), (-100, 20):
        assert is_right(identify_samples(in_noise(received(name, ppm, 4e-6), snr_db, 0.05, rng), RATE), standard, mode)


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
def test_sensitivity_is_within_a_decibel_of_the_reference(name):
    standard, mode, *limits = REFERENCES[name]
    rng = np.random.default_rng(0)
    for seconds, limit_db, trials in (0.05, limits[0], 12), (0.25, limits[1], 4):
        windows = (in_noise(received(name, 60 * (-1) ** n), limit_db + 1, seconds, rng) for n in range(trials))
        right = sum(is_right(identify_samples(window, RATE), standard, mode) for window in windows)
        assert right >= stats.binom.ppf(0.01, trials, 0.9)


@pytest.mark.parametrize("name", ["lte_edge_rtl_801M_1920k.cu8", "lte_rtl_1890M_1920k.cu8"])
def test_real_lte_is_named(name):
    assert identify_samples(cu8(shared(f"offair/{name}"))[:150_000], 1.92e6).standard == "LTE"


def test_the_comb_finds_gnu_radios_dvb_t_at_minus_21_db():
    name = "dvbt_8k_g32_8mhz"
    samples = in_noise(received(name, -60), -21, 0.25, np.random.default_rng(0))
    named = identify_samples(samples, RATE, center_hz=center_of(name), plan=EUROPE)
    assert (named.standard, named.mode, named.method) == (*REFERENCES[name][:2], "comb")
    assert named.evidence.x[named.evidence.y.argmax()] == pytest.approx(-60, abs=1)


def test_the_comb_takes_a_channel_that_is_in_no_plan():
    samples = in_noise(slice_of(DVB_8K, -900e3), -20, 0.25, np.random.default_rng(0))
    named = identify_samples(samples, RATE, center_hz=333.9e6, channel_center_hz=333e6, plan=EUROPE)
    assert (named.standard, named.method) == ("DVB-T", "comb")


@pytest.mark.parametrize(("sent", "said"), [("DVB-T/T2", "DVB-T"), ("DVB-T2", "DVB-T/T2")])
def test_only_its_own_pilots_make_it_dvb_t(sent, said):
    samples = in_noise(slice_of(replace(DVB_8K, standard=sent), -900e3), 10, 0.1, np.random.default_rng(0))
    assert identify_samples(samples, RATE, center_hz=602.9e6, plan=EUROPE).standard == said
    assert identify_samples(samples, RATE, plan=EUROPE).standard == "DVB-T/T2"


@pytest.mark.parametrize("is_complex", [True, False])
def test_a_narrow_signal_is_found_anywhere_in_a_wide_span(is_complex):
    dab = next(mode for mode in MODES if mode.standard == "DAB")
    samples = noise(300_000) + 0.3 * slice_of(dab, 3.1e6, 0.03, 10e6)[:300_000]
    samples = samples if is_complex else samples.real
    assert identify_samples(samples, 10e6, plan=EUROPE).standard == "DAB"
    assert identify_samples(samples, 10e6, plan=EUROPE, band=(0.2e6, 2e6)).standard is None


def atsc(snr_db, offset_hz=-250e3, count=400_000, rate=RATE):
    signal = atsc_signal(count, rate, offset_hz, np.random.default_rng(1))
    return noise(count) + amplitude_for(snr_db, rate) * signal


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [-11, 0, 30])
@pytest.mark.parametrize("inverted", [False, True])
def test_atsc_needs_no_channel_centre(snr_db, inverted):
    samples = atsc(snr_db).conj() if inverted else atsc(snr_db)
    assert identify_samples(samples, RATE, plan=US).mode == "8-VSB, 6 MHz"


def test_a_pilot_too_weak_to_confirm_is_named_only_in_its_place_and_alone():
    def named(samples, center_hz):
        return identify_samples(samples, RATE, center_hz=center_hz, plan=US).mode

    assert named(atsc(-23), 506.56e6) == "8-VSB, 6 MHz, by its pilot alone"
    assert named(atsc(-23), 507e6) is None
    assert named(atsc(-23) + tone(400_000, 0.2, 0.03), 506.56e6) is None


@pytest.mark.parametrize("amplitude", [0.15, 1, 30])
@pytest.mark.parametrize("modulated", [False, True])
def test_a_carrier_in_a_pilots_place_is_not_a_pilot(amplitude, modulated):
    envelope = 1 + 2 * noise(400_000, 5).real * modulated
    samples = noise(400_000) + envelope * tone(400_000, -250e3 / RATE, amplitude)
    assert identify_samples(samples, RATE, center_hz=506.56e6, plan=US).method != "pilot"


@pytest.mark.parametrize(
    ("name", "start"), [("off_air", 0), ("real_if_minus15db", 0), ("dongle_noise_minus20db", 512_000)]
)
def test_the_atsc_recordings_are_named(name, start):
    recording = open_recording(shared(f"atsc/{name}.sigmf-meta"))
    named = identify_samples(recording.read(start), recording.sample_rate, center_hz=recording.center_hz, plan=US)
    assert named.standard == "ATSC 1.0"


@pytest.mark.parametrize("trials", [60, pytest.param(500, marks=pytest.mark.slow)])
def test_noise_is_named_no_more_often_than_asked(trials):
    named = [identify_samples(noise(16_000, seed), 500e3, center_hz=473e6, plan=JAPAN) for seed in range(trials)]
    for pfa in 0.01, 0.2:
        assert sum(each.p_value < pfa for each in named) <= stats.binom.isf(0.001, trials, pfa)
    assert min(each.p_value for each in named) < 0.2, "a bound this loose would waste sensitivity"


@pytest.mark.parametrize("kind", INTERFERERS)
def test_interference_is_not_named(kind):
    rng = np.random.default_rng(0)
    windows = (noise(100_000, seed) + INTERFERERS[kind](100_000, rng) for seed in range(6))
    assert {identify_samples(each, RATE, center_hz=506.56e6, plan=US, pfa=1e-3).standard for each in windows} == {None}


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["rtl_noise", "bursts"])
def test_real_noise_and_bursts_are_seldom_named(folder):
    recordings = [cu8(path) for path in sorted(shared(folder).glob("*_250k.cu8"))]
    windows = [each[start:][:62_500] for each in recordings for start in range(0, len(each) - 62_500, 62_500)]
    named = sum(identify_samples(window, 250e3).standard is not None for window in windows)
    assert named <= stats.binom.isf(0.01, len(windows), 0.01)


@pytest.mark.parametrize(
    ("samples", "problem"),
    [
        (np.zeros(5000, np.complex64), "silence"),
        (np.append(noise(5000), np.nan), "not_finite"),
        (noise(10), "too_short"),
        (noise(0), "too_short"),
    ],
)
def test_a_window_that_cannot_be_judged_says_why(samples, problem):
    named = identify_samples(samples, RATE)
    assert (named.standard, named.p_value, named.problem) == (None, 1, problem)


def test_any_rate_length_and_content_gives_an_answer():
    rng = np.random.default_rng(0)
    for seed in range(60):
        rate, count = 10 ** rng.uniform(2, 8), int(10 ** rng.uniform(2.3, 4.3))
        samples = [noise(count, seed), tone(count, 0.25), np.arange(count) == 7, noise(count, seed).real][seed % 4]
        band = tuple(np.sort(rng.uniform(-rate, rate, 2))) if seed % 3 == 0 else None
        named = identify_samples(samples * 1.0, rate, center_hz=506.31e6, band=band, pfa=1e-4)
        assert named.standard is None, (seed, named)
        assert 0 < named.p_value <= 1
