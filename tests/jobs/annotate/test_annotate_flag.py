"""What --annotate may and may not replace, and that its save is never lost."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import sigmf

from tests.annotating import annotations_of
from tests.helpers import SAMPLES, capture, noise, tone, write_pair
from workbench import open_recording

TONES = noise(76_800) + tone(76_800, 50 / 256, 0.5) + tone(76_800, -60 / 256, 0.5)


@pytest.fixture
def meta(tmp_path):
    return write_pair(tmp_path / "x", TONES, captures=[capture(0, 100e6)])


@pytest.fixture
def annotate(cli, meta):
    def run(*flags, path=meta):
        outcome = cli("detect", path, "--annotate", *flags)
        assert outcome.status == 0, outcome.err
        return int(outcome.err.split("removed ")[1].split()[0])

    return run


def entries(meta):
    return json.loads(meta.read_text())["annotations"]


def edit(meta, change):
    document = json.loads(meta.read_text())
    change(document["annotations"][0])
    meta.write_text(json.dumps(document))


def test_only_the_band_that_was_examined_is_replaced(annotate, meta):
    runs = {("50k", "20k"): 0, ("-60k", "20k"): 0, ("60k", "20k"): 0, ("50k", "10k"): 1, ("50k", "40k"): 2}
    assert {run: annotate("--offset", run[0], "--bf", run[1]) for run in runs} == runs
    assert sorted(each.box.lower for each in annotations_of(open_recording(meta))) == [-80e3, 10e3]


def test_a_narrower_band_leaves_a_box_whose_line_is_outside_it(annotate):
    annotate("--offset", "70k", "--bf", "30k")
    assert annotate("--offset", "70k", "--bf", "8k") == 0


def test_a_box_that_reaches_outside_the_time_examined_stays(annotate, meta):
    annotate("--offset", "50k")
    assert annotate("--offset", "50k", "--start", "0.12") == 0
    assert (annotate("--offset", "50k"), len(entries(meta))) == (2, 1)


def test_another_channels_boxes_stay(annotate, tmp_path):
    path = write_pair(tmp_path / "two", np.column_stack([TONES, TONES]), num_channels=2)
    assert [annotate("--offset", "50k", "--input-channel", channel, path=path) for channel in "010"] == [0, 0, 1]


@pytest.mark.parametrize("with_seal", [True, False])
@pytest.mark.parametrize("key", ["core:label", "core:comment", "their:key", None])
def test_an_edit_in_another_program_makes_the_box_the_users(annotate, meta, key, with_seal):
    def change(entry):
        entry |= {name: int(entry[name]) for name in ("core:freq_lower_edge", "core:freq_upper_edge")}
        if key:
            entry[key] = "mine"
        if not with_seal:  # as version 1.0.0 of the extension wrote it
            del entry["scs:seal"], entry["scs:peak_offset_hz"], entry["scs:pilot_snr_db"]
            del entry["scs:made_by"], entry["scs:accepted"]

    annotate("--offset", "50k")
    edit(meta, change)
    assert annotate("--offset", "50k") == (0 if key else 1)


def test_so_does_moving_it(annotate, meta):
    annotate("--offset", "50k")
    edit(meta, lambda entry: entry.update({"core:sample_count": 5000}))
    assert annotate("--offset", "50k") == 0


def test_a_corrected_centre_and_rate_reach_the_metadata_and_every_box(annotate, meta):
    annotate("--offset", "-60k")
    annotate("--offset", "100k", "--center", "433M", "--rate", "512k")
    sigmf.fromfile(meta).validate()
    recording = open_recording(meta)
    assert (recording.center_hz, recording.sample_rate) == (433e6, 512e3)
    assert [entry["core:freq_lower_edge"] for entry in entries(meta)] == [433e6 - 160e3, 433e6 + 80e3]
    assert [annotate("--offset", offset, "--bf", "40k") for offset in ("100k", "-120k")] == [1, 1]


@pytest.mark.parametrize("origin", [0, 1000])
def test_with_an_offset_boxes_count_as_the_captures_do(annotate, tmp_path, origin):
    theirs = capture(origin + 5000, sample_count=10)
    path = write_pair(tmp_path / "o", TONES, captures=[capture(origin)], annotations=[theirs], offset=1000)
    annotate("--offset", "50k", path=path)
    assert [entry["core:sample_start"] for entry in entries(path)] == [origin, origin + 5000]
    assert [each.box.start for each in annotations_of(open_recording(path))] == [0, 5000]


def test_edges_written_as_offsets_are_placed_and_left_as_written(annotate, tmp_path):
    theirs = capture(5, sample_count=10, freq_lower_edge=-2e3, freq_upper_edge=9e3)
    path = write_pair(tmp_path / "o", TONES, captures=[capture(0, 1e8)], annotations=[theirs])
    annotate("--offset", "50k", "--center", "200M", path=path)
    assert (annotations_of(open_recording(path))[1].box, entries(path)[1]) == ((5, 15, -2e3, 9e3), theirs)


def test_two_files_of_one_stem_get_a_sidecar_each(cli, tmp_path):
    for name in "x_256k.cf32", "x_256k.cfile":
        TONES.tofile(tmp_path / name)
    for _ in range(2):
        outcome = cli("detect", tmp_path, "--offset", "50k", "--annotate")
        assert (outcome.status, len(outcome.out.splitlines())) == (0, 2)
    assert sorted(p.name for p in tmp_path.glob("*-meta")) == ["x_256k.cf32.sigmf-meta", "x_256k.cfile.sigmf-meta"]


@pytest.mark.parametrize("command", ["detect", "find"])
def test_a_closed_pipe_does_not_stop_the_save(meta, command):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [sys.executable, "-u", "-m", "workbench", command, meta, "--annotate", "--json"]
    status = subprocess.call(arguments, stdout=writing, stderr=writing)
    os.close(writing)
    assert (status, bool(entries(meta))) == (0, True)


RACER = """
import sys
from workbench import open_recording
from workbench.storage.metadata.metadata_file import ChangedElsewhereError
path, name, how = sys.argv[1:]
def with_box(document, label):
    return document | {"annotations": [*document["annotations"], {"core:sample_start": 0, "core:label": label}]}
print("ready", flush=True)
sys.stdin.readline()
for number in range(200):
    recording, label = open_recording(path), f"{name}{number}"
    try:
        if how == "merging":
            recording.metadata.update(recording.document, lambda document: with_box(document, label))
        else:
            recording.metadata.save(with_box(recording.document, label))
        print(label)
    except ChangedElsewhereError:
        pass
"""


@pytest.mark.parametrize("how", ["merging", "refusing"])
@pytest.mark.slow
def test_two_writers_racing_200_times_lose_no_save(meta, how):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    racers = [subprocess.Popen([sys.executable, "-c", RACER, meta, name, how], **pipes) for name in "ab"]
    for racer in racers:
        racer.stdout.readline()
    for racer in racers:
        print(file=racer.stdin, flush=True)
    saved = [label for racer in racers for label in racer.communicate()[0].split()]
    assert sorted(entry["core:label"] for entry in entries(meta)) == sorted(saved)
    assert len(saved) == 400 if how == "merging" else len(saved) >= 200


def test_version_1_1_of_our_extension_opens_whole(annotate, tmp_path):
    for path in SAMPLES.glob("extension_v1_1*"):
        shutil.copy(path, tmp_path)
    path = tmp_path / "extension_v1_1_001.wav.joined.sigmf-meta"
    recording = open_recording(path)
    assert (recording.sample_count, [run.rate for run in recording.rate_runs]) == (3000, [64e3, 128e3])
    assert [each.box for each in annotations_of(recording)] == [(0, 1024, 8e3, 24e3), (1024, 2816, 8e3, 24e3)]
    assert annotate("--offset", "16k", "--bf", "8k", "--nd", "2", path=path) == 2
    assert open_recording(tmp_path / "extension_v1_1_001.wav").datatype == "ci32_le"
