"""The survey log's file: an SQLite database of version 1, or of version 2 once it holds more than that can."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

import numpy as np

from workbench.errors import RecordingError
from workbench.storage.scan.sweep import Levels

FIRST_VERSION, VERSION = 1, 2
APPLICATION_ID = int.from_bytes(b"scsL")
MOST_STEPS = 1 << 18  # 6.5 GHz
_UNMEASURED = -32768
_WAIT_S = 5.0
_TABLES = (
    """CREATE TABLE setups (
        id INTEGER PRIMARY KEY, receiver TEXT NOT NULL, sample_rate REAL NOT NULL, gain_db REAL, ppm REAL NOT NULL,
        plan TEXT NOT NULL, quick INTEGER NOT NULL, pfa REAL NOT NULL, threshold_first_step INTEGER, threshold BLOB)""",
    "CREATE TABLE coverages (id INTEGER PRIMARY KEY, spans_hz TEXT NOT NULL)",
    """CREATE TABLE sweeps (
        id INTEGER PRIMARY KEY, setup INTEGER NOT NULL REFERENCES setups,
        coverage INTEGER NOT NULL REFERENCES coverages, unix_time REAL NOT NULL, seconds REAL NOT NULL,
        first_step INTEGER NOT NULL, steps INTEGER NOT NULL)""",
    "CREATE TABLE spectra (sweep INTEGER PRIMARY KEY REFERENCES sweeps, levels BLOB NOT NULL)",
    """CREATE TABLE channels (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, lower_hz REAL NOT NULL, upper_hz REAL NOT NULL, reach TEXT)""",
    """CREATE TABLE readings (
        channel INTEGER NOT NULL REFERENCES channels, sweep INTEGER NOT NULL REFERENCES sweeps, verdict TEXT NOT NULL,
        standard TEXT, level_dbfs REAL NOT NULL, PRIMARY KEY (channel, sweep)) WITHOUT ROWID""",
    """CREATE TABLE emitters (
        id INTEGER PRIMARY KEY, lower_hz REAL NOT NULL, upper_hz REAL NOT NULL, peak_hz REAL NOT NULL,
        standard TEXT)""",
    "CREATE INDEX emitters_by_frequency ON emitters (lower_hz + upper_hz)",
    """CREATE TABLE sightings (
        emitter INTEGER NOT NULL REFERENCES emitters, sweep INTEGER NOT NULL REFERENCES sweeps, lower_hz REAL NOT NULL,
        upper_hz REAL NOT NULL, peak_hz REAL NOT NULL, snr_db REAL NOT NULL, standard TEXT,
        PRIMARY KEY (emitter, sweep)) WITHOUT ROWID""",
)
#: Made by the first sweep that clips, so a log may lack it.
CLIPPINGS_TABLE = """CREATE TABLE IF NOT EXISTS clippings (
    sweep INTEGER PRIMARY KEY REFERENCES sweeps, lowest_hz REAL NOT NULL, highest_hz REAL NOT NULL)"""
#: Each is made by the first sweep that needs it, so that until then an earlier release can read the log.
VERSION_2_TABLES = {
    "bursts": """(
        emitter INTEGER NOT NULL REFERENCES emitters, sweep INTEGER NOT NULL REFERENCES sweeps,
        duration_s REAL NOT NULL, PRIMARY KEY (emitter, sweep)) WITHOUT ROWID""",
    "settings": "(sweep INTEGER PRIMARY KEY REFERENCES sweeps, others TEXT NOT NULL)",
    "alerts": """(
        sweep INTEGER NOT NULL REFERENCES sweeps, lower_hz REAL NOT NULL, upper_hz REAL NOT NULL,
        peak_hz REAL NOT NULL, standard TEXT, chosen_hz REAL)""",
}


@contextmanager
def explaining(path: Path, doing: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            raise RecordingError(f"{path} is not a survey log. `scan --log` writes one.") from error
        raise RecordingError(f"Cannot {doing} {path}: {error}.") from error
    except (zlib.error, ValueError, TypeError, OverflowError, IndexError) as error:
        raise RecordingError(f"Cannot {doing} {path}: it is damaged ({error}).") from error


def is_log(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def open_to_append(path: Path) -> sqlite3.Connection:
    """Make the log if there is none."""
    with explaining(path, "write"):
        connection = _connect(f"{uri_of(path.absolute())}?mode=rwc")
        try:
            is_new = _is_empty(connection)
            if not is_new:
                _require_ours(connection, path)
            connection.execute("PRAGMA journal_mode = WAL")  # so that readers never hold up a sweep
            connection.execute("PRAGMA synchronous = FULL")
            with transaction(connection):
                if is_new and _is_empty(connection):
                    for statement in (
                        *_TABLES,
                        f"PRAGMA application_id = {APPLICATION_ID}",
                        f"PRAGMA user_version = {FIRST_VERSION}",
                    ):
                        connection.execute(statement)
        except BaseException:
            connection.close()
            raise
    return connection


def open_to_read(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise RecordingError(f"Cannot read {path}: there is no such file.")
    with explaining(path, "read"):
        # A crash may have left work that only a writer can finish, and a read-only folder has no room for locks.
        try:
            return _reading(path, "mode=rw")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise
            return _reading(path, "immutable=1")


def _reading(path: Path, how: str) -> sqlite3.Connection:
    connection = _connect(f"{uri_of(path.absolute())}?{how}")
    try:
        _require_ours(connection, path)
        connection.execute("PRAGMA query_only = ON")
    except BaseException:
        connection.close()
        raise
    return connection


@contextmanager
def transaction(connection: sqlite3.Connection, kind: str = "IMMEDIATE") -> Iterator[None]:
    connection.execute(f"BEGIN {kind}")
    try:
        yield
        connection.commit()
    except BaseException:
        connection.rollback()
        raise


def pack(levels: Levels) -> bytes:
    """Tenths of a decibel as little-endian int16: all the low bytes, then all the high bytes, then deflated."""
    tenths = np.where(np.isnan(levels.dbfs), _UNMEASURED, np.rint(10 * levels.dbfs.clip(-3000, 3000))).astype("<i2")
    return zlib.compress(tenths.view(np.uint8).reshape(-1, 2).T.tobytes())


def unpack(first_step: int, packed: bytes) -> Levels:
    planes = np.frombuffer(zlib.decompressobj().decompress(packed, 2 * MOST_STEPS), np.uint8).reshape(2, -1)
    tenths = (planes[1].astype(np.uint16) << 8 | planes[0]).view(np.int16)
    return Levels(first_step, np.where(tenths == _UNMEASURED, np.float32(np.nan), tenths / np.float32(10)))


def tables_in(connection: sqlite3.Connection) -> set[str]:
    return {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}


def uri_of(absolute: PurePath) -> str:
    """SQLite refuses a URI that names a host, so a Windows share's server must stay in the path."""
    return f"file:///{quote(os.fsencode(absolute.as_posix().removeprefix('/')), safe='/:')}"


def _connect(address: str) -> sqlite3.Connection:
    connection = sqlite3.connect(address, _WAIT_S, isolation_level=None, check_same_thread=False, uri=True)
    connection.execute("PRAGMA trusted_schema = OFF")
    return connection


def _is_empty(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def _require_ours(connection: sqlite3.Connection, path: Path) -> None:
    if _is_empty(connection):
        raise RecordingError(f"{path} holds no sweeps yet.")
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise RecordingError(f"{path} is another program's database, and not a survey log.")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) not in (FIRST_VERSION, VERSION):
        raise RecordingError(f"{path} is a survey log of version {version}, from a later release.")
    tables = tables_in(connection)
    if missing := {statement.split()[2] for statement in _TABLES if statement.startswith("CREATE TABLE")} - tables:
        raise RecordingError(f"{path} is damaged: it has no table of {min(missing)}.")
