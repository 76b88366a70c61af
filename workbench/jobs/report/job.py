"""Writes scans and their white space as a page, or as a table for another program."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError
from workbench.jobs.report.page import page_for
from workbench.jobs.report.white_space import in_words, record_of
from workbench.jobs.report.wording import scan_cautions
from workbench.jobs.whitespace.choices import Limits
from workbench.jobs.whitespace.digest import Digest, Digester
from workbench.jobs.whitespace.frequencies import Coordination, Frequency
from workbench.jobs.whitespace.gaps import Gap, WhiteSpace, white_space_in
from workbench.jobs.whitespace.scan_file import ScanFile
from workbench.progress import Checkpoint, part_of, unwatched
from workbench.sensing.spectral.levels import runs_of
from workbench.storage.disk.atomic import replacing, write_atomically
from workbench.storage.export.tables import write_csv, writing_csv
from workbench.storage.metadata.fields import format_timestamp
from workbench.storage.scan.log_file import is_log
from workbench.storage.scan.log_reader import LogReader
from workbench.storage.scan.sweep import STEP_HZ, Levels
from workbench.storage.scan.tables.reader import TableReader

_MOST_HOLES = 50  # that are named: a quick survey leaves one in each channel
_MOST_HUNDREDTHS = 40_000  # of a decibel, either way
_EMITTER_KEYS = (
    "lower_hz upper_hz peak_hz snr_db standard first_seen last_seen sweeps_seen sweeps_looked duty_cycle "
    "brief duration_s"
)


def write_report(
    scans: Sequence[Path],
    path: Path,
    kind: str,
    dbm_offset: float | None = None,
    checkpoint: Checkpoint = unwatched,
    limits: Limits | None = None,
    result: Coordination | None = None,
) -> list[str]:
    """Return its cautions. With `dbm_offset`, levels are that much higher and are called dBm."""
    require_other_file(path, scans)
    reading = part_of(checkpoint, 0, 0.5 if kind == "rtl_power" else 1)
    space = white_space_in(digest := Digester(scans, dbm_offset).whole(reading), limits or Limits())
    cautions = scan_cautions(digest)
    if kind == "csv":
        _write_emitters(digest, path)
    elif kind == "rtl_power":
        _write_sweeps(digest, path, part_of(checkpoint, 0.5, 1))
    elif kind == "html":
        write_page(space, result, path)
    else:
        write_atomically(path, _two_columns(digest.spectra.peak).encode())
        cautions += _cautions_for_wireless_workbench(digest)
    return cautions


def write_page(space: WhiteSpace, result: Coordination | None, path: Path) -> None:
    require_other_file(path, [each.path for each in space.digest.files])
    write_atomically(path, page_for(space, result).encode(errors="replace"))


def write_gaps(space: WhiteSpace, path: Path) -> None:
    require_other_file(path, [each.path for each in space.digest.files])
    write_csv(path, [record_of(gap) for gap in space.gaps], [each.name for each in fields(Gap)])


def write_frequencies(result: Coordination, path: Path) -> None:
    require_other_file(path, [each.path for each in result.space.digest.files])
    records = [record_of(each) | {"clashes": "; ".join(each.clashes)} for each in (*result.chosen, *result.kept)]
    write_csv(path, records, [each.name for each in fields(Frequency)])


def require_other_file(path: Path, scans: Sequence[Path]) -> None:
    for scan in scans:
        if path.exists() and scan.exists() and path.samefile(scan):
            raise RecordingError(
                f"{path.name} is the {'log' if is_log(scan) else 'table'} itself. Choose another name."
            )


def _cautions_for_wireless_workbench(digest: Digest) -> list[str]:
    cautions = []
    if holes := white_space_in(digest, Limits()).unmeasured:
        cautions.append(
            f"{in_words(holes, _MOST_HOLES)} was not measured, and has no rows. Exclude it in Wireless Workbench, "
            "which may otherwise take it for clear."
        )
    if digest.unit != "dBm":
        cautions.append(
            f"The levels are {digest.unit}, and Wireless Workbench will take them for dBm. "
            "Measure a known level, or see --dbm-offset."
        )
    return cautions


def _write_emitters(digest: Digest, path: Path) -> None:
    with writing_csv(path, _EMITTER_KEYS.split()) as add_rows:
        for each in digest.summary.emitters:
            emitter, times = each.latest, map(format_timestamp, (each.first_seen, each.last_seen))
            hertz = map(round, (emitter.lower_hz, emitter.upper_hz, emitter.peak_hz))
            brevity = emitter.is_brief, emitter.duration_s and round(emitter.duration_s, 6)
            counts = each.seen, each.looked, round(each.duty, 5)
            add_rows([[*hertz, round(emitter.snr_db, 1), emitter.standard, *times, *counts, *brevity]])
        for signal in digest.imported_signals:
            add_rows([[*map(round, (*signal.band_hz, signal.peak_hz)), round(signal.snr_db, 1), *[None] * 8]])


def _two_columns(levels: Levels) -> str:
    rows = zip(levels.frequencies_hz.tolist(), levels.dbfs.tolist(), strict=True)
    return "".join(f"{hertz / 1e6:.3f},{round(level, 2)}\r\n" for hertz, level in rows if not math.isnan(level))


def _write_sweeps(digest: Digest, path: Path, checkpoint: Checkpoint) -> None:
    """rtl_power's lines are: local date, time, lowest Hz, highest Hz, step, samples, and then the levels."""
    texts = np.array([f"{each / 100:.2f}" for each in range(-_MOST_HUNDREDTHS, _MOST_HUNDREDTHS + 1)], object)
    with replacing(path) as file:
        for done, (unix_time, levels) in enumerate(chain.from_iterable(map(_sweeps_of, digest.files))):
            when = f"{datetime.fromtimestamp(unix_time, UTC).astimezone():%Y-%m-%d, %H:%M:%S}"
            for run in runs_of(~np.isnan(levels.dbfs)):
                hundredths = np.rint(100 * levels.dbfs[run]).astype(int).clip(-_MOST_HUNDREDTHS, _MOST_HUNDREDTHS)
                values = ", ".join(texts[hundredths + _MOST_HUNDREDTHS].tolist())
                low, high = ((levels.first_step + end) * STEP_HZ for end in (run.start, run.stop))
                file.write(f"{when}, {low:.0f}, {high:.0f}, {STEP_HZ:.2f}, 1, {values}\n".encode())
            checkpoint(done, digest.spectra.sweeps)


def _sweeps_of(scan: ScanFile) -> Iterator[tuple[float, Levels]]:
    """A table with no times is given that of its file."""
    if scan.form:
        for unix_time, levels, _ in TableReader(scan.path).spectra():
            yield unix_time or scan.path.stat().st_mtime, scan.scale.applied_to(levels)
    else:
        with LogReader(scan.path) as log:
            for sweep, levels in zip(scan.summary.sweeps, log.spectra(scan.summary.sweeps), strict=True):
                yield sweep.unix_time, scan.scale.applied_to(levels)
