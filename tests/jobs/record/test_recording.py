import errno
import json
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
import sigmf

from tests.helpers import SAMPLES, capture, eventually, noise, tone, write_pair
from workbench import Settings, open_recording
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.walk import DecisionWalk
from workbench.jobs.record.background_recorder import BackgroundRecorder
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.tuning.watched_frequency import WatchedFrequency, recorded_tuning
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.devices.registry import device_at
from workbench.sources.live.history import History
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.live.stream import LiveStream

pytestmark = pytest.mark.filterwarnings("error::DeprecationWarning:sigmf")
SETTINGS = ReceiverSettings(center_hz=506e6, rate=250e3)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def validated(name):
    recording = sigmf.fromfile(f"{name}.sigmf-meta")
    recording.validate()
    return recording


def data_of(name):
    return name.with_suffix(".sigmf-data").read_bytes()


def fill(history, seconds):
    for _ in range(seconds):
        history.append(np.random.default_rng(history.next_sample).bytes(500_000), SETTINGS, None)
    return history.snapshot()


def test_a_recording_is_byte_for_byte_what_was_sent(cli, server, tmp_path):
    address, radio = server.address, server.radio
    arguments = "--duration", "0.5", "--rate", "1M", "--gain", "20", "--ppm", "7", "--center", "506M"
    (result,) = cli("record", address, "--output", tmp_path / "r", *arguments, "--json").records
    recording, data = validated(tmp_path / "r"), data_of(tmp_path / "r")
    assert (len(data), radio.sent.find(data) % 2, result["sample_count"]) == (1_000_000, 0, 500_000)
    assert recording.get_global_field("core:sample_rate") == pytest.approx(1_000_000.026, abs=1e-3)
    assert (recording.get_global_field("core:datatype"), "R820T" in recording.get_global_field("core:hw")) == (
        "cu8",
        True,
    )
    (first,) = recording.get_captures()
    assert (first["core:frequency"], first["scs:gain_db"], first["scs:ppm"]) == (radio.center, 19.7, 7)
    assert 0 < (datetime.now(UTC) - datetime.fromisoformat(first["core:datetime"])).total_seconds() < 60
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.sigmf-data", "r.sigmf-meta"]


def test_a_retune_starts_a_capture_and_a_new_rate_a_recording(server, tmp_path):
    with closing(LiveStream(device_at(server.address, 0), ReceiverSettings(center_hz=506e6))) as stream:
        recorder = Recorder(tmp_path / "r", {})
        recorder.keep(eventually(stream.timeline), 0)
        background = BackgroundRecorder(recorder, stream.timelines())
        for changes in {"center_hz": 600e6}, {"rate": 1.024e6}:
            stream.change(replace(stream.settings, **changes))
            eventually(lambda: not stream.settling)
    background.wait()
    first, second = validated(tmp_path / "r").get_captures()
    assert (first["core:frequency"], second["core:frequency"]) == (506e6, 600e6)
    data, split = data_of(tmp_path / "r"), 2 * second["core:sample_start"]
    sent_at = [server.radio.sent.find(part) for part in (data[:split], data[split:])]
    assert sent_at[1] - sent_at[0] == 2 * second["core:global_index"] > split
    assert validated(tmp_path / "r-2").get_global_field("core:sample_rate") == 1.024e6


def test_what_a_slow_disk_or_the_source_loses_is_counted_and_marked(tmp_path):
    history, recorder = History(250e3), Recorder(tmp_path / "r", {})
    recorder.keep(first := fill(history, 1), 0)
    recorder.write(first)
    recorder.write(late := fill(history, 20))
    history.interrupt(1234, lost=True)
    recorder.write(fill(history, 1))
    recorder.close()
    gone = late.start - 250_000
    captures = validated(tmp_path / "r").get_captures()
    assert [c.get("scs:lost_samples") for c in captures] == [None, gone, 1234]
    assert [c["core:global_index"] - c["core:sample_start"] for c in captures] == [0, gone, gone + 1234]
    assert recorder.lost_samples == gone + 1234 == 22 * 250_000 + 1234 - len(data_of(tmp_path / "r")) // 2


def test_what_slow_processing_skips_is_reported():
    history, skipped = History(250e3), []
    walk = DecisionWalk(
        make_plan(Settings(), 250e3), WatchedFrequency(5e4, False), 0, cache=TileCache(1 << 24), on_skip=skipped.append
    )
    early = [d for batch in walk.advance(fill(history, 1)) for d in batch.decisions]
    late = [d for batch in walk.advance(fill(history, 20)) for d in batch.decisions]
    assert skipped == [range(early[-1].sample_start + 3840, history.snapshot().start)]
    assert np.all(np.diff([d.sample_start for d in late]) == 3840)


def test_a_gap_longer_than_the_history_is_not_blamed_on_its_readers(tmp_path):
    history, recorder = History(250e3), Recorder(tmp_path / "r", {})
    walk = DecisionWalk(make_plan(Settings(), 250e3), WatchedFrequency(5e4, False), 0, on_skip=pytest.fail)
    recorder.keep(fill(history, 1), 0)
    for number in range(12):
        if number == 1:
            history.interrupt(60 * 250_000)  # as a scan leaves
        history.append(np.random.default_rng(number).bytes(50_000), SETTINGS, None)
        recorder.write(history.snapshot())
        list(walk.advance(history.snapshot()))
    recorder.close()
    assert (recorder.lost_samples, history.snapshot().start > 60 * 250_000) == (0, True)


def test_counters_are_right_past_2_to_the_32(tmp_path):
    history, recorder = History(250e3), Recorder(tmp_path / "r", {})
    recorder.keep(first := fill(history, 1), 0)
    recorder.write(first)
    history.interrupt(1 << 33, lost=True)
    recorder.write(later := fill(history, 1))
    recorder.close()
    walk = DecisionWalk(
        make_plan(Settings(), 250e3),
        WatchedFrequency(5e4, False),
        later.start,
        cache=TileCache(1 << 24),
        on_skip=pytest.fail,
    )
    assert next(walk.advance(later)).decisions[-1].sample_start > 1 << 33
    assert validated(tmp_path / "r").get_captures()[1]["core:global_index"] == (1 << 33) + 250_000
    assert recorder.lost_samples == 1 << 33


def test_on_detection_keeps_the_rolls_around_each_event(cli, tmp_path):
    samples = noise(2_560_000)
    for start in 768_000, 1_920_000:
        samples[start : start + 153_600] += tone(153_600, 0.25, 0.3)
    source = write_pair(tmp_path / "in", samples, captures=[capture(0, 1e8)])
    rolls = "--pre-roll", "0.3", "--post-roll", "0.6", "--pfa", "1e-4"
    assert cli("record", source, "--output", tmp_path / "r", "--on-detection", "--offset", "64k", *rolls).status == 0
    recording = validated(tmp_path / "r")
    kept = [samples[start - 76_800 : start + 307_200] for start in (768_000, 1_920_000)]
    assert np.array_equal(recording.read_samples(), np.concatenate(kept))
    assert [a["core:sample_start"] for a in recording.get_annotations()] == [76_800, 460_800]
    assert all(a["core:freq_lower_edge"] < 100.064e6 < a["core:freq_upper_edge"] for a in recording.get_annotations())
    assert (
        "nothing was recorded"
        in cli("record", source, "--output", tmp_path / "n", "--on-detection", "--offset", "-64k").out
    )


def test_nothing_is_overwritten_unasked(cli, tmp_path):
    old = write_pair(tmp_path / "r", noise(10))
    outcome = cli("record", "sim", "--output", old, "--duration", "0.05")
    assert (outcome.status, "--overwrite" in outcome.err, len(data_of(tmp_path / "r"))) == (1, True, 80)
    assert "being read" in cli("record", old, "--output", old, "--overwrite").err
    assert cli("record", "sim", "--output", old, "--duration", "0.05", "--overwrite").status == 0
    assert validated(tmp_path / "r").sample_count == 102_400


@posix_only
@pytest.mark.parametrize(("number", "status"), [(9, -9), (signal.SIGINT, 0)])
def test_a_killed_or_interrupted_recording_opens(server, tmp_path, number, status):
    command = [
        sys.executable,
        "-m",
        "workbench",
        "record",
        server.address,
        "--center",
        "506M",
        "--output",
        tmp_path / "r",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        eventually(lambda: len(server.radio.sent) > 8_000_000)
        process.send_signal(number)
        sent = len(server.radio.sent)
    assert process.returncode == status
    assert validated(tmp_path / "r").sample_count == open_recording(tmp_path / "r").sample_count
    assert sent - server.radio.sent.index(data := data_of(tmp_path / "r")) - len(data) < 2 * 2_048_000


@posix_only
def test_a_disk_that_fills_in_mid_sample_leaves_a_whole_recording(tmp_path):
    code = (
        "import resource, sys; from workbench.cli.main import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_001, 1_000_001)); sys.exit(main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", code, "record", "sim", "--output", tmp_path / "r"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (outcome.returncode, outcome.stderr.count("\n"), "Kept" in outcome.stderr) == (1, 1, True)
    assert validated(tmp_path / "r").sample_count == 500_000


def test_a_disk_too_full_for_new_metadata_keeps_the_old(tmp_path, monkeypatch):
    history, recorder = History(250e3), Recorder(tmp_path / "r", {})
    recorder.keep(first := fill(history, 1), 0)
    recorder.write(first)
    history.interrupt(10)

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    background = BackgroundRecorder(recorder, iter([fill(history, 1)]))
    background.wait()
    assert ("no space left" in str(background.error), validated(tmp_path / "r").sample_count) == (True, 250_000)


def hang_up_once(server, after_bytes):
    make = server.radio.next_bytes

    def next_bytes(count):
        if len(server.radio.sent) > after_bytes:
            server.hang_up, server.radio.next_bytes = True, make
        return make(count)

    server.radio.next_bytes = next_bytes


def test_a_hang_up_closes_the_recording_if_reconnecting_is_off(cli, server, tmp_path):
    hang_up_once(server, 3e6)
    outcome = cli("record", server.address, "--center", "506M", "--output", tmp_path / "r", "--reconnect", "0")
    assert (outcome.status, "closed the connection. Kept" in outcome.err) == (1, True)
    assert validated(tmp_path / "r").sample_count > 0
    assert server.radio.sent.endswith(data_of(tmp_path / "r"))


def test_after_a_hang_up_the_recording_goes_on_in_a_new_capture(cli, server, tmp_path):
    hang_up_once(server, 4e6)
    flags = "--center", "506M", "--gain", "20", "--duration", "0.6", "--json"
    (result,) = cli("record", server.address, "--output", tmp_path / "r", *flags).records
    first, second = validated(tmp_path / "r").get_captures()
    away = datetime.fromisoformat(second["core:datetime"]) - datetime.fromisoformat(first["core:datetime"])
    assert second["core:global_index"] / 2.048e6 == pytest.approx(away.total_seconds(), abs=0.03)
    assert (
        second["core:global_index"] - second["core:sample_start"]
        == second["scs:lost_samples"]
        == result["lost_samples"]
    )
    assert (result["sample_count"], server.commands.count((4, 197))) == (1_228_800, 2)


def test_version_1_of_our_extension_opens_whole():
    path = SAMPLES / "recording_v1.sigmf-meta"
    recording = open_recording(path)
    assert recorded_tuning(recording, Settings()) == (
        Settings(nd=12, pfa=0.01),
        WatchedFrequency(506.05e6, absolute=True),
    )
    assert recording.captures[1].receiver == {"gain_db": "auto", "ppm": 0, "agc": False, "bias_tee": False}
    assert (recording.document, recording.sample_count) == (json.loads(path.read_text()), 64)
