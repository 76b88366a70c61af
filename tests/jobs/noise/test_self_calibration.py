"""A receiver with a spur every 30 kHz and ±1 dB of ripple, under the real driver, with no step by the user."""

import json
import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from tests.helpers import noise, tone
from tests.stand_ins.radio import PILOT_20, SPUR_COMB, pilot_amplitude
from workbench import Settings
from workbench.jobs.noise.self_calibration import calibrating
from workbench.jobs.tuning.receiver_placement import cleanest_offset, is_well_placed
from workbench.sensing.detect.cutter import WindowCutter
from workbench.sensing.detect.pipeline import pipeline_for
from workbench.sensing.dsp.filters import read_from
from workbench.sensing.noise.neighbours import TuningSpectrum, foreign_bins, without_lines
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.devices.rtl_tuners import R820T, TUNERS
from workbench.sources.live.detour import finished
from workbench.sources.live.receiver import ReceiverSettings

RATE = 2.048e6
WEAK_PILOT = pilot_amplitude(-20)


@pytest.fixture
def flawed(dongle):
    dongle.set(spurs=SPUR_COMB, ripple_db=1, stations={})
    return dongle


def detections(records):
    return sum(record["detected"] for record in records)


def assert_at_most(share, records):
    assert detections(records) <= stats.binom.isf(0.001, len(records), share)


@pytest.mark.slow
def test_false_alarms_hold_and_without_it_they_do_not(cli, flawed):
    outcome = cli("detect", "rtlsdr", "--duration", "1.5", "--json")
    assert_at_most(0.15, outcome.records)
    assert not any(record["present"] for record in outcome.records)
    assert int(re.search(r"Self-calibrated: (\d+) spur", outcome.err)[1]) == len(SPUR_COMB)
    assert detections(cli("detect", "rtlsdr", "--duration", "0.3", "--no-self-calibrate", "--json").records) == 10


def test_a_weak_pilot_is_found_though_it_was_on_throughout_and_replay_agrees(cli, flawed, tmp_path):
    flawed.set(stations={PILOT_20: WEAK_PILOT})
    assert cli("record", "rtlsdr", "--duration", "0.6", "--output", tmp_path / "r").status == 0
    document = json.loads((tmp_path / "r.sigmf-meta").read_text())
    offset_hz = PILOT_20 - document["captures"][0]["core:frequency"]
    assert min(abs(offset_hz - spur) for spur in SPUR_COMB) > 13e3
    for suffix in ".sigmf-meta", ".sigmf-data", ".scs-noise":
        (tmp_path / f"r{suffix}").rename(tmp_path / f"renamed{suffix}")
    records = cli("detect", tmp_path, "--json").records
    assert (len(records), detections(records)) == (20, 20)
    assert all(abs(record["peak_offset_hz"] - offset_hz) < 1e3 for record in records)
    (tmp_path / "renamed.scs-noise").unlink()
    assert "self-calibration is not used" in cli("detect", tmp_path / "renamed.sigmf-meta").err


def test_signals_at_every_neighbouring_tuning_are_not_learnt(cli, dongle):
    # Whichever neighbour is used, it hears a station just where the pilot will be.
    neighbours = {PILOT_20 + shift + 3e3 * n: 0.02 for n, shift in enumerate((-1_156_000, 1_222_000, -2_122_000))}
    dongle.set(stations=neighbours | {PILOT_20: WEAK_PILOT})
    outcome = cli("detect", "rtlsdr", "--duration", "0.3", "--json")
    assert [round(record["peak_offset_hz"], -3) for record in outcome.records if record["detected"]] == [-250e3] * 10
    assert (" 0 spur" in outcome.err, "leaving out" in outcome.err) == (True, True)


def test_a_fixed_centre_is_never_moved(cli, server, tmp_path):
    server.radio.own_lines = {-190_000: 0.02}
    flags = "--center", "506.5M", "--channel", "20", "--duration", "0.05"
    assert "not self-calibrated" in cli("detect", server.address, *flags).err
    assert {value for code, value in server.commands if code == 1} == {506_500_000}
    assert (
        "Self-calibrated" in cli("record", server.address, *flags, "--self-calibrate", "--output", tmp_path / "r").err
    )
    (capture,) = json.loads((tmp_path / "r.sigmf-meta").read_text())["captures"]
    assert capture["core:frequency"] == server.radio.center == 506_500_000


def test_at_the_end_of_the_tuners_range_and_with_a_dead_input(cli, dongle):
    assert "Self-calibrated" in cli("detect", "rtlsdr", "--frequency", "24M", "--rate", "250k", "--duration", "0.1").err
    dongle.set(noise=0, stations={})
    outcome = cli("detect", "rtlsdr", "--duration", "0.04")
    assert (outcome.status, "not self-calibrated" in outcome.err) == (0, True)


@pytest.mark.parametrize("seed", range(4))
def test_lines_that_move_are_cut_out_and_those_that_stay_are_kept(seed):
    rng = np.random.default_rng(seed)
    places = rng.permutation(np.arange(-480, 480, 24) + rng.uniform(-3, 3, 40)) / 1024
    own, passing = places[:10], places[10:].reshape(3, 10)

    def heard(dwells, others, floor):
        count = 1024 * dwells
        lines = [tone(count, place, 0.07 * 10 ** rng.uniform(0, 1.5)) for place in (*own, *others)]
        return floor * noise(count, rng.integers(1 << 30)) + np.sum(lines, axis=0)

    samples = heard(400, passing[0], 1)
    view = TuningSpectrum(samples, 1024, 1024)
    glances = [
        TuningSpectrum(heard(100, others, floor), 1024, 1024)
        for others, floor in zip(passing[1:], (1, 10), strict=True)
    ]
    cleaned = TuningSpectrum(without_lines(samples, view, glances, foreign_bins(view, glances)), 1024, 1024)
    heights = cleaned.power * 1024
    assert (heights[np.rint(512 + 1024 * own).astype(int)] > 2.5).all()
    assert heights[np.rint(512 + 1024 * passing[0]).astype(int)] == pytest.approx(1, abs=0.45)


def test_a_signal_is_not_patched_with_another_tunings_signal():
    def heard(dwells, place):
        return noise(1024 * dwells, place) + tone(1024 * dwells, place / 1024, 0.5)

    samples = heard(400, 100)
    view, *glances = (TuningSpectrum(each, 1024, 1024) for each in (samples, heard(100, 103), heard(100, 97)))
    cleaned = TuningSpectrum(without_lines(samples, view, glances, foreign_bins(view, glances)), 1024, 1024)
    assert cleaned.power.max() / (1.5 / 1024) < 1.5


@pytest.mark.parametrize(("rate", "bf"), [(250e3, 20e3), (RATE, 20e3), (RATE, 2e3), (20e6, 20e3)])
def test_the_band_moves_only_for_a_spur(rate, bf):
    usual = -rate / 4
    assert cleanest_offset(usual, np.array([0.0]), rate, bf) == usual
    moved = cleanest_offset(usual, np.array([0.0, usual]), rate, bf)
    assert (abs(moved - usual) > 0.8 * bf, is_well_placed(moved, rate, bf)) == (True, True)


class CrowdedAir:
    """Stands in for a detour: signals from 1 to 300 kHz wide around an empty band, heard with spurs and ripple."""

    def __init__(self, seed, watched_hz):
        self._rng = rng = np.random.default_rng(seed)
        signals = [
            (rng.uniform(-3.5e6, 3.5e6), 10 ** rng.uniform(3, 5.5), 10 ** rng.uniform(-0.5, 2.5)) for _ in range(25)
        ]
        self._signals = [
            (watched_hz + away, width, level) for away, width, level in signals if abs(away) > width / 2 + 40e3
        ]

    def heard_at(self, center_hz, count):
        offsets = np.fft.fftfreq(count, 1 / RATE)
        power = np.ones(count, np.float32)
        for hertz, width, level in self._signals:
            if abs(hertz - center_hz) < RATE:
                power[np.abs(center_hz + offsets - hertz) < width / 2] += level
        spectrum = noise(count, self._rng.integers(1 << 30)) * np.sqrt(power * 10 ** (0.1 * np.sin(offsets / 9e3)))
        for n in range(-30, 30):
            spectrum[round((30e3 * n + 7e3) / RATE * count)] = np.sqrt(count / 200) * np.exp(1j * n * n)
        return np.fft.ifft(spectrum, norm="ortho").astype(np.complex64)

    def connecting(self):
        yield
        return SimpleNamespace(tuner=TUNERS[R820T])

    def taking(self, center_hz, count):
        yield
        return SimpleNamespace(start=0, read=lambda *_: self.heard_at(center_hz, count))

    def return_with(self, center_hz, reference):
        self.center_hz = center_hz


@pytest.mark.parametrize("seed", [2, 18])  # wide signals hide the spurs from two looks; a narrow one covers a spur
def test_false_alarms_hold_among_crowded_neighbours(seed):
    air, stream = CrowdedAir(seed, 499.75e6), SimpleNamespace(settings=ReceiverSettings(center_hz=500e6))
    learnt = finished(calibrating(stream, air, 499.75e6, Settings(), may_move=True))
    pipeline = pipeline_for(make_plan(Settings(), RATE, learnt.reference), learnt.offset_hz, True)
    windows = WindowCutter(pipeline, read_from(air.heard_at(air.center_hz, 1 << 21)), 0, None).windows(1, 30)
    assert np.count_nonzero(windows.statistic > pipeline.threshold) <= stats.binom.isf(0.001, 30, 0.15)
