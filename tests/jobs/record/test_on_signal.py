import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import sigmf

from tests.helpers import ROOT, capture, noise, shared, stored, tone, write_pair
from tests.jobs.record.air import add_bursts, is_whole, kept_of, noise_with_spurs
from tests.scenes import Truth, add, modulated, overlap, timeline_of
from workbench import open_recording
from workbench.jobs.record import on_signal
from workbench.jobs.record.on_signal import SignalRecorder
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.record.trigger import Rolls
from workbench.sensing.record import arrivals
from workbench.sources.file import file_timeline
from workbench.sources.live.history import History
from workbench.sources.live.receiver import ReceiverSettings
from workbench.storage.metadata.captures import Segment
from workbench.storage.samples.datatypes import sample_format
from workbench.synthesis.broadcast import broadcast_loop
from workbench.synthesis.broadcast_names import BROADCASTS

RATE = 64_000  # a look is then one second, and the next starts 0.875 s on
ROLLS = Rolls(0.1, 0.05)


@pytest.fixture
def record(tmp_path):
    def run(samples, segments=None, rolls=ROLLS, rate=RATE, **limits):
        timeline, recorder = timeline_of(samples, rate, segments), Recorder(tmp_path / "r", {}, **limits)
        signals = SignalRecorder(recorder, rolls, timeline, 0, waits=True)
        signals.write(timeline)
        signals.close()
        stretches, boxes = kept_of(samples.tobytes(), recorder.paths, samples.itemsize)
        return SimpleNamespace(stretches=stretches, boxes=boxes, recorder=recorder)

    return run


def burst(samples, start_s, stop_s, lower=0.1, upper=0.2, kind="psk", snr_db=10):
    truth = Truth(round(start_s * RATE), round(stop_s * RATE), lower, upper)
    add(samples, kind, truth, snr_db, np.random.default_rng(truth.start))
    return truth


def times_of(boxes):
    return [time / RATE for box in boxes for time in box[:2]]


def assert_boxed(truths, outcome):
    assert len(outcome.boxes) == len(truths), outcome.boxes
    for truth in truths:
        assert is_whole(truth, outcome.stretches), truth
        assert max(overlap(truth, box) for box in outcome.boxes) > 0.5, (truth, outcome.boxes)


def test_the_command_keeps_each_burst_with_its_rolls_and_its_box(cli, tmp_path):
    samples = noise_with_spurs(6 * RATE, 1)
    truths = [burst(samples, 1.5, 1.6), burst(samples, 4.0, 4.3, -0.35, -0.3, "ofdm")]
    source = write_pair(tmp_path / "in", samples, RATE, [capture(0, 433e6, datetime="2024-01-01T00:00:00Z")])
    flags = "--output", tmp_path / "r", "--on-signal", "--pre-roll", "0.5", "--post-roll", "0.25", "--json"
    (result,) = cli("record", source, *flags).records
    assert (result["signals"], result["paths"], result["reached_limit"]) == (2, [result["path"]], False)
    stretches, boxes = kept_of(samples.tobytes(), result["paths"])
    assert_boxed(truths, SimpleNamespace(stretches=stretches, boxes=boxes))
    assert [end / RATE for each in stretches for end in (each.start, each.stop)] == pytest.approx(
        [1.0, 1.85, 3.5, 4.55], abs=0.01
    )
    recording = sigmf.fromfile(result["path"])
    recording.validate()
    assert recording.get_captures()[1]["core:datetime"].startswith("2024-01-01T00:00:03.")
    assert "removed 2 from" in cli("find", result["path"], "--annotate").err


@pytest.mark.slow
@pytest.mark.parametrize("start_s", [0.04, 0.8, 0.87, 0.9, 0.93, 0.99, 1.7, 2.35])
@pytest.mark.parametrize("length_s", [0.02, 0.13])
def test_a_burst_has_one_box_wherever_the_looks_cut_it(record, start_s, length_s):
    samples = noise(int(2.5 * RATE), 2)
    assert_boxed([burst(samples, start_s, start_s + length_s, -0.3, -0.1)], record(samples))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "lower", "upper"), [("psk", 0.1, 0.2), ("fm", -0.3, -0.2), ("ofdm", -0.3, 0.3), ("ofdm", -0.1, 0.4)]
)
@pytest.mark.parametrize("start_s", [1.01, 1.5])
def test_a_long_signal_is_one_box_even_if_it_is_as_wide_as_a_floor(record, kind, lower, upper, start_s):
    samples = noise(6 * RATE, 3)
    assert_boxed([burst(samples, start_s, 4.6, lower, upper, kind)], record(samples))


def test_a_carrier_that_appears_is_kept_until_it_has_come_to_stay(record, monkeypatch):
    monkeypatch.setattr(arrivals, "STEADY_AFTER_S", 3.0)
    samples = noise(10 * RATE, 4)
    samples[RATE:] += tone(9 * RATE, 0.3, 0.5)
    burst(samples, 2, 10, -0.3, -0.2)
    burst(samples, 8, 8.1, 0, 0.1)
    assert times_of(record(samples).boxes) == pytest.approx([1, 4.375, 2, 5.25, 8, 8.1], abs=0.01)


def test_repeats_that_follow_closely_are_all_boxed(record):
    samples = noise(4 * RATE, 5)
    assert_boxed([burst(samples, 1 + 0.16 * n, 1.09 + 0.16 * n) for n in range(12)], record(samples))


def test_a_signal_that_rises_slowly_is_kept(record):
    samples, seconds = noise(12 * RATE, 6), np.arange(12 * RATE) / RATE
    signal = modulated("psk", len(samples), 0.1, np.random.default_rng(0)) * tone(len(samples), 0.2)
    samples += (signal * 0.1**0.5 * 10 ** (np.minimum(15, 4 * seconds - 20) / 20)).astype(np.complex64)
    assert is_whole(Truth(7 * RATE, 12 * RATE, 0, 0), record(samples).stretches)


def steady_air(seconds):
    samples = noise_with_spurs(seconds * RATE, 7)
    burst(samples, 0, seconds, -0.22, -0.12, "fm", 25)
    burst(samples, 0, seconds, 0.35, 0.42, "psk", 3)
    return samples


@pytest.mark.slow
@pytest.mark.parametrize("change", ["none", "gain step", "fading", "drifting spur", "clicks"])
def test_what_was_there_from_the_start_does_not_trigger(record, tmp_path, change):
    samples, seconds = steady_air(8), np.arange(8 * RATE) / RATE
    if change == "gain step":
        samples[int(3.3 * RATE) : int(5.1 * RATE)] *= 4
    elif change == "fading":
        faded = modulated("ofdm", len(samples), 0.04, np.random.default_rng(1)) * tone(len(samples), 0.05)
        samples += faded * 10 ** (0.2 * np.sin(2 * np.pi * 0.4 * seconds))
    elif change == "drifting spur":
        samples += 0.3 * np.exp(2j * np.pi * (-0.05 * RATE * seconds + 30 * seconds**2))
    elif change == "clicks":
        samples[np.random.default_rng(2).integers(len(samples), size=30)] += 40
    assert (record(samples).boxes, list(tmp_path.iterdir())) == ([], [])


def test_bursts_among_steady_signals_and_across_a_stronger_spur_trigger(record):
    samples = steady_air(5)
    truths = [
        burst(samples, 1.2, 1.3, 0.08, 0.15),
        burst(samples, 2.2, 2.3, 0.07, 0.1),
        burst(samples, 3, 3.1, -0.09, -0.04),
    ]
    assert_boxed(truths, record(samples))


def test_a_signal_from_the_start_triggers_when_it_comes_back(record):
    samples = noise(4 * RATE, 8)
    burst(samples, 0, 1.3, snr_db=20)
    assert_boxed([burst(samples, 1.7, 2.0, snr_db=20)], record(samples))


def test_a_burst_in_a_channel_filters_noise_triggers(record):
    is_passed = np.abs(np.fft.fftfreq(3 * RATE)) < 0.2
    samples = np.fft.ifft(np.fft.fft(noise(3 * RATE, 9)) * np.where(is_passed, 1, 1e-5)).astype(np.complex64)
    assert_boxed([burst(samples, 1.3, 1.4, -0.12, 0.1, snr_db=6)], record(samples))


def test_real_samples_silence_and_nan_are_no_trouble(record):
    samples = noise(6 * RATE, 10)
    truth = burst(samples, 4.5, 4.7, snr_db=15)
    samples = samples.real.copy()
    samples[RATE : int(2.6 * RATE)], samples[3 * RATE] = 0, np.nan
    assert_boxed([truth], record(samples))


def test_a_signal_goes_on_across_a_gap_but_a_retune_starts_afresh(record):
    samples = noise(6 * RATE, 11)
    burst(samples, 1.5, 6)
    segments = [Segment(2 * n * RATE, 2 * (n + 1) * RATE, center) for n, center in enumerate([1e8, 1e8, 2e8])]
    assert times_of(record(samples, segments).boxes) == pytest.approx([1.5, 2, 2, 4], abs=0.01)


def test_a_long_run_makes_several_files_and_each_has_its_own_boxes(record, monkeypatch):
    monkeypatch.setattr(on_signal, "_FILE_S", 2.0)
    monkeypatch.setattr(on_signal, "_MOST_FILE_ENTRIES", 6)
    samples = noise(12 * RATE, 12)
    truths = [burst(samples, start, start + 0.05) for start in [0.5, 1.0, 4.0, *np.arange(7.05, 11, 0.875 / 6)]]
    outcome = record(samples)
    assert_boxed(truths, outcome)
    counts = [open_recording(path).annotation_count for path in outcome.recorder.paths]
    assert (counts[:2], len(counts) > 4, max(counts) <= 12) == ([2, 1], True, True)


def test_a_limit_stops_it_cleanly_and_nothing_is_deleted(cli, tmp_path):
    samples = noise(8 * RATE, 13)
    for start in range(1, 8):
        burst(samples, start, start + 0.3)
    source, folder = write_pair(tmp_path / "in", samples, RATE), tmp_path / "out"
    folder.mkdir()
    (folder / "r-2.sigmf-data").write_bytes(b"an earlier night")
    flags = "--on-signal", "--pre-roll", "0.1", "--post-roll", "0", "--disk-limit", "550 kB", "--json"
    outcome = cli("record", source, "--output", folder / "r", *flags)
    (result,) = outcome.records
    assert (result["reached_limit"], "stopped at the limit of 550 kB" in outcome.err) == (True, True)
    assert 480e3 < sum(path.stat().st_size for path in folder.glob("r.*")) <= 550e3
    assert times_of(kept_of(samples.tobytes(), result["paths"])[1])[:5] == pytest.approx([1, 1.3, 2, 2.3, 3], abs=0.01)
    assert (result["signals"], (folder / "r-2.sigmf-data").read_bytes()) == (3, b"an earlier night")
    sigmf.fromfile(result["path"]).validate()


def test_the_limit_also_stops_a_plain_recording(cli, tmp_path):
    (result,) = cli("record", "sim", "--output", tmp_path / "r", "--disk-limit", "300k", "--json").records
    assert (result["reached_limit"], 240e3 < sum(p.stat().st_size for p in tmp_path.iterdir()) <= 300e3) == (True, True)


@pytest.mark.parametrize(
    "flags", ["--on-signal --on-detection", "--on-signal --trigger-after 2", "--disk-limit 20", "--disk-limit lots"]
)
def test_bad_usage_is_refused(cli, tmp_path, flags):
    assert cli("record", "sim", "--output", tmp_path / "r", *flags.split()).status == 2


def live(samples, tmp_path, block, is_looking=lambda stop: True):
    """Feed a live history in blocks, and let the recorder see it after some of them."""
    history, settings = History(RATE, sample_format("cf32_le")), ReceiverSettings(center_hz=1e8, rate=RATE)
    recorder, signals = Recorder(tmp_path / "live", {}), None
    for start in range(0, len(samples), block):
        history.append(samples[start : start + block].tobytes(), settings, None)
        signals = signals or SignalRecorder(recorder, ROLLS, history.snapshot(), 0, waits=False)
        if is_looking(start + block):
            signals.write(history.snapshot())
    signals.close()
    return signals, recorder


def test_a_live_stream_gives_what_a_file_does_to_its_last_burst(record, tmp_path):
    samples = noise_with_spurs(int(5.3 * RATE), 14)
    add_bursts(samples, RATE, [0.5, 1.7, 3.4, 5.1], np.random.default_rng(0), 15, (0.05, 0.15), (0.05, 0.2))
    from_file, (_, recorder) = record(samples), live(samples, tmp_path, 7001)
    stretches, boxes = kept_of(samples.tobytes(), recorder.paths)
    assert (stretches, len(boxes)) == (from_file.stretches, 4)
    assert np.array(boxes) == pytest.approx(np.array(from_file.boxes))


def test_what_there_is_no_time_to_search_is_kept_and_marked(tmp_path):
    samples = noise(14 * RATE, 15)
    truths = [burst(samples, 4, 4.1), burst(samples, 12, 12.1)]
    signals, recorder = live(samples, tmp_path, RATE // 2, lambda stop: not 2 * RATE < stop < 9 * RATE)
    stretches, boxes = kept_of(samples.tobytes(), recorder.paths)
    assert ([is_whole(truth, stretches) for truth in truths], len(boxes), recorder.lost_samples) == ([True] * 2, 1, 0)
    note = open_recording(recorder.paths[0]).annotations[0]
    assert (note["label"], note["duration_s"], signals.unsearched_s) == ("Not analysed", 6.25, 6.25)


@pytest.mark.slow
def test_a_pipe_waits_for_the_search_however_much_it_holds(tmp_path):
    samples = noise(30 * RATE, 16)
    truths = [burst(samples, start, start + 0.1) for start in (2, 17, 29)]
    data, flags = stored(0.1 * samples, "ci16_le"), f"--rate {RATE} --format cs16 --on-signal --json".split()
    command = [sys.executable, "-m", "workbench", "record", "-", "--output", tmp_path / "r", *flags]
    result = json.loads(subprocess.run(command, input=data, cwd=ROOT, capture_output=True, check=True).stdout)
    stretches, boxes = kept_of(data, result["paths"], 4)
    assert_boxed(truths, SimpleNamespace(stretches=stretches, boxes=boxes))
    assert result["sample_count"] / RATE == pytest.approx(2.1 + 2.1 + 2, abs=0.03)


@pytest.mark.slow
def test_a_broadcast_that_fills_the_span_triggers_by_its_name(record):
    samples, broadcast = noise(5_600_000, 17), broadcast_loop(BROADCASTS["dvbt"].mode, 2.048e6, 0)[0]
    samples[1_500_000:4_500_000] += 3 * np.resize(broadcast / broadcast.std(), 3_000_000)
    outcome = record(samples, rate=2.048e6)
    assert_boxed([Truth(1_500_000, 4_500_000, -0.5, 0.5)], outcome)
    assert open_recording(outcome.recorder.paths[0]).annotations[0]["label"].startswith("DVB-T")


def real_boxes(path, tmp_path, rate=None):
    timeline, recorder = file_timeline(open_recording(path, rate=rate)), Recorder(tmp_path / path.stem, {})
    signals = SignalRecorder(recorder, Rolls(10, 10), timeline, 0, waits=True)
    signals.write(timeline)
    signals.close()
    return [each for path in recorder.paths for each in open_recording(path).annotations]


@pytest.mark.slow
def test_each_real_packet_triggers(tmp_path):
    for line in shared("bursts/PACKETS.tsv").read_text(encoding="utf-8").splitlines()[1:]:
        name, start_s, *_ = line.split("\t")
        starts = [each["time_s"] for each in real_boxes(shared(f"bursts/{name}"), tmp_path)]
        assert min(starts) == pytest.approx(float(start_s), abs=0.02), name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("rtl_noise/ritsse_noise_2048k.cu8", None),
        ("corpus/fm_npr.cs16", 300e3),
        ("corpus/ltetdd_2585M_rtl.cu8", 1.92e6),
        ("offair/lte_rtl_1890M_1920k.cu8", None),
    ],
)
def test_real_noise_and_real_stations_do_not(tmp_path, name, rate):
    assert real_boxes(shared(name), tmp_path, rate) == []
