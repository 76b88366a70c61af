import gc
import gzip
import io
import json
import os
import struct
import subprocess
import sys
import tarfile
import tempfile
import zipfile

import numpy as np
import pytest
from scipy.io import wavfile

from tests.foreign_files import TONE, assert_is_the_tone, chunk
from tests.helpers import SHARED, capture, eventually, link, noise, shared, stored, write_pair
from workbench import RecordingError, SettingsError, open_recording
from workbench.storage.metadata import json_text
from workbench.storage.opening.containers import archive_file
from workbench.storage.samples.datatypes import DATATYPES


def pack(path, folder, kind):
    files = sorted(folder.iterdir())
    if kind == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
            for file in files:
                packed.write(file, f"top/{file.name}")
    else:
        with tarfile.open(path, f"w:{kind}") as packed:
            for file in files:
                packed.add(file, f"top/{file.name}")
    return path


@pytest.mark.parametrize("kind", ["", "gz", "xz", "bz2", "zip"])
def test_one_tone_in_every_datatype_in_one_archive(tmp_path, kind):
    (tmp_path / "in").mkdir()
    for datatype in DATATYPES:
        write_pair(tmp_path / "in" / datatype, stored(TONE, datatype), datatype=datatype)
    path = pack(tmp_path / f"all.sigmf{'.' * bool(kind)}{kind}", tmp_path / "in", kind)
    for datatype in DATATYPES:
        recording = open_recording(path, recording=datatype)
        assert recording.datatype == datatype
        assert_is_the_tone(recording)
    assert "first of 28 recordings" in open_recording(tmp_path / "all").notes[0]
    with pytest.raises(SettingsError, match="It holds: top/cf32_be"):
        open_recording(path, recording="absent")


def test_an_unpacked_copy_has_no_name_to_leave_behind(tmp_path, monkeypatch):
    for name in "in", "scratch":
        (tmp_path / name).mkdir()
    write_pair(tmp_path / "in" / "a", TONE)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    assert_is_the_tone(recording := open_recording(pack(tmp_path / "a.sigmf.gz", tmp_path / "in", "gz")))
    assert recording.dataset.layout.runs[0].unpacked
    if sys.platform == "win32":  # where it has one until it is closed, or the process ends in any way
        code = "import os, sys, workbench; kept = workbench.open_recording(sys.argv[1]); os._exit(0)"
        scratch = dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(tmp_path / "scratch"))
        subprocess.run([sys.executable, "-c", code, tmp_path / "a.sigmf.gz"], env=os.environ | scratch, check=True)
        del recording
        gc.collect()
        eventually(lambda: not list((tmp_path / "scratch").iterdir()))
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize(
    ("name", "datatype", "center"),
    [
        ("g001_433.92M_250k.cu8", "cu8", 433.92e6),
        ("A_250KSPS.CS8", "ci8", None),
        ("a_868MHz_250ksps.cs16", "ci16_le", 868e6),
        ("a_250k.cf32", "cf32_le", None),
        ("a_250k.cfile", "cf32_le", None),
        ("a_250k.complex", "cf32_le", None),
        ("a_250k.complex16u", "cu8", None),
        ("a_250k.complex16s", "ci8", None),
        ("a_250k.complex32u", "cu16_le", None),
        ("a_250k.complex32s", "ci16_le", None),
        ("gqrx_20200102_030405_145000000_250000_fc.raw", "cf32_le", 145e6),
    ],
)
def test_raw_files(tmp_path, name, datatype, center):
    (tmp_path / name).write_bytes(stored(TONE, datatype) + b"\x00")
    assert_is_the_tone(recording := open_recording(tmp_path / name))
    assert (recording.sample_rate, recording.center_hz) == (250e3, center)


@pytest.mark.parametrize("name", ["a_433.92M_2.4M.cu8", "a_100k_250k.cu8", "rtl433_2020.cu8"])
def test_an_ambiguous_name_is_not_guessed_at(tmp_path, name):
    (tmp_path / name).write_bytes(bytes(8))
    assert (open_recording(tmp_path / name).sample_rate, open_recording(tmp_path / name).center_hz) == (None, None)


@pytest.mark.parametrize("component", ["u1", "i2", "i4", "f4", "f8"])
@pytest.mark.parametrize(
    "name", ["SDRSharp_20200102_030405Z_7100000Hz_IQ.wav", "baseband_7100000Hz_03-04-05_02-01-2020.WAV"]
)
def test_wav_files(tmp_path, name, component):
    values = np.frombuffer(stored(TONE, f"c{component[0]}{8 * int(component[1])}_le"), component)
    wavfile.write(tmp_path / name, 48_000, values.reshape(-1, 2))
    assert_is_the_tone(recording := open_recording(tmp_path / name))
    assert (recording.sample_rate, recording.center_hz) == (48e3, 7.1e6)


@pytest.mark.parametrize("kind", ["rf64", "crashed"])
def test_rf64_auxi_and_a_header_that_was_never_finished(tmp_path, kind):
    data = stored(TONE, "ci16_le")
    body = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 192_000, 768_000, 4, 16))
    body += chunk(b"auxi", struct.pack("<8H16xI5x", 2020, 1, 4, 2, 3, 4, 5, 0, 14_200_000))
    if kind == "rf64":
        body = chunk(b"ds64", struct.pack("<QQQI", 0, len(data), 4000, 0)) + body + b"data\xff\xff\xff\xff" + data
        body += chunk(b"LIST", b"trailing")
    else:
        body += b"data\0\0\0\0" + data
    (tmp_path / "a.wav").write_bytes((b"RF64" if kind == "rf64" else b"RIFF") + b"\0\0\0\0WAVE" + body)
    assert_is_the_tone(recording := open_recording(tmp_path / "a.wav"))
    assert (recording.center_hz, str(recording.captures[0].time)) == (14.2e6, "2020-01-02 03:04:05+00:00")


def test_channels_the_swap_and_upper_case(tmp_path):
    write_pair(tmp_path / "a", np.column_stack([noise(4000), 1j * TONE.conj()]), num_channels=2)
    for suffix in "meta", "data":
        (tmp_path / f"a.sigmf-{suffix}").rename(tmp_path / f"a.SIGMF-{suffix.upper()}")
    assert_is_the_tone(open_recording(tmp_path / "a.SIGMF-DATA", input_channel=1, swap_iq=True))
    with pytest.raises(SettingsError, match="from 0 to 1"):
        open_recording(tmp_path / "a", input_channel=2)


def test_a_collection(tmp_path):
    write_pair(tmp_path / "one", noise(5))
    write_pair(tmp_path / "two", TONE, captures=[capture(0, 2e6)])
    streams = [{"name": "one", "hash": ""}, ["two", ""], {"name": "../three"}]
    (tmp_path / "c.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))
    assert_is_the_tone(open_recording(tmp_path / "c", recording=1))
    with pytest.raises(RecordingError, match="outside its folder"):
        open_recording(tmp_path / "c", recording=2)


def test_links_and_paths_lead_nowhere(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "private").write_bytes(bytes(80))
    meta = write_pair(tmp_path / "in" / "a", b"")
    meta.with_suffix(".sigmf-data").unlink()
    link(meta.with_suffix(".sigmf-data"), tmp_path / "private")
    with pytest.raises(RecordingError, match="leads out"):
        open_recording(meta)
    assert open_recording(meta.with_suffix(".sigmf-data")).sample_count == 10
    assert open_recording(pack(tmp_path / "link.sigmf", tmp_path / "in", "")).sample_count is None

    with tarfile.open(tmp_path / "in" / "up.sigmf.gz", "w:gz") as packed:
        packed.add(meta, "../escaped.sigmf-meta")
        packed.add(tmp_path / "private", "../escaped.sigmf-data")
    assert open_recording(tmp_path / "in" / "up.sigmf.gz").sample_count == 10
    assert not list(tmp_path.glob("escaped*"))


def test_input_past_a_limit_is_refused_from_its_header(tmp_path):
    def header(name, size, kind=tarfile.REGTYPE):
        member = tarfile.TarInfo(name)
        member.size, member.type = size, kind
        return member.tobuf(tarfile.GNU_FORMAT)

    (tmp_path / "big.sigmf.gz").write_bytes(gzip.compress(header("a.sigmf-data", archive_file.MAX_UNPACKED_BYTES + 1)))
    (tmp_path / "header.sigmf").write_bytes(header("a", 1 << 32, tarfile.XHDTYPE))
    with (tmp_path / "big.sigmf-meta").open("wb") as sparse:
        sparse.truncate(json_text.MAX_BYTES + 1)
    for name in "big.sigmf.gz", "header.sigmf", "big.sigmf-meta":
        with pytest.raises(RecordingError, match="past the limit"):
            open_recording(tmp_path / name)


@pytest.mark.parametrize("kind", ["", "gz", "xz", "zip", "wav"])
def test_a_cut_or_garbled_file_opens_or_is_refused(tmp_path, kind):
    (tmp_path / "in").mkdir()
    write_pair(tmp_path / "in" / "a", noise(300))
    if kind == "wav":
        wavfile.write(buffer := io.BytesIO(), 8000, np.zeros((10, 2), np.int16))
    whole = buffer.getvalue() if kind == "wav" else pack(tmp_path / "whole", tmp_path / "in", kind).read_bytes()
    path, rng, refused = tmp_path / ("a.wav" if kind == "wav" else "a.sigmf"), np.random.default_rng(0), 0
    for place in rng.integers(0, min(len(whole), 5000), 60):
        for contents in whole[:place], whole[:place] + rng.bytes(1) + whole[place + 1 :]:
            path.write_bytes(contents)
            try:
                open_recording(path).read()
            except RecordingError:
                refused += 1
    assert refused > 10


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(SHARED.glob("*/*")) or [None], ids=lambda path: path and path.name)
def test_every_reference_file_opens_as_its_manifest_says_or_names_the_cause(cli, path):
    rows = [line.split("\t") for line in shared("MANIFEST.tsv").read_text().splitlines()]
    row = next((row for row in rows if row[0].endswith(f"/{path.name}")), None)
    outcome = cli("info", path, "--json")
    if outcome.status:
        causes = (
            "--format",
            "not valid JSON",
            "outside its folder",
            "is not supported",
            "holds no .sigmf-meta",
            "not samples",
        )
        assert any(cause in outcome.err for cause in causes)
    elif row and not row[5].upper().startswith("WAV"):
        (facts,) = outcome.records
        assert facts["datatype"] == {"cs8": "ci8", "cs16": "ci16_le", "cf32": "cf32_le"}.get(row[5], row[5])
        assert facts["sample_rate"] is None or facts["sample_rate"] == float(row[6].split()[0])
    for outcome in cli("detect", path), cli("detect", path, "--rate", "250k", "--nd", "2", "--duration", "0.1"):
        assert "Unexpected" not in outcome.err


def test_a_wav_whose_name_and_header_disagree_asks(cli):
    assert (
        "44.1 kS/s and the name 1.05 MHz. Give --rate" in cli("detect", shared("other/vdl2_model_16b_1050kHz.wav")).err
    )


def test_verifying_the_checksum(cli, tmp_path):
    assert "match core:sha512" in cli("info", shared("sigmf_pairs/sigmf_logo.sigmf-meta"), "--verify").err
    outcome = cli("info", write_pair(tmp_path / "a", noise(4), sha512="0" * 128), "--verify")
    assert (outcome.status, "do not match" in outcome.err) == (1, True)
