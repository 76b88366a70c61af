import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import assert_rate, noise, paper_statistic, tone
from workbench import Detector, Settings, SettingsError
from workbench.sensing.dsp.filters import padded
from workbench.sensing.frontend.coarse_filter import coarse_taps
from workbench.sensing.steps import FrontEnd
from workbench.sensing.tuning.plan import make_plan
from workbench.synthesis.atsc import atsc_signal
from workbench.synthesis.atsc_constants import SYMBOL_RATE
from workbench.synthesis.noise import amplitude_for


def decide(samples, rate, offset, block=None, **settings):
    detector, block = Detector(rate, offset, Settings(**settings)), block or len(samples)
    decisions = [d for start in range(0, len(samples), block) for d in detector.feed(samples[start : start + block])]
    return decisions + detector.finish()


def statistics(decisions):
    return [decision.statistic for decision in decisions]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("rate", "ts", "bf"),
    [
        (4e3, 0.064, 300),
        (48e3, 4e-3, 9e3),
        (280e3, 1e-3, 20e3),
        (2.4e6, 1e-3, 20e3),
        (21.52e6, 5e-4, 20e3),
        (6.25e6, 1e-3, 500e3),
        (250e6, 5e-4, 20e3),
    ],
)
def test_agrees_with_the_papers_steps_done_plainly(rate, ts, bf, real):
    plan, offset = make_plan(Settings(ts=ts, bf=bf, nd=6), rate), 0.23 * rate
    count, dwell, half_bins = 2 * plan.window_samples, plan.dwell_samples, plan.half_bins
    samples = noise(count) + tone(count, (offset + 2.2 * plan.bin_width) / rate, (40 / dwell) ** 0.5)
    samples = samples.real.copy() if real else samples

    mixed = samples * np.exp(-2j * np.pi * offset / rate * np.arange(count))
    spectrogram = np.abs(np.fft.fft(mixed.reshape(-1, dwell))) ** 2
    matrix = spectrogram[:, np.arange(-half_bins, half_bins + 1)].T
    decisions = decide(samples, rate, offset, ts=ts, bf=bf, nd=6)
    assert statistics(decisions) == pytest.approx([paper_statistic(m)[0] for m in np.hsplit(matrix, 2)], rel=0.05)
    assert [d.peak_offset_hz for d in decisions] == pytest.approx([offset + 2 * plan.bin_width] * 2)
    assert [d.sample_start for d in decisions] == [0, plan.window_samples]


@pytest.mark.slow
@given(st.integers(1, 5000), st.integers(1, 12), st.sampled_from([1e3, 4e3, 20e3, 90e3]))
def test_block_size_changes_nothing(block, hop, bf):
    samples = noise(12_000)
    whole = decide(samples, 256e3, 30e3, nd=5, hop=hop, bf=bf)
    pieces = decide(samples, 256e3, 30e3, block, nd=5, hop=hop, bf=bf)
    assert [d.sample_start for d in pieces] == list(range(0, 12_000 - 5 * 256 + 1, hop * 256))
    assert statistics(pieces) == pytest.approx(statistics(whole), rel=1e-4)


@pytest.mark.parametrize(
    ("scale", "dtype"), [(1e-30, "c8"), (1e30, "c8"), (3e4, "c8"), (1e-120, "c16"), (1e120, "c16")]
)
def test_scale_changes_nothing(scale, dtype):
    samples = noise(200_000)
    scaled = samples.astype(dtype) * scale
    assert statistics(decide(scaled, 2.048e6, 3e5)) == pytest.approx(statistics(decide(samples, 2.048e6, 3e5)), 1e-4)


def test_the_callers_buffer_is_neither_kept_nor_changed():
    samples, buffer, detector = noise(20_000), np.empty(100, np.complex64), Detector(256e3, 30e3)
    decisions = []
    for block in samples.reshape(-1, 100):
        buffer[:] = block
        decisions += detector.feed(buffer)
        assert np.array_equal(buffer, block)
    assert statistics(decisions) == pytest.approx(statistics(decide(samples, 256e3, 30e3)), rel=1e-4)


@given(st.sampled_from([48e3, 280e3, 2.4e6, 10e6]), st.integers(1, 60), st.floats(-1, 1))
def test_the_filter_is_flat_across_the_band(rate, half_bins, place):
    bin_width = make_plan(Settings(ts=8e-3, bf=1e3), rate).bin_width
    plan = make_plan(Settings(ts=8e-3, bf=half_bins * bin_width), rate)
    target, count = round(place * half_bins), 7 * plan.dwell_samples
    samples = tone(count, 0.1 + target * bin_width / rate)
    dwell = FrontEnd(plan, 0.1 * rate).dwells(padded(lambda at, n: samples[at : at + n], count), 3, 1)
    assert 10 * np.log10(dwell.power[0, half_bins + target]) == pytest.approx(0, abs=0.01)


def test_the_filter_has_no_delay():
    samples = np.zeros(8192, np.complex64)
    samples[4095:4097] = 1
    dwells = FrontEnd(make_plan(Settings(), 2.048e6), 0.0).dwells(padded(lambda a, n: samples[a : a + n], 8192), 1, 2)
    assert dwells.power[0].sum() == pytest.approx(dwells.power[1].sum(), rel=1e-3)


@pytest.mark.parametrize(("bf", "nd"), [(1e3, 10), (4e3, 2), (4e3, 100), (20e3, 2), (20e3, 30)])
@pytest.mark.slow
def test_false_alarms_through_the_whole_pipeline(bf, nd):
    detector = Detector(128e3, 25e3, Settings(bf=bf, nd=nd))
    alarms = [d.detected for seed in range(12) for d in detector.feed(noise(2_000_000, seed))]
    assert_rate(sum(alarms), len(alarms), 0.1, 0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "bf", "side"), [(2.048e6, 20e3, 1), (2.4e6, 200e3, -1), (1.024e6, 4e3, 1)])
def test_a_strong_carrier_outside_the_band_adds_no_alarms(rate, bf, side):
    plan = make_plan(Settings(bf=bf), rate)
    count = 150 * plan.window_samples
    quiet = noise(count, seed=5)
    carrier = tone(count, (2e5 + side * (bf + 100.4e3)) / rate, (1e5 / plan.fft_size) ** 0.5)
    with_carrier, without = decide(quiet + carrier, rate, 2e5, bf=bf), decide(quiet, rate, 2e5, bf=bf)
    assert statistics(with_carrier)[1:-1] == pytest.approx(statistics(without)[1:-1], rel=0.01)
    assert_rate(sum(d.detected for d in with_carrier), 150, 0.1)


@pytest.mark.slow
def test_a_pilot_at_minus_23_db_is_found_nine_times_in_ten():
    rng, rate, count = np.random.default_rng(11), SYMBOL_RATE / 5, 30 * 2048
    hits = 0
    for trial in range(600):
        signal = atsc_signal(count, rate, -250e3 + rng.uniform(-10e3, 10e3), rng)
        hits += decide(noise(count, trial) + amplitude_for(-23, rate) * signal, rate, -250e3)[0].detected
    assert hits >= 558  # a detector with P_D = 0.9 gets this far less than one time in a hundred


@pytest.mark.parametrize("value", [0, 0.25, -1 - 1j])
@pytest.mark.parametrize("offset", [0, 3e5])
def test_silence_is_reported_and_never_detected(value, offset):
    decisions = decide(np.full(130_000, value, np.complex64), 2.048e6, offset)
    assert [(d.detected, d.statistic, d.problem) for d in decisions] == [(False, None, "silence")] * 2


@given(st.sampled_from([np.nan, np.inf, -np.inf]), st.integers(0, 3 * 7680 - 1), st.sampled_from([4e3, 20e3, 60e3]))
def test_a_bad_sample_spoils_its_own_window_only(bad, index, bf):
    samples = noise(3 * 7680) + tone(3 * 7680, 0.25, 0.3)
    samples[index] = bad
    decisions = decide(samples, 256e3, 64e3, 1000, bf=bf)
    spoilt = decisions.pop(index // 7680)
    assert (spoilt.detected, spoilt.statistic, spoilt.problem) == (False, None, "not_finite")
    assert [d.detected for d in decisions] == [True, True]


def test_a_run_of_zero_bytes_across_two_dwells_is_not_a_signal():
    samples = 0.01 * noise(61_440)
    samples[3000:5200] = -1 - 1j
    assert [d.problem for d in decide(samples, 2.048e6, 1e5)] == ["silence"]


def test_a_noiseless_tone_is_detected_inside_the_band_only():
    samples = tone(5 * 61_440, 256e3 / 2.048e6)
    assert all(d.detected for d in decide(samples, 2.048e6, 250e3))
    assert [d.problem for d in decide(samples, 2.048e6, -400e3)] == ["swamped"] * 5


def test_misuse_is_named():
    with pytest.raises(SettingsError, match="one row"):
        Detector(256e3, 3e4).feed(np.zeros((4, 2)))
    with pytest.raises(SettingsError, match="outside the source"):
        Detector(256e3, -3e4).feed(np.zeros(4))


@pytest.mark.parametrize("factor", [2, 3, 16, 160, 1856])
def test_the_first_filter_keeps_aliases_90_db_down(factor):
    gain = np.abs(np.fft.rfft(coarse_taps(factor), 256 * factor))
    turns = np.arange(len(gain)) / 256
    assert (
        gain[(turns > 0.5) & (np.abs(turns - np.rint(turns)) <= 0.25)].max() < 10**-4.5 < 0.9 < gain[turns <= 0.2].min()
    )


@pytest.mark.parametrize(("count", "advice"), [(8192, "500 µs"), (8191, "250 µs"), (4096, "250 µs")])
def test_a_short_reference_is_told_the_longest_dwell_that_it_serves(count, advice):
    with pytest.raises(SettingsError, match=f"t_s ≤ {advice}"):
        Detector(2.048e6, 100e3, noise_ref=noise(count))
