"""A named broadcast or cell is one box, with its edges and its times."""

import json

import numpy as np
import pytest
import scipy.fft
from scipy.signal import resample_poly

from tests.helpers import ROOT, noise, tone, write_pair
from tests.scenes import Truth, add, found_in, plan_for, timeline_of
from workbench.jobs.find.fitting import fit_feature

LTE_RATE = 7.68e6


def dab(symbols, seed=0):
    """Mode I, from its published constants: 1,536 carriers of 1 kHz, and a guard of 504 in 2,048."""
    carriers = np.exp(0.5j * np.pi * np.random.default_rng(seed).integers(4, size=(symbols, 2048)))
    carriers[:, 769:-768] = carriers[:, 0] = 0
    useful = scipy.fft.ifft(carriers, norm="ortho")
    return np.concatenate([useful[:, -504:], useful], axis=1).ravel()


def lte(blocks, middle_hz, load=0.2, slots=120, seed=0):
    """A cell whose resource blocks come and go over its reference signals. Its level is 1 where they are on."""
    rng, numbers = np.random.default_rng(seed), np.arange(12 * blocks) - 6 * blocks
    is_busy = np.repeat(rng.random((slots // 2, blocks)) < load, 12, axis=1).repeat(14, axis=0)
    is_busy[np.isin(np.arange(7 * slots) % 7, [0, 4])] |= numbers % 3 == 0
    grid = np.zeros((7 * slots, 512), complex)
    grid[:, numbers] = is_busy * 1j ** rng.integers(4, size=is_busy.shape)
    symbols = scipy.fft.ifft(grid, norm="ortho")
    cell = np.concatenate([np.r_[each[-(36 if k % 7 else 40) :], each] for k, each in enumerate(symbols)])
    return cell * tone(len(cell), middle_hz / LTE_RATE)


def boxes(features):
    return [(each.standard, each.lower_offset_hz, each.upper_offset_hz) for each in features]


def near(standard, lower_hz, upper_hz, within_hz=60e3):
    return standard, pytest.approx(lower_hz, abs=within_hz), pytest.approx(upper_hz, abs=within_hz)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [-3, 10, 25])
def test_dab_that_never_stops_is_one_box_with_its_edges_and_its_snr(snr_db):
    signal = dab(100)
    (feature,) = found_in(noise(len(signal)) + 10 ** (snr_db / 20) * signal)
    assert boxes([feature]) == [near("DAB", -768e3, 768e3, 10e3)]
    assert (feature.sample_count, feature.snr_db) == (len(signal), pytest.approx(snr_db, abs=1.5))


@pytest.mark.slow
@pytest.mark.parametrize("level", [0.1, 0.3, 0.6])
def test_a_broadcast_that_comes_on_is_boxed_and_named_and_a_plain_block_is_not(cli, tmp_path, level):
    samples = level * noise(2_048_000)
    samples[300_000 : 300_000 + 150 * 2552] += dab(150)
    samples[1_300_000 : 1_300_000 + 150 * 2048] += dab(150).reshape(150, -1)[:, 504:].ravel()
    meta = write_pair(tmp_path / "x", samples, 2.048e6)
    assert [each["standard"] for each in cli("find", meta, "--json", "--annotate").records] == ["DAB", None]
    assert [each["core:label"] for each in json.loads(meta.read_text())["annotations"]] == ["DAB", "Feature"]


def test_a_multiplex_that_fills_the_span_is_boxed_from_when_it_comes_on(cli):
    (record,) = cli("find", ROOT / "recordings" / "dvbt_multiplex.sigmf-meta", "--json").records
    assert (record["standard"][:5], record["sample_start"] / 204.8e3) == ("DVB-T", pytest.approx(0.25, abs=0.01))
    assert record["upper_offset_hz"] - record["lower_offset_hz"] == 204.8e3


def test_a_microphone_in_a_broadcast_keeps_its_box():
    signal, truth = dab(100), Truth(60_000, 160_000, 0.1, 0.13)
    samples = (noise(len(signal)) + 3 * signal + tone(len(signal), -0.2, 0.8)).astype(np.complex64)
    add(samples, "psk", truth, 25, np.random.default_rng(0))
    assert boxes(found_in(samples)) == [near("DAB", -768e3, 768e3), near(None, 205e3, 266e3, 10e3)]
    assert fit_feature(timeline_of(samples), plan_for(2.048e6), 100_000, -300e3).standard == "DAB"


@pytest.mark.slow
def test_two_lightly_loaded_cells_are_a_box_each():
    cells = 8 * lte(15, -1.6e6) + 5 * lte(15, 1.4e6, seed=1)
    assert boxes(found_in(noise(len(cells)) + cells, LTE_RATE)) == [
        near("LTE", -2.95e6, -0.25e6),
        near("LTE", 0.05e6, 2.75e6),
    ]


@pytest.mark.slow
def test_a_cell_behind_a_deep_filter_is_one_box():
    cell = resample_poly(noise(460_800) + 8 * lte(25, 0), 3, 2, window=("kaiser", 9))
    assert boxes(found_in(cell, 1.5 * LTE_RATE)) == [near("LTE", -2.25e6, 2.25e6)]


@pytest.mark.slow
def test_a_fade_does_not_part_a_cell():
    cell = lte(25, 0)
    faded = scipy.fft.ifft(scipy.fft.fft(cell) * np.clip(np.abs(scipy.fft.fftfreq(len(cell)) - 0.05) * 8 - 0.4, 0, 1))
    assert boxes(found_in(noise(len(cell)) + 3 * faded, LTE_RATE)) == [near("LTE", -2.25e6, 2.25e6)]


def test_a_phones_narrow_bursts_are_not_a_cell_that_fills_the_span():
    bursts = scipy.fft.ifft(scipy.fft.fft(lte(1, 0, load=1, slots=600))[np.r_[:96_000, -96_000:0]])
    is_on = np.arange(len(bursts)) % 96_000 < 40_000
    features = found_in(noise(len(bursts)) + 30 * np.roll(is_on, -20_000) * bursts, 640e3)
    assert [each.upper_offset_hz - each.lower_offset_hz < 250e3 for each in features] == [True] * 3
