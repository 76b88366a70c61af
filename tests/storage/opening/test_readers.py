import json
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import sigmf

from tests import foreign_files as files
from tests.annotating import annotations_of
from tests.foreign_files import EXAMPLES, TONE, assert_is_the_tone, auxi, chunk, data_chunk, wav
from tests.helpers import SHARED, capture, noise, shared, stored, tone, write_pair
from workbench import RecordingError, WorkbenchError, open_recording
from workbench.jobs.export.samples import save_copy
from workbench.sources.file import file_timelines

RIGHT = SHARED / "other_programs" / "RIGHT.jsonl"
RIGHT_VALUES = [json.loads(line) for line in RIGHT.read_text().splitlines()] if RIGHT.exists() else [None]


@pytest.fixture
def opened(tmp_path):
    def write_and_open(name, contents, **options):
        (tmp_path / name).write_bytes(contents)
        return open_recording(tmp_path / name, **options)

    return write_and_open


def said(recording):
    return " ".join(recording.notes)


def segments(recording):
    return [(s.start, s.center_hz, t.sample_rate) for t in file_timelines(recording) for s in t.segments]


@pytest.mark.slow
@pytest.mark.parametrize("right", RIGHT_VALUES, ids=lambda right: right and right["file"])
def test_the_reference_files_give_their_right_values(cli, right):
    path = shared("other_programs") / right["file"]
    (facts,) = cli("info", path, "--json").records
    assert [facts[key] for key in ("sample_rate", "center_hz", "sample_count")] == [
        right[key] for key in ("sample_rate", "center_hz", "sample_count")
    ]
    if "datetime" in right:
        assert facts["datetime"] == right["datetime"].replace("Z", ".000000Z")
    offset, slack = right["tone_hz"] - (right["center_hz"] or 0), right["sample_rate"] / 200
    for command in "detect", "find":
        peaks = [record["peak_offset_hz"] for record in cli(command, path, "--json").records]
        assert peaks, command
        assert peaks == pytest.approx([offset] * len(peaks), abs=slack), command
    recording = open_recording(path)
    if "power_dbfs" in right:
        assert 10 * np.log10(np.mean(np.abs(recording.read()) ** 2)) == pytest.approx(right["power_dbfs"], abs=0.2)
    if "box_offsets_hz" in right:
        assert list(annotations_of(recording)[0].box[2:]) == right["box_offsets_hz"]
    assert [rate for *_, rate in segments(recording)][1:] == [right[k] for k in right if k == "second_capture_rate"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_format_reads_keeps_its_boxes_and_copies_to_a_plain_pair(cli, opened, tmp_path, name):
    assert_is_the_tone(first := opened(name, EXAMPLES[name]))
    assert "unread" not in said(first)
    assert cli("detect", tmp_path / name, "--nd", "2", "--ts", "2ms", "--bf", "2k", "--annotate").status == 0
    (sidecar,) = tmp_path.glob("*.sigmf-meta")
    for again in open_recording(tmp_path / name), open_recording(sidecar):
        assert_is_the_tone(again)
        assert (again.sample_rate, again.center_hz, again.annotation_count) == (first.sample_rate, first.center_hz, 1)
    save_copy(again, again.document, tmp_path / "copy.sigmf-meta")
    theirs = sigmf.fromfile(tmp_path / "copy")
    theirs.validate()
    assert theirs.data_file.name == "copy.sigmf-data"
    assert not {"core:dataset", "scs:container"} & theirs.get_global_info().keys()
    assert np.allclose(theirs.read_samples(), TONE, atol=1e-3)
    assert_is_the_tone(open_recording(tmp_path / "copy"))


@pytest.mark.parametrize("name", [name for name in EXAMPLES if not name.endswith("coco")])
def test_content_beats_the_name_and_a_header_is_never_samples(opened, name):
    recording = opened("misnamed.cu8", EXAMPLES[name])
    assert_is_the_tone(recording)
    forced = opened("misnamed.cu8", EXAMPLES[name], datatype="cu8")
    assert forced.sample_count * 2 == 4000 * recording.dataset.frame_bytes


@pytest.mark.parametrize("name", ["wide.sdriq", "little.tmp", "big.tmp", "inline.cfile", "plain.wav"])
def test_headers_give_the_rate_centre_and_time(opened, name):
    recording = opened(name, EXAMPLES[name])
    center = {"wide.sdriq": 5.8e9, "plain.wav": 7.1e6}.get(name, 433.92e6)
    assert segments(recording) == [(0, center, 250e3)]
    assert str(recording.captures[0].time) == "2020-01-02 03:04:05+00:00"


def test_older_sdrangel_counts_seconds_and_a_bad_checksum_is_reported(opened):
    assert opened("a.sdriq", files.sdriq(stamp=1_577_934_245)).captures[0].time.year == 2020
    assert "checksum is wrong" in said(opened("a.sdriq", b"\1" + files.sdriq()[1:]))


def test_a_name_that_disagrees_with_the_header_is_reported(opened):
    recording = opened("a_100M_1Msps.wav", EXAMPLES["plain.wav"])
    assert (recording.sample_rate, recording.center_hz) == (250e3, 7.1e6)
    assert "the name says 1 MS/s" in said(recording)
    assert "the name says 100 MHz" in said(recording)
    assert "disagree" not in said(opened("HDSDR_20200102_030405Z_7100kHz_RF.wav", EXAMPLES["plain.wav"]))


def test_sdr_consoles_xml(opened):
    text = '<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="500512500" UTCSeconds="1577934245"/>'
    recording = opened(
        "02-Jan-2020 110405.000 500.512MHz.wav", wav(chunk(b"auxi", text.encode("utf-16-le")), data_chunk())
    )
    assert (recording.center_hz, recording.captures[0].time.hour, "disagree" in said(recording)) == (
        500512500,
        3,
        False,
    )


@pytest.mark.parametrize("size", [0, 4000, 15_996, 1 << 30])
def test_a_wav_with_any_wrong_size_is_read_to_its_end(opened, size):
    recording = opened("a.wav", wav(b"data" + size.to_bytes(4, "little") + stored(TONE, "ci16_le")))
    assert_is_the_tone(recording)
    assert "length is wrong" in said(recording)


@pytest.mark.parametrize("name", ["plain.wav", "kiwi.wav", "a_250k.npy", "inline.cfile", "narrow.sdriq"])
def test_unread_bytes_are_reported(opened, name):
    recording = opened(name, EXAMPLES[name] + b"\xff\xfe\xfd")
    assert_is_the_tone(recording)
    assert " 3 byte(s)" in said(recording)


def test_equal_channels_are_sound_unless_told_otherwise_and_silence_is_not(opened):
    contents = wav(chunk(b"data", stored(TONE.real.repeat(2), "ri16_le")))
    assert opened("a_7100000Hz.wav", contents).center_hz is None
    assert opened("a.wav", contents).datatype == "ri16_le"
    assert_is_the_tone(opened("a.wav", contents))
    assert opened("a.wav", contents, datatype="cs16").sample_count == 4000
    assert opened("a.wav", wav(data_chunk(0 * TONE))).datatype == "ci16_le"


def test_a_kiwis_dropped_block_is_a_gap(opened):
    assert segments(opened("a.wav", files.kiwi_wav())) == [(0, None, 12e3)]
    recording = opened("a.wav", files.kiwi_wav(dropped_before=3))
    assert [(c.start, c.global_index) for c in recording.captures] == [(0, None), (1500, 2000)]


@pytest.mark.parametrize(("name", "datatype"), [("BBD_0001.C16", "ci16_le"), ("BBD_0001.C8", "ci8")])
def test_a_portapack_by_either_file(opened, name, datatype):
    opened(name, stored(TONE, datatype))
    recording = opened("BBD_0001.TXT", b"sample_rate=500000\r\ncenter_frequency=433920000\r\n")
    assert_is_the_tone(recording)
    assert segments(recording) == [(0, 433.92e6, 500e3)]


@pytest.mark.parametrize(
    "array",
    [
        TONE.astype(">c16"),
        TONE.real,
        TONE[None],
        TONE.view(np.float32).reshape(-1, 2),
        TONE.view(np.float32).reshape(-1, 2).T,
        np.frombuffer(stored(TONE, "cu8"), np.uint8).reshape(-1, 2),
        np.column_stack([TONE, 0 * TONE, 0 * TONE]),
    ],
)
def test_arrays(opened, array):
    assert_is_the_tone(opened("a.npy", files.npy(array)))


@pytest.mark.parametrize("array", [np.array([{}, 1], object), np.zeros((2, 50)), np.zeros((4, 4, 4)), np.arange(5)])
def test_arrays_that_are_refused(opened, array):
    with pytest.raises(RecordingError, match="Save"):
        opened("a.npy", files.npy(array))


def test_detached_headers(opened, tmp_path):
    header, samples = files.blue(detached=True)
    (tmp_path / "a.det").write_bytes(samples)
    assert_is_the_tone(opened("a.tmp", header))
    assert_is_the_tone(open_recording(tmp_path / "a.det"))
    (tmp_path / "b.dat").write_bytes(TONE.tobytes())
    assert_is_the_tone(opened("b.dat.hdr", files.gnu_radio_header(32_000)))
    assert segments(open_recording(tmp_path / "b.dat")) == [(0, 433.92e6, 250e3)]


def test_a_coco_takes_its_type_from_its_member(opened):
    assert_is_the_tone(opened("a.coco", files.coco("a.complex16s", "ci8")))


def test_gnu_radios_gaps_retunes_new_rates_and_unfinished_last_header(opened):
    header, parts = files.gnu_radio_header, [part.tobytes() for part in np.split(TONE, 4)]
    headers = [header(8000), header(8000, 0.005), header(8000, 0.009, center=1e8), header(0, 0.013, 5e5, 1e8)]
    recording = opened("a.bin", b"".join(a + b for a, b in zip(headers, parts, strict=True)))
    assert_is_the_tone(recording)
    assert segments(recording) == [(0, 433.92e6, 25e4), (1000, 433.92e6, 25e4), (2000, 1e8, 25e4), (3000, 1e8, 5e5)]


REAL_SINK = """
import sys, numpy, pmt
from gnuradio import blocks, gr
def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))
tags = [tag(0, "rx_freq", pmt.from_double(1e8)), tag(2500, "rx_freq", pmt.from_double(2e8))]
extra = pmt.dict_add(pmt.make_dict(), pmt.intern("taps"), pmt.init_f32vector(3, [1, 2, 3]))
source = blocks.vector_source_c(numpy.fromfile(sys.argv[1], "c8").tolist(), False, 1, tags)
sink = blocks.file_meta_sink(8, sys.argv[2], 250e3, 1, blocks.GR_FILE_FLOAT, True, 700, extra, sys.argv[3] == "True")
graph = gr.top_block()
graph.connect(source, sink)
graph.run()
sink.close()
"""


@pytest.mark.parametrize("detached", [False, True])
def test_the_real_file_meta_sink(tmp_path, detached):
    if subprocess.run("/usr/bin/python3 -c 'import gnuradio.blocks'", shell=True, capture_output=True).returncode:
        pytest.skip("needs Debian's gnuradio")
    TONE.tofile(tmp_path / "in")
    subprocess.run(["/usr/bin/python3", "-c", REAL_SINK, tmp_path / "in", tmp_path / "out", str(detached)], check=True)
    recording = open_recording(tmp_path / "out")
    assert np.array_equal(recording.read(), TONE)
    assert (segments(recording), recording.notes) == ([(0, 1e8, 250e3), (2500, 2e8, 250e3)], ())


def test_a_known_format_that_is_not_supported_is_named(opened):
    with pytest.raises(RecordingError, match="ZIQ"):
        opened("a.cs16", b"ZIQ_" + bytes(100), datatype="cu8")


def test_short_format_names(cli, tmp_path):
    (tmp_path / "a.bin").write_bytes(bytes(64))
    names = {"cs16": "ci16_le", "SC8": "ci8", "fc32": "cf32_le", ".cfile": "cf32_le", "f32": "rf32_le"}
    assert {n: cli("info", tmp_path / "a.bin", "--format", n, "--json").records[0]["datatype"] for n in names} == names


def test_sdrangels_24_bits_and_rates(cli, tmp_path):
    samples = 0.1 * noise(120_000) + np.append(tone(40_000, 0.2, 0.1), tone(80_000, 0.1, 0.1))
    captures = [{"sdrangel:sample_rate": 250e3}, capture(40_000) | {"sdrangel:sample_rate": 500e3}]
    meta = write_pair(tmp_path / "a", files.in_24_bits(samples), 250e3, captures, datatype="ci32_le")
    meta.write_text(meta.read_text().replace('"core:version"', '"sdrangel:version": "7", "core:version"'))
    assert np.allclose(open_recording(meta).read(), samples, atol=1e-6)
    assert cli("info", meta, "--json").records[0]["duration_s"] == pytest.approx(0.32)
    decisions = cli("detect", meta, "--offset", "50k", "--json").records
    assert {(d["peak_offset_hz"], d["detected"]) for d in decisions} == {(50e3, True)}
    assert [d["time_s"] for d in decisions if d["sample_start"] == 40_000] == pytest.approx([0.16])
    assert cli("detect", meta, "--start", "0.2", "--json").records[0]["sample_start"] == 60_000
    assert cli("record", meta, "--output", tmp_path / "b", "--json").records[0]["lost_samples"] == 0
    copies = [open_recording(tmp_path / name) for name in ("b", "b-2")]
    assert [(each.sample_rate, each.sample_count) for each in copies] == [(250e3, 40_000), (500e3, 80_000)]


@pytest.mark.parametrize(
    "names", [["a_001.wav", "a_002.wav"], ["a.wav", "a-1.wav"], ["a 009.wav", "a 010.wav"], ["x.wav", "linked.wav"]]
)
def test_split_files_open_as_one_when_asked(cli, tmp_path, names):
    link = b"D:\\rec\\linked.wav" if "linked.wav" in names else b""
    (tmp_path / names[0]).write_bytes(
        wav(auxi(7_100_000, link), chunk(b"data", stored(TONE[:1500], "ci16_le") + b"xx"))
    )
    (tmp_path / names[1]).write_bytes(wav(auxi(7_100_000), data_chunk(TONE[1500:])))
    assert open_recording(tmp_path / names[0]).sample_count == 1500
    assert cli("detect", tmp_path / names[0], "--join", "--nd", "30", "--annotate").status == 0
    (sidecar,) = tmp_path.glob("*.sigmf-meta")
    for whole in open_recording(tmp_path / names[0], join=True), open_recording(sidecar):
        assert_is_the_tone(whole)
        assert (segments(whole), whole.annotation_count) == ([(0, 7.1e6, 250e3)], 1)
    assert open_recording(tmp_path / names[0]).annotation_count == 0


@pytest.mark.parametrize("annotated", [[0], [1], [0, 1, 2]])
@pytest.mark.parametrize("names", [["a_001.wav", "a_002.wav", "a_003.wav"], ["x.wav", "linked.wav", "last.wav"]])
def test_annotating_a_part_by_itself_does_not_break_the_join(cli, tmp_path, names, annotated):
    paths = [tmp_path / name for name in names]
    for path, following, samples in zip(paths, [*names[1:], ""], np.array_split(TONE, 3), strict=True):
        path.write_bytes(wav(auxi(7_100_000, b"" if "_" in path.name else following.encode()), data_chunk(samples)))
    for index in annotated:
        assert cli("find", paths[index], "--annotate").status == 0
    assert len(list(tmp_path.glob("*.sigmf-meta"))) == len(annotated)
    assert_is_the_tone(open_recording(paths[0], join=True))

    assert cli("detect", paths[0], "--join", "--nd", "30", "--annotate").status == 0
    assert (tmp_path / f"{names[0]}.joined.sigmf-meta").exists()
    assert cli("find", paths[0], "--annotate").status == 0
    whole = open_recording(paths[0], join=True)
    assert_is_the_tone(whole)
    assert "Detection" in [each["label"] for each in whole.annotations]


def test_a_whole_that_was_named_after_its_first_parts_sidecar_still_opens(cli, tmp_path):
    for name, samples in ("a_001.wav", TONE[:1500]), ("a_002.wav", TONE[1500:]):
        (tmp_path / name).write_bytes(wav(auxi(7_100_000), data_chunk(samples)))
        assert cli("find", tmp_path / name, "--annotate").status == 0
    assert cli("detect", tmp_path / "a_001.wav", "--join", "--nd", "30", "--annotate").status == 0
    saved = tmp_path / "a_001.wav.joined.sigmf-meta"
    (tmp_path / "a_001.sigmf-meta.joined.sigmf-meta").write_text(saved.read_text().replace('.wav"', '.sigmf-meta"'))
    saved.unlink()
    whole = open_recording(tmp_path / "a_001.wav", join=True)
    assert_is_the_tone(whole)
    assert "Detection" in [each["label"] for each in whole.annotations]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_in_an_old_code_page_opens_once_annotated(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.wav")
    path.write_bytes(wav(auxi(7_100_000), data_chunk(TONE)))
    subprocess.run([sys.executable, "-m", "workbench", "find", path, "--annotate"], check=True, capture_output=True)
    assert len(list(tmp_path.glob("*.sigmf-meta"))) == 1
    assert_is_the_tone(open_recording(path))


def test_bytes_split_in_mid_sample_join_and_different_formats_do_not(opened, tmp_path):
    (tmp_path / "a.cf32.002").write_bytes(TONE.tobytes()[1001:])
    assert "--join" in said(opened("a.cf32.001", TONE.tobytes()[:1001]))
    assert_is_the_tone(open_recording(tmp_path / "a.cf32.001", join=True))
    opened("b2.wav", EXAMPLES["deep.wav"])
    with pytest.raises(RecordingError, match="formats differ"):
        opened("b1.wav", EXAMPLES["plain.wav"], join=True)


def mutations(whole, rng, count):
    """Most changes fall in the headers, and some are the values that sizes go wrong with."""
    extremes = [b"\xff" * 8, bytes(8), b"\xff\xff\xff\x7f", b"\x7f\xf0" + bytes(6), bytes(6) + b"\xf8\x7f", b"\x80"]
    for _ in range(count):
        contents = bytearray(whole)
        for _ in range(rng.integers(1, 4)):
            place = rng.integers(rng.choice([64, 300, len(whole)]))
            change = extremes[rng.integers(len(extremes))] if rng.random() < 0.4 else rng.bytes(1)
            contents[place : place + len(change)] = change
        yield contents[: rng.integers(rng.choice([300, len(whole)]))] if rng.random() < 0.2 else contents


COMPANIONS = {
    "b.cf32.hdr": ("b.cf32", files.gnu_radio_header(16_000) + files.gnu_radio_header(16_000, 0.008)),
    "b.TXT": ("b.C16", b"center_frequency=433920000\nsample_rate=500000\n"),
}


@pytest.mark.timeout(120)
@pytest.mark.parametrize("count", [40, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", [*EXAMPLES, *COMPANIONS])
def test_a_fuzzed_file_gives_a_recording_or_a_clear_error(tmp_path, name, count):
    main, whole = COMPANIONS.get(name) or (name, EXAMPLES[name])
    (tmp_path / main).write_bytes(TONE.tobytes())
    outcomes = set()
    tracemalloc.start()
    try:
        for contents in mutations(whole, np.random.default_rng(count), count):
            (tmp_path / name).write_bytes(contents)
            try:
                recording = open_recording(tmp_path / main)
                outcomes.add((len(recording.read()), recording.notes))
                file_timelines(recording)
            except WorkbenchError as error:
                outcomes.add(str(error))
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
    assert len(outcomes) > 2


def test_one_of_many_channels_is_read_without_holding_the_rest(tmp_path):
    meta = write_pair(tmp_path / "a", b"", num_channels=64)
    with meta.with_suffix(".sigmf-data").open("wb") as data:
        data.truncate(64 * 8 * 400_000)
    tracemalloc.start()
    count, peak = len(open_recording(meta, input_channel=5).read()), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, peak < 20e6) == (400_000, True)
