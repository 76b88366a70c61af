"""Appends sweeps to a log. Each is one transaction, so a crash loses at most the sweep under way."""

import json
import sqlite3
from collections import deque
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from workbench.storage.scan import log_file
from workbench.storage.scan.sweep import BROADCAST_HZ, Emitter, Sweep

MOST_WAITING = 2000  # sweeps kept in memory while the disk is full
_SAME_WITHIN_HZ = 15e3  # a crystal drifts, and a microphone's edges move with the voice


class LogWriter:
    def __init__(self, path: Path) -> None:
        """Carry on with the log at `path`, or begin it."""
        self.path, self.connection = path, log_file.open_to_append(path)
        self.waiting: deque[Sweep] = deque(maxlen=MOST_WAITING)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def append(self, sweep: Sweep) -> None:
        """Raises RecordingError if it cannot be written. It then waits, and goes in with the next one that can be."""
        self.waiting.append(sweep)
        self.flush()

    def flush(self) -> None:
        with log_file.explaining(self.path, "write"):
            while self.waiting:
                with log_file.transaction(self.connection):
                    self._insert(self.waiting[0])
                self.waiting.popleft()
        with suppress(sqlite3.Error):  # it is safe already; this keeps a copy of the one file up to date
            self.connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def close(self) -> None:
        with suppress(sqlite3.Error):  # leave one plain file, unless someone is reading it
            self.connection.execute("PRAGMA busy_timeout = 0")
            self.connection.execute("PRAGMA journal_mode = DELETE")
        self.connection.close()

    def _insert(self, sweep: Sweep) -> None:
        run, levels = self.connection.execute, sweep.levels
        facts = asdict(sweep.setup)
        other_settings = facts.pop("other_settings")
        setup = self._id_of("setups", facts)
        coverage = self._id_of("coverages", {"spans_hz": json.dumps([[round(a), round(b)] for a, b in sweep.spans])})
        row = setup, coverage, sweep.time.timestamp(), sweep.seconds, int(levels.first_step), len(levels.dbfs)
        number = run("INSERT INTO sweeps VALUES (NULL, ?, ?, ?, ?, ?, ?)", row).lastrowid
        run("INSERT INTO spectra VALUES (?, ?)", (number, log_file.pack(levels)))
        if json.loads(other_settings):
            self._insert_in_version_2("settings", number, other_settings)
        for alert in sweep.alerts:
            self._insert_in_version_2("alerts", number, *alert[1:])
        if clipped_hz := sweep.clipped_hz:
            run(log_file.CLIPPINGS_TABLE)
            run("INSERT INTO clippings VALUES (?, ?, ?)", (number, clipped_hz[0], clipped_hz[-1]))
        if threshold := sweep.threshold:
            latest = int(threshold.first_step), log_file.pack(threshold), setup
            run("UPDATE setups SET threshold_first_step = ?, threshold = ? WHERE id = ?", latest)
        for each in sweep.channels:
            channel = self._id_of("channels", {"name": each.name, "lower_hz": each.lower_hz, "upper_hz": each.upper_hz})
            run("UPDATE channels SET reach = ? WHERE id = ?", (each.limit, channel))
            reading = channel, number, each.verdict, each.standard, float(each.level_dbfs)
            run("INSERT OR REPLACE INTO readings VALUES (?, ?, ?, ?, ?)", reading)
        taken: set[int] = set()
        for seen in sweep.emitters:
            taken.add(emitter := self._emitter_for(seen, taken))
            hertz = round(seen.lower_hz), round(seen.upper_hz), round(seen.peak_hz)
            run(
                "INSERT INTO sightings VALUES (?, ?, ?, ?, ?, ?, ?)",
                (emitter, number, *hertz, float(seen.snr_db), seen.standard),
            )
            if seen.duration_s is not None:
                self._insert_in_version_2("bursts", emitter, number, float(seen.duration_s))
            latest_shape = "lower_hz = ?, upper_hz = ?, peak_hz = ?, standard = coalesce(?, standard)"
            run(f"UPDATE emitters SET {latest_shape} WHERE id = ?", (*hertz, seen.standard, emitter))

    def _insert_in_version_2(self, table: str, *row: object) -> None:
        self.connection.execute(f"CREATE TABLE IF NOT EXISTS {table} {log_file.VERSION_2_TABLES[table]}")
        self.connection.execute(f"PRAGMA user_version = {log_file.VERSION}")
        self.connection.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)

    def _id_of(self, table: str, values: dict[str, Any]) -> int:
        """Return the row that has these values, adding it if there is none."""
        same = " AND ".join(f"{name} IS :{name}" for name in values)
        if found := self.connection.execute(f"SELECT id FROM {table} WHERE {same}", values).fetchone():
            return int(found[0])
        places = ", ".join(f":{name}" for name in values)
        return (
            self.connection.execute(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({places})", values).lastrowid
            or 0
        )

    def _emitter_for(self, seen: Emitter, taken: set[int]) -> int:
        """It is an emitter seen before if their middles are close, and both are wide or neither is.

        A burst's edges are measured roughly, and it is never the broadcast that it lies on.
        """
        width, middle = float(seen.upper_hz - seen.lower_hz), float(seen.lower_hz + seen.upper_hz) / 2
        is_wide = width > BROADCAST_HZ
        reach = max(width / 4 if is_wide or seen.is_brief else 0, _SAME_WITHIN_HZ)
        near = self.connection.execute(
            "SELECT id FROM emitters "
            "WHERE lower_hz + upper_hz BETWEEN 2 * (:middle - :reach) AND 2 * (:middle + :reach) "
            "AND (upper_hz - lower_hz > :broadcast) = :is_wide AND (standard IS NULL OR NOT :is_brief) "
            "ORDER BY abs(lower_hz + upper_hz - 2 * :middle)",
            {
                "middle": middle,
                "reach": reach,
                "broadcast": BROADCAST_HZ,
                "is_wide": is_wide,
                "is_brief": seen.is_brief,
            },
        )
        if known := next((number for (number,) in near.fetchall() if number not in taken), None):
            return int(known)
        return self.connection.execute("INSERT INTO emitters VALUES (NULL, 0, 0, 0, NULL)").lastrowid or 0
