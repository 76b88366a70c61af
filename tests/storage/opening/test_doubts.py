"""Bytes that do not suit their label are noticed, and honest ones never are."""

import gzip
import json
import lzma
import zipfile
from itertools import product

import numpy as np
import pytest

from tests.helpers import ROOT, SHARED, noise, shared, tone, write_pair
from workbench import RecordingError, WorkbenchError, open_recording
from workbench.storage.samples.datatypes import DATATYPES, sample_format
from workbench.storage.samples.likeliest import likelier_datatype

COUNT = 4096
COMPLEX = [name for name in DATATYPES if name[0] == "c"]


def encoded(samples, datatype):
    """By the specification, and clipped as a converter would."""
    bits, values = int(datatype[2:].split("_")[0]), np.asarray(samples, np.complex128).view(float)
    if datatype[1] != "f":
        half = 2 ** (bits - 1)
        values = np.rint(values * half).clip(-half, half - 1) + half * (datatype[1] == "u")
    return values.astype(f"{'>' if datatype.endswith('be') else '<'}{datatype[1]}{bits // 8}").view(np.uint8)


def on_air(seed):
    """Signals at the levels that people record at."""
    rng = np.random.default_rng(seed)
    hiss, carrier = rng.standard_normal(2 * COUNT).view(complex) / 2**0.5, tone(COUNT, rng.uniform(0.01, 0.49))
    yield rng.uniform(0.03, 0.15) * hiss
    yield 0.03 * hiss + rng.uniform(0.05, 0.2) * carrier
    yield 0.03 * hiss + 0.25 * carrier * (np.arange(COUNT) // 300 % 4 == 0)


def extremes(seed):
    rng = np.random.default_rng(seed)
    hiss, carrier = noise(COUNT, seed).astype(complex), tone(COUNT, rng.uniform(0.001, 0.49)).astype(complex)
    symbols, is_on = rng.choice([-1, 1], 2 * COUNT).astype(float).view(complex), np.arange(COUNT) > rng.integers(COUNT)
    yield from (0 * hiss, carrier, 0.5 * carrier.real + 0.002 * hiss, np.exp(0.5j * np.pi * np.arange(COUNT)))
    yield from (level * hiss for level in 10 ** rng.uniform(-5, 1.5, 6))
    yield from (level * carrier + 0.01 * hiss for level in (0.9, 0.98, 1.0, 1.1, 2, 30))
    yield from (level * symbols + 0.02 * hiss for level in (0.3, 0.9, 1.05))
    # Held still, these two have the very bytes of other honest files, as docs/formats.md says.
    yield from (level * symbols * carrier + 0.02 * hiss for level in (0.5, 0.98))
    yield from (0.6 - 0.3j + 0.003 * hiss, 0.1 * hiss * is_on, 0.003 * hiss + 3 * carrier * is_on)
    yield from (np.round(10 * hiss) * step for step in (1 / 128, 257 / 32768, 1 / 127.5, 1 / 2048))
    yield (hiss.real.clip(-1, 1) + 1j * hiss.imag.clip(-1, 1)) / 16  # twelve bits
    bytes_ = np.round(4 * hiss)
    yield np.trunc((256 * bytes_ + 153.6 + 153.6j).view(float)).view(complex) / 32768  # less 127.4, then scaled up
    yield (
        256 * np.round(20 * hiss * (is_on | is_on[::-1])) + 2 * noise(COUNT, seed + 99)
    ) / 32768  # scaled up, then dithered


@pytest.mark.slow
@pytest.mark.parametrize("datatype", COMPLEX)
def test_an_honest_file_is_never_doubted(datatype):
    signals = [each for seed in range(3) for each in (*on_air(seed), *extremes(seed))]
    doubts = [likelier_datatype(encoded(each, datatype), sample_format(datatype)) for each in signals]
    assert {number % (len(signals) // 3): doubt for number, doubt in enumerate(doubts) if doubt} == {}


def cannot_always_be_told(true, label):
    """As docs/formats.md has it."""
    return true[1:4] in ("i32", "u32") and label[1:4] in ("i16", "u16") and true[-2:] == label[-2:]


@pytest.mark.slow
@pytest.mark.parametrize("true", COMPLEX)
def test_every_pair_of_datatypes_is_told_apart(true):
    misses = {
        (label, likely)
        for label, samples in product(COMPLEX, on_air(COMPLEX.index(true)))
        if label != true and (likely := likelier_datatype(encoded(samples, true), sample_format(label))) != true
    }
    assert {each for each in misses if not cannot_always_be_told(true, each[0])} == set()


def test_the_doubt_is_told_and_the_label_is_kept(cli, tmp_path):
    meta = write_pair(tmp_path / "x", 0.1 * noise(100_000), datatype="cf64_le")
    facts = cli("info", meta, "--json").records[0]
    assert (facts["datatype"], facts["likely_datatype"]) == ("cf64_le", "cf32_le")
    assert "--format cf32_le" in cli("detect", meta).err
    assert cli("info", meta, "--format", "cf32", "--json").records[0]["likely_datatype"] is None


@pytest.mark.parametrize("datatype", ["cu8", "ci16_le", "cf32_le"])
def test_a_text_mode_pipe_is_named(tmp_path, datatype):
    honest = encoded(0.5 * noise(50_000), datatype).tobytes()
    damaged = open_recording(write_pair(tmp_path / "x", honest.replace(b"\n", b"\r\n"), datatype=datatype))
    assert "text-mode" in damaged.notes[-1]
    assert open_recording(write_pair(tmp_path / "y", honest, datatype=datatype)).notes == ()


@pytest.mark.parametrize(("bits", "shift"), [(12, 0), (14, 0), (12, 4)])
def test_a_narrow_converter_clips_at_its_own_full_scale(cli, tmp_path, bits, shift):
    def warnings(samples):
        half = 1 << bits - 1
        words = np.rint(samples.view(np.float32) * half).clip(-half, half - 1).astype("<i2") << shift
        return cli("info", write_pair(tmp_path / "x", words, datatype="ci16_le")).err

    assert f"{bits} bits, and clip" in warnings(0.6 * noise(20_000))
    assert warnings(0.2 * noise(20_000)) == warnings(tone(20_000, 0.01234, 0.9999)) == ""


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x.cu8", bytes(100))
    return path.read_bytes()


@pytest.mark.parametrize("name", ["x.cu8", "x.bin", "x.sigmf-data"])
@pytest.mark.parametrize(
    ("said", "make"),
    [
        ("sweep table", lambda _: b"2020-01-02, 03:04:05, 470000000, 472000000, 1e6, 64, -70.1, -70.2, -70.2\n" * 9),
        ("sweep table", lambda _: "".join(f"{470 + k / 40:.3f},-9{k % 7}.5\n" for k in range(99)).encode()),
        ("picture", lambda _: (ROOT / "docs" / "images" / "window.png").read_bytes()),
        ("text", lambda _: "Notes on the antenna, façade side.\r\n".encode("utf-16") * 5),
        ("text", lambda _: json.dumps({"key": list(range(99))}).encode()),
        ("gzip compressed", lambda _: gzip.compress(noise(9999).tobytes())),
        ("xz compressed", lambda _: lzma.compress(noise(999).tobytes())),
        ("zip compressed", zipped),
    ],
)
def test_what_is_not_samples_is_refused_unless_the_user_insists(tmp_path, name, said, make):
    (path := tmp_path / name).write_bytes(contents := make(path))
    if name.endswith("data"):
        write_pair(tmp_path / "x", contents, datatype="cu8")
    with pytest.raises(RecordingError, match=f"is (a |an )?(PNG )?{said}"):
        open_recording(path, rate=1e6, datatype="cu8")
    assert open_recording(path, rate=1e6, datatype="cu8", force_samples=True).sample_count == len(contents) // 2


@pytest.mark.parametrize("offset", [0.1, 0.3, 0.5, 0.8])
@pytest.mark.parametrize("level", [0, 0.005, 0.05, 0.2])
def test_samples_that_happen_to_be_printable_are_samples(tmp_path, offset, level):
    (path := tmp_path / "x.cs8").write_bytes(encoded(offset * (1 + 1j) + level * noise(9000), "ci8"))
    assert open_recording(path).sample_count == 9000


def test_the_mislabelled_files(cli):
    for right in map(json.loads, shared("mislabelled/RIGHT.jsonl").read_text().splitlines()):
        outcome = cli("info", SHARED / "mislabelled" / right["name"], "--json")
        assert right.get("refused", right.get("warns", "")) in outcome.err
        assert outcome.status == ("refused" in right)
        for facts in [] if outcome.status else outcome.records:
            assert (facts["sample_rate"], facts["center_hz"]) == (250e3, 433.92e6), right
            assert facts["likely_datatype"] == right.get("likely_datatype"), right


def test_no_honest_capture_is_doubted():
    honest = [path for path in (*shared("").glob("*/*"), *ROOT.glob("recordings/*")) if "mislabelled" not in path.parts]
    opened = 0
    for path in honest:
        try:
            recording = open_recording(path)
        except WorkbenchError:
            continue
        opened += 1
        assert recording.likely_datatype is None, path
        assert not any("text-mode" in note for note in recording.notes), path
    assert opened > 90


@pytest.mark.parametrize("datatype", ["cf32_le", "cf64_le"])
@pytest.mark.parametrize("cycles_per_sample", [0.05, 0.125, 0.25])
def test_a_computed_tone_with_no_noise_is_not_doubted_for_its_rounded_zeros(tmp_path, cycles_per_sample, datatype):
    samples = 0.5 * np.exp(2j * np.pi * cycles_per_sample * np.arange(100_000))
    data = samples.astype("c8" if datatype == "cf32_le" else "c16").tobytes()
    assert open_recording(write_pair(tmp_path / "x", data, datatype=datatype)).likely_datatype is None
