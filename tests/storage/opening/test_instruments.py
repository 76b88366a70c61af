"""Samples as text, from MATLAB, and from instruments and recorders. Each file is made as its writer makes it."""

import io
import struct
import tarfile
import tracemalloc
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
import scipy.io

from tests.foreign_files import auxi, chunk, wav
from tests.helpers import noise, stored, write_pair
from workbench import RecordingError, WorkbenchError, open_recording
from workbench.storage.opening.readers import csv_samples

WHOLE = np.rint(300 * noise(400).view(np.float32)).astype("<i2")
SAMPLES = (WHOLE / 2048).astype(np.float32).view(np.complex64)
RATE, CENTER = 250e3, 433.92e6


def table(row="{}, {}", heading="", end="\n", encoding="utf-8", scale=1):
    pairs = enumerate((WHOLE.reshape(-1, 2) * scale).tolist())
    return (heading + "".join(row.format(i, q, n=n, t=n / RATE) + end for n, (i, q) in pairs)).encode(encoding)


def mat(variables=None, **options):
    variables = variables or {"note": "text", "iq": SAMPLES, "Fs": 250_000, "center_freq": CENTER}
    scipy.io.savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def hound(kind="Complex Short"):
    facts = {"DataType": kind, "SampleRate": 250000, "CenterFrequency": "433920000.000", "SampleCount": 400}
    inside = "".join(f"<{key}>{value}</{key}>" for key, value in facts.items())
    return f'<?xml version="1.0"?><SignalHoundIQFile Version="1.0">{inside}</SignalHoundIQFile>'.encode()


def iq_tar(form="complex", component="float32", data=SAMPLES):
    name = f"x.{form}.1ch.{component}"
    xml = (
        f'<RS_IQ_TAR_FileFormat><Samples>400</Samples><Clock unit="Hz">2.5e+005</Clock><Format>{form}</Format>'
        f"<DataType>{component}</DataType><DataFilename>{name}</DataFilename>"
        '<UserData><Key name="Ch1_CenterFrequency[Hz]">4.3392e+08</Key></UserData></RS_IQ_TAR_FileFormat>'
    )
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for member, contents in ("x.xml", xml.encode()), (name, data.tobytes()):
            (entry := tarfile.TarInfo(member)).size = len(contents)
            archive.addfile(entry, io.BytesIO(contents))
    return file.getvalue()


def uff(order="IQ", ordering="LSB", count=800, room=5000):
    words = (16 * WHOLE).reshape(-1, 2)[:, :: 1 if order == "IQ" else -1].astype("<i2" if ordering == "LSB" else ">i2")
    channels = "".join(f'<Channel Value="{each}"/>' for each in order)
    xml = (
        f'<?xml version="1.0"?>\n<SDR><Time Unit="UTC" Value="2020-01-02 03:04:05"/><Sample>'
        f'<Samplerate Unit="Hz" Value="250000"/><Channels Bits="16" Container="int16" Ordering="{ordering}">{channels}'
        f'</Channels></Sample><Datablocks><Datablock Count="{count}" Number="1" Unit="Channel">'
        '<Frequency Value="433920" Unit="KHz"/></Datablock></Datablocks></SDR>\n'
    )
    return xml.encode().ljust(room, b"\0") + words.tobytes()


def linrad(mode=36, first=b"\xff\xff\xff\xff"):
    return first + struct.pack("<ddiiiiiB", 1577934245.5, 433.92, 1, mode, 1, 2, 250_000, 0) + (16 * WHOLE).tobytes()


NAMED = "x_433.92M_250k.csv"
FILES = {
    "bladeRF": (NAMED, table()),
    "heading": (NAMED, table("{1},{0}", "Captured at noon\n\nQ,I\n", "\r\n", "utf-8-sig")),
    "spreadsheet": (NAMED, table('"{}";"{}";;', "sep=;\n", scale=1 / 2048).replace(b".", b",")),
    "quoted decimal commas": (NAMED, table('"{}"|"{}"', scale=1 / 2048).replace(b".", b",").replace(b"|", b",")),
    "unicode text": (NAMED, table("{}\t{}", "Re\tIm\r\n", "\r\n", "utf-16")),
    "spaces": (NAMED, table("  {:.18e} {:.18e}", "# made by savetxt\n", scale=1 / 2048) + b"end of data\n"),
    "data frame": (NAMED, table("{n},{0},{1}", ",real,imag\n")),
    "index": (NAMED, table("{n},{0},{1}")),
    "time": ("x_433.92M.txt", table("{t},{0},{1}", "Time (s),I (V),Q (V)\n")),
    "complex": (NAMED, table("({}{:+}j)")),
    "mat": ("x.mat", mat()),
    "packed mat": ("x.mat", mat(do_compression=True, oned_as="column")),
    "mat of I and Q": ("x.mat", mat({"I": SAMPLES.real, "Q": SAMPLES.imag, "XDelta": 1 / RATE, "InputCenter": CENTER})),
    "mat of columns": ("x.mat", mat({"x": (16 * WHOLE).reshape(-1, 2), "fs": RATE, "fc": CENTER})),
    "mat of rows": ("x.mat", mat({"x": (WHOLE / 2048).reshape(-1, 2).T, "fs": RATE, "fc": CENTER})),
    "Signal Hound": ("x.xml", hound()),
    "iq.tar": ("x.iq.tar", iq_tar()),
    "iq.tar of integers": ("x.iq.tar", iq_tar(component="int16", data=16 * WHOLE)),
    "uff": ("x.uff", uff()),
    "uff, turned about": ("x.uff", uff("QI", "MSB", room=2048)),
    "unfinished uff": ("x.uff", uff(count=0)),
    "Linrad": ("x.raw", linrad()),
    "Linrad with a chunk": ("x.raw", linrad(first=struct.pack("<ii", -3, 6) + b"Perseu")),
    "WavViewDX": ("iq_pcm16_ch1_cf433920000_sr250000_dt20200102-030405z.raw", (16 * WHOLE).tobytes()),
    "PortaPack": ("x.TXT", b"Sample_Rate = 250k\r\ncenter_frequency=4,3392e8 # as tuned\r\n"),
}


def written(folder, name, contents):
    for bare in "x.iq", "x.C16":
        (folder / bare).write_bytes((16 * WHOLE).tobytes())
    (folder / name).write_bytes(contents)
    return folder / name


@pytest.mark.parametrize("kind", FILES)
def test_it_opens_and_opens_alike_once_annotated(tmp_path, kind):
    first = open_recording(written(tmp_path, *FILES[kind]))
    first.metadata.save(first.document)
    for recording in first, open_recording(first.metadata.path):
        assert (recording.sample_rate, recording.center_hz) == (pytest.approx(RATE), CENTER)
        np.testing.assert_allclose(recording.read(), SAMPLES, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["heading", "mat", "packed mat", "Signal Hound", "iq.tar", "uff", "Linrad"])
def test_a_mutated_header_opens_or_is_refused_quickly(tmp_path, kind):
    (name, whole), rng, refused = FILES[kind], np.random.default_rng(0), 0
    tracemalloc.start()
    try:
        for _ in range(80):
            place, size = int(rng.integers(min(len(whole), 45 if kind == "Linrad" else 900))), int(rng.choice([1, 4]))
            junk = [rng.bytes(size), b"\xff" * size, b"9" * size, None][rng.integers(4)]
            path = written(tmp_path, name, whole[:place] + (junk + whole[place + size :] if junk else b""))
            refused += 1
            with suppress(WorkbenchError):
                open_recording(path).read()
                refused -= 1
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
    assert refused > 5


@pytest.mark.parametrize(
    ("name", "contents", "said"),
    [
        (NAMED, table() + b"12, oops\n1, 2\n", "Line 401 is not 2 number"),
        (NAMED, table("{0},{1},{0}"), "Name two of them I and Q"),
        ("x.mat", b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
        ("x.mat", mat({"s": {"x": SAMPLES}}), "outside a structure"),
        ("x.iq.tar", iq_tar("polar"), "polar"),
        ("x.xml", hound().replace(b"<SignalH", b"<!DOCTYPE a><SignalH", 1), "document type"),
        ("x.raw", linrad(mode=37), "18-bit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_said(tmp_path, name, contents, said):
    with pytest.raises(RecordingError, match=said):
        open_recording(written(tmp_path, name, contents))


def test_text_past_the_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    with (path := tmp_path / NAMED).open("wb") as file:
        file.write(3 * table())
        file.truncate(csv_samples.MAX_BYTES + 1)
    monkeypatch.setattr(csv_samples, "lines_of", None)
    with pytest.raises(RecordingError, match="limit of 512 MiB"):
        open_recording(path)


def test_a_mat_of_several_signals_lets_one_choose(tmp_path):
    path = written(tmp_path, "x.mat", mat({"t": np.arange(900.0), "sent": SAMPLES, "heard": -SAMPLES[:99]}))
    assert open_recording(path).members == ("sent", "heard", "t")
    assert (open_recording(path, recording="heard", datatype="cu8").read() == -SAMPLES[:99]).all()


@pytest.mark.parametrize("name", ["x.wav", "iq_pcm16_ch2_cf7000000_sr250000_dt20200102-030405z.raw"])
def test_two_tuners(tmp_path, name):
    data = stored(np.column_stack([SAMPLES, -SAMPLES]).ravel(), "ci16_le")
    path = written(tmp_path, name, wav(chunk(b"data", data), channels=4) if name == "x.wav" else data)
    second = open_recording(path, input_channel=1)
    assert (second.channels, second.sample_rate) == (2, RATE)
    np.testing.assert_allclose(second.read(), -SAMPLES)


def test_times(tmp_path):
    for kind in "uff", "Linrad", "WavViewDX":
        began = open_recording(written(tmp_path, *FILES[kind])).captures[0].time
        assert began.replace(microsecond=0) == datetime(2020, 1, 2, 3, 4, 5, tzinfo=UTC)


@pytest.mark.parametrize(("named", "used"), [(10_489_750_000, 10_489_750_000), (5_000_000_000, 1_899_815_408)])
def test_a_centre_that_wrapped_is_taken_from_the_name_if_they_agree(tmp_path, named, used):
    contents = wav(auxi(10_489_750_000 % 2**32), chunk(b"data", WHOLE.tobytes()))
    assert open_recording(written(tmp_path, f"SDRSharp_20200102_030405Z_{named}Hz_IQ.wav", contents)).center_hz == used


def test_metadata_named_after_the_whole_data_file(tmp_path):
    meta = write_pair(tmp_path / "x", SAMPLES).rename(tmp_path / "x.sigmf-data.sigmf-meta")
    assert open_recording(meta).sample_count == open_recording(tmp_path / "x.sigmf-data").sample_count == 400
