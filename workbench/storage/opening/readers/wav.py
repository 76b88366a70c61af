"""WAV and RF64. Python's wave module reads neither RF64, floats nor the auxi chunk."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import beside
from workbench.storage.opening.containers.auxi import read_auxi
from workbench.storage.opening.containers.riff import Chunks, is_wav, read_chunks
from workbench.storage.opening.contents import Change, Contents
from workbench.storage.opening.file_names import NameFacts, facts_in_name
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_if_told
from workbench.storage.opening.weighing import add_name_facts
from workbench.storage.samples.dataset import Dataset, Layout
from workbench.storage.samples.datatypes import SampleFormat, sample_format
from workbench.storage.samples.packing import Packing
from workbench.units import format_hertz, format_rate

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPONENTS = {
    (_PCM, 8): "u8",
    (_PCM, 16): "i16_le",
    (_PCM, 24): "i32_le",
    (_PCM, 32): "i32_le",
    (_FLOAT, 32): "f32_le",
    (_FLOAT, 64): "f64_le",
}
_CD_RATE, _SOUND_CARD_RATE = 44_100, 48_000
_USUAL_SDR_RATES = (250e3, 1e6, 1.024e6, 1.8e6, 1.92e6, 2e6, 2.048e6, 2.4e6, 2.56e6, 3.2e6)
_FASTEST_SDR_RATE = 30e6
_LOOKS, _FRAMES_A_LOOK = 32, 1024
_NO_GPS_FIX, _GPS_WEEK_S = 254, 604_800


def _read(candidate: Candidate) -> Contents:
    if not is_wav(candidate.head):
        return bare_if_told(candidate, "WAV")
    whole = ByteRange.whole(candidate.path)
    chunks = read_chunks(whole, candidate.checkpoint)
    if not chunks.data:
        raise RecordingError("The WAV has no data chunk.")
    contents = _contents_by_format(whole, chunks, candidate.overrides.datatype)
    if chunks.length_was_wrong:
        contents.notes.append("The WAV header's length is wrong, so the file was read to its end.")
    contents.note_unread(chunks.unread_bytes, "after the last chunk")

    named, auxi = facts_in_name(candidate.path), read_auxi(chunks.first.get(b"auxi", b""))
    contents.center = auxi.center
    contents.time = None if named.program == "SDRangel" else auxi.time  # its header has the local time
    contents.continues_in = beside(candidate.path.parent / auxi.next_file, "") if auxi.next_file.strip(".") else None
    if contents.channels in (2, 4) and contents.datatype:
        _pair_or_part_channels(contents, named, candidate.overrides.datatype)
    if not candidate.overrides.rate:
        _doubt_an_audio_rate(contents, named, candidate.path)
    add_name_facts(contents, named, candidate.overrides)
    contents.use_name = False
    return contents


def _contents_by_format(whole: ByteRange, chunks: Chunks, given_datatype: str | None) -> Contents:
    form = chunks.first.get(b"fmt ", b"")
    if len(form) < 16:
        raise RecordingError("The WAV header has no format chunk.")
    encoding, channels, rate, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", form)
    if encoding == _EXTENSIBLE and len(form) >= 26:
        (encoding,) = struct.unpack_from("<H", form, 24)
    if channels and frame_bytes % channels == 0 and bits < 8 * frame_bytes // channels <= 32:
        bits = 8 * frame_bytes // channels  # 12 bits in 16, say, which fill the top
    component = _COMPONENTS.get((encoding, bits))
    if not channels or not (component or given_datatype):
        raise RecordingError(
            f"The WAV holds {channels} channel(s) of {bits}-bit samples in encoding {encoding}. "
            "Convert it to 8, 16, 24 or 32-bit PCM, or to floats."
        )
    return Contents(
        layout=Layout((whole,), tuple(chunks.data), Packing.THREE_BYTES if bits == 24 else Packing.PLAIN),
        container="wav",
        datatype=f"r{component}" if component else None,
        channels=channels if component else 1,
        rate=float(rate) or None,
        changes=list(_kiwi_gaps(chunks, rate, frame_bytes)) if frame_bytes else [],
    )


def _pair_or_part_channels(contents: Contents, named: NameFacts, given_datatype: str | None) -> None:
    """Each two channels are a tuner's I and Q, unless the name or their being equal shows them to be sound."""
    assert contents.datatype is not None
    if given_datatype:
        is_iq = given_datatype.startswith("c")
    elif named.is_audio or _channels_are_equal(contents, sample_format(contents.datatype)):
        is_iq, named.center = False, None
        why = f"It has the name of {named.program}'s audio" if named.is_audio else "Its two channels are equal"
        contents.notes.append(f"{why}, so it was read as sound and not as I and Q.")
    else:
        is_iq = True
        how = "two channels as I and Q" if contents.channels == 2 else "four channels as the I and Q of two tuners"
        contents.notes.append(f"Read the WAV's {how}.")
    if is_iq:
        contents.datatype, contents.channels = f"c{contents.datatype[1:]}", contents.channels // 2


def _channels_are_equal(contents: Contents, stored_as: SampleFormat) -> bool:
    dataset, varies = Dataset(contents.layout, stored_as.sample_bytes, contents.channels), False
    count = min(_FRAMES_A_LOOK, dataset.frame_count)
    for start in np.linspace(0, dataset.frame_count - count, _LOOKS).astype(np.int64).tolist():
        left, right = dataset.read_frames(start, count).view(f"u{stored_as.sample_bytes}").reshape(-1, 2).T
        if np.any(left != right):
            return False
        varies = varies or bool(np.any(left != left[:1]))  # silence says nothing either way
    return varies


def _doubt_an_audio_rate(contents: Contents, named: NameFacts, path: Path) -> None:
    """Converters write an audio rate into the header whatever the real one is, and then the name is right."""
    if named.program or contents.center or contents.rate not in (_CD_RATE, _SOUND_CARD_RATE):
        return
    rival = named.rate
    if rival is None and named.center and re.search(r"\d[km]?hz", path.stem, re.IGNORECASE):
        # Receivers do record I and Q at 48 kS/s, so there a figure in hertz is most likely the centre.
        could_be_a_rate = contents.rate == _CD_RATE or named.center in (*_USUAL_SDR_RATES, contents.rate)
        if could_be_a_rate and named.center < _FASTEST_SDR_RATE:
            rival, named.center = named.center, None
    if rival and rival != contents.rate:
        stated = f"the WAV header says {format_rate(contents.rate)} and the name {format_hertz(rival)}"
        contents.notes.append(f"The rate is ambiguous: {stated}.")
        contents.rate = named.rate = None


def _kiwi_gaps(chunks: Chunks, rate: int, frame_bytes: int) -> Iterator[Change]:
    """A KiwiSDR stamps each block with GPS time, which shows the blocks that the network dropped."""
    sample, expected_s = 0, None
    for number, run in enumerate(chunks.data if chunks.stamps and rate else ()):
        fix_age, seconds, nanoseconds = struct.unpack("<BxII", chunks.stamps.get(number, b"").ljust(10, b"\0"))
        count, now_s = run.size // frame_bytes, seconds + nanoseconds / 1e9
        has_fix = seconds > 0 and fix_age < _NO_GPS_FIX
        if has_fix and expected_s is not None:
            late_s = (now_s - expected_s + _GPS_WEEK_S / 2) % _GPS_WEEK_S - _GPS_WEEK_S / 2
            if late_s * rate > max(1, count / 2):
                yield Change(sample, missing=round(late_s * rate))
        sample, expected_s = sample + count, now_s + count / rate if has_fix else None


READER = Reader(read=_read, recognises=lambda candidate: is_wav(candidate.head), suffixes=(".wav",))
