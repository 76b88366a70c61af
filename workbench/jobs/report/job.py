"""Writes a log as a page, or as a table for another program."""

import math
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError
from workbench.jobs.report.digest import Digester
from workbench.jobs.report.page import page_for
from workbench.progress import Checkpoint, unwatched
from workbench.storage.disk.atomic import replacing, write_atomically
from workbench.storage.export.tables import writing_csv
from workbench.storage.metadata.fields import format_timestamp
from workbench.storage.scan.log_reader import LogReader, Summary
from workbench.storage.scan.sweep import STEP_HZ, Levels

_EMITTER_KEYS = (
    "lower_hz upper_hz peak_hz snr_db standard first_seen last_seen sweeps_seen sweeps_looked duty_cycle "
    "brief duration_s"
)


def write_report(
    reader: LogReader, path: Path, kind: str, dbm_offset: float | None = None, checkpoint: Checkpoint = unwatched
) -> None:
    """Levels are dBFS, or with `dbm_offset` that much higher and called dBm."""
    if path.exists() and path.samefile(reader.path):
        raise RecordingError(f"{path.name} is the log itself. Choose another name.")
    summary = reader.summary()
    if not summary.sweeps:
        raise RecordingError(f"{reader.path} holds no sweeps yet.")
    if kind == "csv":
        _write_emitters(summary, path)
    elif kind == "rtl_power":
        _write_sweeps(reader, summary, path, dbm_offset or 0.0, checkpoint)
    else:
        digest = None
        for step in Digester().steps(reader):
            digest = step or digest
            checkpoint(digest.progress if digest else 0, 1)
        assert digest is not None
        text = page_for(reader, digest, dbm_offset) if kind == "html" else _two_columns(digest.peak, dbm_offset or 0.0)
        write_atomically(path, text.encode(errors="replace"))


def _write_emitters(summary: Summary, path: Path) -> None:
    with writing_csv(path, _EMITTER_KEYS.split()) as add_rows:
        for each in summary.emitters:
            emitter, times = each.latest, map(format_timestamp, (each.first_seen, each.last_seen))
            hertz = map(round, (emitter.lower_hz, emitter.upper_hz, emitter.peak_hz))
            brevity = emitter.is_brief, emitter.duration_s and round(emitter.duration_s, 6)
            counts = each.seen, each.looked, round(each.duty, 5)
            add_rows([[*hertz, round(emitter.snr_db, 1), emitter.standard, *times, *counts, *brevity]])


def _two_columns(levels: Levels, offset_db: float) -> str:
    rows = zip(levels.frequencies_hz.tolist(), levels.dbfs.tolist(), strict=True)
    return "".join(f"{hertz / 1e6:.3f},{level + offset_db:.1f}\r\n" for hertz, level in rows if not math.isnan(level))


def _write_sweeps(reader: LogReader, summary: Summary, path: Path, offset_db: float, checkpoint: Checkpoint) -> None:
    """rtl_power's lines are: local date, time, lowest Hz, highest Hz, step, samples, and then the levels."""
    texts = np.array([f"{tenths / 10 + offset_db:.2f}" for tenths in range(-30_000, 30_001)], object)
    with replacing(path) as file:
        for done, (sweep, levels) in enumerate(zip(summary.sweeps, reader.spectra(summary.sweeps), strict=True)):
            when = f"{datetime.fromtimestamp(sweep.unix_time, UTC).astimezone():%Y-%m-%d, %H:%M:%S}"
            ends = np.flatnonzero(np.diff(~np.isnan(levels.dbfs), prepend=False, append=False)).tolist()
            for first, stop in zip(ends[::2], ends[1::2], strict=True):
                values = ", ".join(
                    texts[np.rint(10 * levels.dbfs[first:stop]).astype(int).clip(-30_000, 30_000) + 30_000].tolist()
                )
                low, high = ((levels.first_step + end) * STEP_HZ for end in (first, stop))
                file.write(f"{when}, {low:.0f}, {high:.0f}, {STEP_HZ:.2f}, 1, {values}\n".encode())
            checkpoint(done, len(summary.sweeps))
