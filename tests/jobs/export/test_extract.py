import shutil
from datetime import datetime

import numpy as np
import pytest
import sigmf

from tests.cancelling import CancelsAt
from tests.decoding import decoded_packets
from tests.helpers import capture, noise, shared, tone, write_pair
from tests.scenes import Truth, add, timeline_of
from workbench.jobs.export.cutout import Cutout, box_samples
from workbench.jobs.export.extract import Extract, ExtractJob
from workbench.jobs.export.waveform import waveform_in
from workbench.progress import Cancelled
from workbench.storage.annotate.annotations import Box

RATE, COUNT = 1e6, 200_000


def opened(name):
    """With sigmf-python, which also checks the schema."""
    recording = sigmf.fromfile(f"{name}.sigmf-meta")
    recording.validate()
    return recording, recording.read_samples()


@pytest.fixture
def source(tmp_path):
    def label(text, start, lower, upper):
        edges = {"core:freq_lower_edge": 1e8 + lower, "core:freq_upper_edge": 1e8 + upper}
        return {"core:sample_start": start, "core:sample_count": 20_000, "core:label": text, **edges}

    return write_pair(
        tmp_path / "source",
        tone(COUNT, 0.203, 0.5) + tone(COUNT, 0.215, 1.0),
        RATE,
        [capture(0, 1e8, datetime="2026-03-14T09:26:53Z")],
        [
            label("a", 0, 190e3, 210e3),
            label("b", 50_000, -5e3, 5e3),
            label("a", 90_000, 2e5, 3e5),
            label("a", 100_000, 7e5, 8e5),
        ],
        license="https://example.org/licence",
    )


@pytest.mark.parametrize("where", [("--frequency", "100.2M"), ("--offset", "200k")])
def test_an_extract_is_tuned_filtered_and_decimated_and_says_so(cli, source, tmp_path, where):
    cli(
        "extract",
        source,
        "--output",
        tmp_path / "x",
        "--start",
        "50ms",
        "--duration",
        "0.1",
        *where,
        "--bandwidth",
        "20k",
    )
    recording, samples = opened(tmp_path / "x")
    header, (entry,) = recording.get_global_info(), recording.get_captures()
    assert (header["core:sample_rate"], len(samples), entry["core:frequency"]) == (25e3, 2500, 100.2e6)
    assert datetime.fromisoformat(entry["core:datetime"].replace("Z", "")) == datetime(2026, 3, 14, 9, 26, 53, 50_000)
    assert header["core:license"] == "https://example.org/licence"
    assert header["scs:origin"] == {
        "name": "source.sigmf-meta",
        "sample_start": 50_000,
        "sample_count": 100_000,
        "sample_rate": RATE,
        "time_s": 0.05,
        "lower_offset_hz": 190e3,
        "upper_offset_hz": 210e3,
    }
    assert np.abs(samples - samples[0] / abs(samples[0]) * tone(2500, 3 / 25, 0.5)).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_any_box_keeps_a_pulses_time_frequency_and_power_and_nothing_else(seed):
    rng, is_real = np.random.default_rng(seed), seed % 4 == 0
    width = 10 ** rng.uniform(-3, -0.9)
    lower, time = rng.uniform(0.05, 0.3), np.arange(COUNT)
    inside, start, middle = lower + width * rng.uniform(0.1, 0.9), int(rng.integers(20_000)), rng.uniform(9e4, 11e4)
    samples = np.exp(-(((time - middle) / 15e3) ** 2) + 2j * np.pi * inside * time)
    samples += np.exp(-(((time - 1e5) / 2e4) ** 2) + 2j * np.pi * rng.uniform(lower + 1.15 * width, 0.5) * time)
    box = Box(start, COUNT, lower * RATE, (lower + width) * RATE)
    cut, rate = box_samples(timeline_of(samples.real * 2**0.5 if is_real else samples, RATE), box)
    assert 1.25 <= rate / (width * RATE) < 2
    at = start + np.arange(len(cut)) * RATE / rate
    assert np.abs(cut) == pytest.approx(np.exp(-(((at - middle) / 15e3) ** 2)), abs=5e-4)
    turn = np.angle(np.vdot(cut[:-1], cut[1:])) / (2 * np.pi)
    assert turn * rate / RATE + lower + width / 2 == pytest.approx(inside, abs=1e-6)


def test_batches_join_without_a_seam():
    count = 3_000_000
    cut, _ = box_samples(timeline_of(tone(count, 0.11), RATE), Box(10_000, count - 10_000, 50e3, 150e3), most=count)
    assert np.abs(cut[1:] * cut[:-1].conj() - np.exp(2j * np.pi * 0.08)).max() < 1e-3


def test_samples_for_a_plot_are_capped_and_the_bandwidth_is_true():
    samples = noise(COUNT) / 100
    add(samples, "ofdm", Truth(0, COUNT, 0.1, 0.14), 30, np.random.default_rng(0))
    timeline, box = timeline_of(samples, RATE), Box(0, COUNT, 80e3, 180e3)
    assert len(box_samples(timeline, box, most=500)[0]) == 500
    assert waveform_in(timeline, box).figures.occupied_hz == pytest.approx(0.99 * 40e3, rel=0.02)
    assert waveform_in(timeline_of(0 * samples, RATE), box).figures.occupied_hz is None
    assert waveform_in(timeline, Box(5, 6, None, None)).figures.occupied_hz is None


def test_annotations_by_label(cli, source, tmp_path):
    outcome = cli("extract", source, "--output", tmp_path / "x", "--annotations", "a", "--json")
    assert [(r["center_hz"], r["sample_rate"], r["sample_count"]) for r in outcome.records] == [
        (100.2e6, 25e3, 500),
        (100.25e6, 125e3, 2500),
    ]
    assert "outside the span" in outcome.err
    assert [entry["core:label"] for entry in opened(tmp_path / "x-2")[0].get_annotations()] == ["a"]
    assert len(cli("extract", source, "--output", tmp_path / "all", "--json", "--annotations").records) == 3


def test_a_retune_becomes_a_second_capture(cli, tmp_path):
    meta = write_pair(tmp_path / "s", noise(2000), RATE, [capture(0, 1e8), capture(1000, 2e8)])
    cli("extract", meta, "--output", tmp_path / "x", "--offset", "1e5", "--bandwidth", "80k")
    assert opened(tmp_path / "x")[0].get_captures() == [capture(0, 1e8 + 1e5), capture(100, 2e8 + 1e5)]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--offset", "1k"], "--bandwidth"),
        (["--offset", "2M", "--bandwidth", "1k"], "outside the span"),
        (["--bandwidth", "1e-3"], "at least 10 Hz"),
        (["--start", "9"], "The start"),
        (["--annotations", "c"], "'a', 'b'"),
        (["--output", "{}/source", "--overwrite"], "being read"),
        (["--output", "{}/nowhere/x"], "no such folder"),
    ],
)
def test_bad_requests_name_the_cause_and_write_nothing(cli, source, tmp_path, flags, cause):
    before = {path: path.read_bytes() for path in tmp_path.glob("*.sigmf-*")}
    outcome = cli("extract", source, "--output", tmp_path / "x", *(flag.format(tmp_path) for flag in flags))
    assert outcome.status
    assert cause in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.glob("*.sigmf-*")} == before


def test_one_taken_name_stops_them_all_unless_overwriting(cli, source, tmp_path):
    (taken := tmp_path / "x-2.sigmf-data").write_bytes(b"mine")
    command = "extract", source, "--output", tmp_path / "x", "--annotations", "a"
    assert "--overwrite" in cli(*command).err
    assert (list(tmp_path.glob("x*")), taken.read_bytes()) == ([taken], b"mine")
    cli(*command, "--overwrite")
    assert len(opened(tmp_path / "x-2")[1]) == 2500


def test_a_cancelled_job_leaves_nothing(tmp_path):
    (folder := tmp_path / "out").mkdir()
    cutout = Cutout(timeline_of(np.zeros(3_000_000, np.complex64)), Box(0, 3_000_000, None, None))
    with pytest.raises(Cancelled):
        ExtractJob([Extract(cutout, folder / "x")], None).run(checkpoint := CancelsAt(2))
    assert checkpoint.shares[0] < checkpoint.shares[1] < 1
    assert list(folder.iterdir()) == []


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("rtl_433"), reason="needs rtl_433")
def test_every_boxed_packet_still_decodes(tmp_path):
    shared("bursts/PACKETS.tsv")
    results = dict(decoded_packets(tmp_path, "--for-decoder"))
    assert (len(results), [name for name, decodes in results.items() if not decodes]) == (12, [])


@pytest.mark.parametrize(
    ("flags", "rate", "seconds"),
    [([], 12.5e3, 0.05), (["--for-decoder"], 100e3, 0.09), (["--for-decoder", "--margin", "0"], 100e3, 0.05)],
)
def test_for_a_decoder_is_a_margin_and_a_rate(cli, source, tmp_path, flags, rate, seconds):
    box = "--start", "0.05", "--duration", "0.05", "--bandwidth", "10k"
    (record,) = cli("extract", source, "--output", tmp_path / "x", *box, *flags, "--json").records
    assert (record["sample_rate"], record["sample_count"]) == (rate, round(rate * seconds))
