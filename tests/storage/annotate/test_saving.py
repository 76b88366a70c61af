import json
import subprocess
import sys

import numpy as np
import pytest
import sigmf
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import wavfile

from tests.annotating import annotations_of
from tests.helpers import SAMPLES, SHARED, capture, noise, shared, stored, tone, write_pair
from workbench import RecordingError, open_recording
from workbench.jobs.annotate.box_power import power_in
from workbench.jobs.opening.verify import schema_complaint
from workbench.sources.file import file_timeline
from workbench.storage.annotate.annotations import Box, Placement
from workbench.storage.annotate.edits import edited_document
from workbench.storage.annotate.journal import read_journal
from workbench.storage.metadata.metadata_file import ChangedElsewhereError, ReadOnlyError


def add_box(recording, box, label="added"):
    added = Placement(recording).make(box, {"core:label": label})
    entries = [annotation.fields for annotation in (*annotations_of(recording), added)]
    recording.require_metadata().save(edited_document(recording.document, entries, {}))
    return added.fields


def test_offset_and_missing_fields_are_placed_and_survive(awkward):
    boxes = [Box(500, 510, 1e4, 2e4), Box(600, 1000, None, None), Box(900, 1300, None, None), None]
    assert [annotation.box for annotation in annotations_of(awkward)] == boxes
    added = add_box(awkward, Box(1200, 1300, -5.0, 5.0))
    assert json.loads(awkward.path.read_text())["annotations"] == [*awkward.document["annotations"], added]
    assert (added["core:sample_start"], added["core:freq_lower_edge"]) == (1_001_200, 200e6 - 5)


def test_moving_changes_only_what_moved(awkward):
    first, endless, *_ = annotations_of(awkward)
    placement = Placement(awkward)
    assert placement.moved(first, first.box._replace(stop=520)).fields == first.fields | {"core:sample_count": 20}
    assert placement.moved(endless, endless.box._replace(start=590)).fields == capture(1_000_590)


@given(st.integers(0, 1999), st.integers(1, 500), st.integers(-500, 0), st.integers(1, 500))
def test_a_box_reads_back_wherever_it_is_put(awkward, start, length, lower, upper):
    box = Box(start, start + length, lower, upper)
    assert Placement(awkward).moved(annotations_of(awkward)[0], box).box == box


@pytest.mark.slow
@pytest.mark.parametrize("source", sorted(SHARED.glob("*/*.sigmf-meta")) or [None], ids=lambda path: path and path.name)
def test_an_edit_changes_nothing_else_in_the_corpus(tmp_path, source):
    shared("MANIFEST.tsv")
    (meta := tmp_path / source.name).write_bytes(source.read_bytes())
    meta.with_suffix(".sigmf-data").write_bytes(bytes(4096))
    try:
        before = open_recording(meta, datatype="cu8")
    except RecordingError:
        assert source.stem in ("doc_ntia_emitter", "fsdr_collection_as_meta")
        return
    added = add_box(before, Box(3, 9, -1.0, 1.0))
    after = open_recording(meta, datatype="cu8")
    assert schema_complaint(before) or not schema_complaint(after)
    after.document["annotations"].remove(added)
    original = before.document if "ncd" in source.name else json.loads(source.read_text())
    assert json.dumps(after.document) == json.dumps(original | {"annotations": original.get("annotations", [])})


@pytest.mark.parametrize("name", ["a_250k.cs16", "a.wav"])
def test_annotating_a_bare_file_writes_metadata_beside_it(cli, tmp_path, name):
    samples = 0.1 * noise(100_000)
    samples[38_400:76_800] += tone(38_400, 0.2, 0.1)
    values = np.frombuffer(stored(samples, "ci16_le"), np.int16).reshape(-1, 2)
    wavfile.write(tmp_path / name, 250_000, values) if name == "a.wav" else values.tofile(tmp_path / name)
    before = (tmp_path / name).read_bytes()
    assert (
        cli("detect", tmp_path / name, "--center", "100M", "--offset", "50k", "--pfa", "1e-5", "--annotate").status == 0
    )
    (meta,) = tmp_path.glob("*.sigmf-meta")
    assert (len(list(tmp_path.iterdir())), (tmp_path / name).read_bytes()) == (2, before)
    for reopened in open_recording(tmp_path / name), open_recording(meta):
        assert [annotation.box for annotation in annotations_of(reopened)] == [Box(38_400, 76_800, 30e3, 70e3)]
        assert (reopened.center_hz, schema_complaint(reopened)) == (100e6, None)
        np.testing.assert_allclose(reopened.read(), samples, atol=1e-4)


def test_a_sidecar_never_takes_another_recordings_name(tmp_path):
    other = write_pair(tmp_path / "a", noise(4))
    (tmp_path / "a.cu8").write_bytes(bytes(100))
    add_box(open_recording(tmp_path / "a.cu8"), Box(0, 1, None, None))
    assert (open_recording(other).annotation_count, open_recording(tmp_path / "a.cu8").annotation_count) == (0, 1)


def test_annotating_again_replaces_only_its_own(cli, tmp_path):
    theirs = capture(10, label="Detection", generator="someone else")
    meta = write_pair(tmp_path / "x", noise(50_000) + tone(50_000, 0.25), annotations=[theirs])
    for nd in "30", "12":
        assert cli("detect", meta, "--offset", "64k", "--nd", nd, "--annotate").status == 0
    sigmf.fromfile(meta).validate()
    document = json.loads(meta.read_text())
    ours, kept = document["annotations"]
    assert (kept, ours["core:generator"], ours["scs:detector"]["nd"]) == (theirs, "scs-workbench detect", 12)
    assert document["global"]["core:extensions"] == [{"name": "scs", "version": "1.2.0", "optional": True}]


def test_a_save_refuses_a_changed_or_read_only_file(awkward):
    awkward.path.chmod(0o444)
    with pytest.raises(ReadOnlyError):
        add_box(awkward, Box(0, 1, None, None))
    awkward.path.chmod(0o644)
    awkward.path.write_text(theirs := awkward.path.read_text().replace("soon", "late"))
    with pytest.raises(ChangedElsewhereError):
        add_box(awkward, Box(0, 1, None, None))
    assert awkward.path.read_text() == theirs


SAVE_AND_STOP = """
import errno, os, sys
from workbench import RecordingError, open_recording
recording, how, steps = open_recording(sys.argv[1]), sys.argv[2], 0
old = recording.path.read_bytes()
def trace(frame, event, argument):
    global steps
    if event == "line" and frame.f_code.co_filename.endswith("atomic.py") and (steps := steps + 1) == stop_at:
        if how == "kill":
            os._exit(9)
        raise OSError(errno.EIO, "Input/output error")
    return trace
for stop_at in range(1, 40):
    recording.path.write_bytes(old)
    if (child := os.fork()) == 0:
        sys.settrace(trace)
        try:
            recording.metadata.save(recording.document | {"annotations": []})
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    print(open_recording(sys.argv[1]).annotation_count)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.parametrize("how", ["kill", "fail"])
def test_a_save_stopped_at_any_line_leaves_the_old_or_the_new(awkward, how):
    counts = subprocess.check_output([sys.executable, "-c", SAVE_AND_STOP, awkward.path, how], text=True).split()
    assert (counts[0], counts[-1], set(counts)) == ("4", "0", {"4", "0"})


def test_version_1_of_the_recovery_journal_opens_whole():
    recording, member, edits = read_journal(SAMPLES / "recovery_v1.json")
    merged = edits.laid_over([capture(5, label="old"), capture(6)])
    assert (recording, member, edits.header) == ("/recordings/first.sigmf-meta", 0, {"core:author": "A station"})
    assert merged == edits.laid_over(merged) == [capture(6), capture(7, sample_count=2, label="new")]


def test_a_boxs_power(tmp_path):
    samples = 0.1 * noise(200_000) + tone(200_000, 0.1, 0.5)
    timeline = file_timeline(open_recording(write_pair(tmp_path / "x", samples, 1e6)))
    powers = [power_in(timeline, Box(0, 200_000, *edges)) for edges in ((9e4, 11e4), (-3e5, -2e5), (None, None))]
    assert powers == pytest.approx(10 * np.log10([0.2502, 0.001, 0.26]), abs=0.15)
