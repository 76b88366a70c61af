import json
import tracemalloc

import numpy as np
import pytest
import sigmf
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import capture, noise, stored, tone, write_pair
from workbench import RecordingError, WorkbenchError, open_recording
from workbench.bundled import DEMOS
from workbench.sources.file import file_timeline
from workbench.storage.samples.datatypes import DATATYPES, sample_format


def test_there_are_28_datatypes():
    assert len(set(DATATYPES)) == 28


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_datatype_reads_as_sigmf_python_reads_it(tmp_path, datatype):
    samples = tone(1000, 0.05, 0.5)
    meta = write_pair(tmp_path / "tone", stored(samples, datatype), datatype=datatype)
    ours = open_recording(meta).read(10, 900)
    step = 0.012 if datatype.endswith("8") else 5e-5
    np.testing.assert_allclose(ours, sigmf.fromfile(meta).read_samples(10, 900), atol=step)
    np.testing.assert_allclose(ours, (samples if datatype[0] == "c" else samples.real)[10:910], atol=step)
    form = sample_format(datatype)
    assert form.encode(form.decode(np.frombuffer(stored(samples, datatype), np.uint8))).tobytes() == stored(
        samples, datatype
    )


def test_opening_a_huge_file_reads_none_of_it(tmp_path):
    meta = write_pair(tmp_path / "huge", b"", datatype="cu8", sha512="0" * 128)
    with (tmp_path / "huge.sigmf-data").open("r+b") as data:
        data.seek(20 << 30)
        data.write(bytes([255, 0]))
    tracemalloc.start()
    recording = open_recording(meta)
    last = recording.read(10 << 30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (recording.sample_count, last.tolist()) == ((10 << 30) + 1, [(1 - 1j) * 127.5 / 128])
    assert peak < 1 << 20


@pytest.mark.parametrize("name", ["a.b.sigmf-meta", "a.b.sigmf-data", "a.b"])
def test_either_file_or_the_bare_name_opens(tmp_path, name):
    write_pair(tmp_path / "a.b", noise(10))
    assert open_recording(tmp_path / name).sample_count == 10


@given(st.integers(0, 120), st.integers(0, 120))
def test_headers_and_trailers_are_stepped_over(tmp_path, start, count):
    samples = noise(100)
    (tmp_path / "other.dat").write_bytes(
        b"h" * 44 + samples[:60].tobytes() + b"h" * 13 + samples[60:].tobytes() + b"tail"
    )
    captures = [capture(0, header_bytes=44), capture(60, header_bytes=13)]
    meta = write_pair(tmp_path / "x", b"", captures=captures, dataset="other.dat", trailing_bytes=4)
    assert np.array_equal(open_recording(meta).read(start, count), samples[start : start + count])


@pytest.mark.parametrize(
    ("second", "starts"),
    [
        (capture(40, 1e8), [0]),
        (capture(40, 1e8, global_index=40), [0]),
        (capture(40, 2e8), [0, 40]),
        (capture(40, 1e8, global_index=41), [0, 40]),
        (capture(40, 1e8, datetime="2020-01-01T00:01:00Z"), [0, 40]),
    ],
)
def test_a_retune_or_a_gap_starts_a_segment(tmp_path, second, starts):
    first = capture(0, 1e8, datetime="2020-01-01T00:00:00Z")
    timeline = file_timeline(open_recording(write_pair(tmp_path / "x", noise(100), captures=[first, second])))
    assert [segment.start for segment in timeline.segments] == starts


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_metadata_reads_in_any_usual_encoding(tmp_path, encoding):
    meta = write_pair(tmp_path / "x", noise(4), description="Zürich – 5 €")
    text = json.dumps(json.loads(meta.read_text()), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    meta.write_bytes(text.encode(encoding))
    assert open_recording(meta).global_text("core:description") == "Zürich – 5 €"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("[1]", "must hold a JSON object"),
        ('{"global": ', "line 1, column"),
        ('{"global": 3}', '"global" must be an object'),
        ('{"global": {"core:datatype": "cf16_le"}}', "not a SigMF datatype"),
        ('{"global": {"core:datatype": "cf32"}}', "no byte order"),
        ('{"global": {"core:datatype": "cu8", "core:dataset": "../x"}}', "same folder"),
        ('{"global": {"core:datatype": "cu8"}, "captures": [{"core:sample_start": -1}]}', "whole number"),
        ('{"a": ' + "[" * 5000, "nested more than"),
    ],
)
def test_bad_metadata_names_the_file_and_the_cause(tmp_path, text, cause):
    meta = write_pair(tmp_path / "bad", noise(4))
    meta.write_text(text)
    with pytest.raises(RecordingError, match=cause) as refusal:
        open_recording(meta)
    assert "bad.sigmf-meta" in str(refusal.value)


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=3,
)
GLOBAL_KEYS = ["sample_rate", "num_channels", "offset", "trailing_bytes", "dataset", "description"]
CAPTURE_KEYS = ["sample_start", "frequency", "datetime", "global_index", "header_bytes"]


@given(st.sampled_from(GLOBAL_KEYS), st.sampled_from(CAPTURE_KEYS), JUNK, JUNK)
def test_junk_values_are_read_or_refused(tmp_path, global_key, capture_key, first, second):
    captures = [capture(0), capture(5) | {f"core:{capture_key}": second}]
    try:
        timeline = file_timeline(
            open_recording(write_pair(tmp_path / "x", noise(9), 1e3, captures, **{global_key: first}))
        )
    except WorkbenchError:
        return
    assert len(timeline.read(0, 9)) == timeline.stop


def test_a_file_that_shrinks_gives_a_message(tmp_path):
    recording = open_recording(write_pair(tmp_path / "x", noise(10_000)))
    (tmp_path / "x.sigmf-data").write_bytes(b"12345678")
    with pytest.raises(RecordingError, match="shorter"):
        recording.read(5000, 10)


def test_the_demos_are_valid_and_small():
    for meta in DEMOS.values():
        sigmf.fromfile(meta).validate()
    assert 0 < sum(path.stat().st_size for path in meta.parent.iterdir()) <= 8_000_000


@pytest.mark.parametrize("form", ["// noted\n{}", "```json\n{}\n```", "/* a\n b */ {} // end"])
def test_comments_and_fences_are_not_part_of_the_metadata(tmp_path, form):
    meta = write_pair(tmp_path / "x", noise(9), description="https://a.example /* kept */")
    meta.write_text(form.format(meta.read_text()))
    recording = open_recording(meta)
    assert recording.sample_count == 9
    assert "https://a.example /* kept */" in str(vars(recording))
    assert "Ignored comments" in recording.notes[0]
