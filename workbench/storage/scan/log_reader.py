"""What a log comes to: its emitters and channels over all sweeps, and its spectra."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError
from workbench.storage.scan import log_file
from workbench.storage.scan.sweep import Alert, ChannelReading, Emitter, Levels, Setup

_YEAR_3000 = 32_503_680_000


@dataclass(frozen=True)
class EmitterHistory:
    latest: Emitter
    first_seen: datetime
    last_seen: datetime
    seen: int  # sweeps
    looked: int  # sweeps that covered it
    is_on: bool  # in the last of those
    band_hz: tuple[float, float]  # all that it took up in any sweep

    @property
    def duty(self) -> float:
        return self.seen / max(self.seen, self.looked)


@dataclass(frozen=True)
class ChannelHistory:
    id: int
    latest: ChannelReading
    occupied: int  # sweeps
    looked: int
    mean_level_dbfs: float
    has_station: bool  # some sweep found a pilot or a named broadcast

    @property
    def duty(self) -> float:
        return self.occupied / self.looked


class SweepEntry(NamedTuple):
    id: int
    unix_time: float


class Clipping(NamedTuple):
    sweeps: int  # in which the input clipped
    lowest_hz: float  # of the tunings at which it did
    highest_hz: float


@dataclass(frozen=True, eq=False)
class Summary:
    sweeps: Sequence[SweepEntry]  # in order
    steps: range  # all that any sweep covers
    setups: Sequence[Setup]  # the latest last
    emitters: Sequence[EmitterHistory]  # by frequency
    channels: Sequence[ChannelHistory]  # likewise
    threshold: Levels | None  # the latest
    clipping: Clipping | None
    alerts: Sequence[Alert]  # in order

    @property
    def quietest(self) -> list[ChannelHistory]:
        """The channels, the least often occupied first and then the lowest in level."""
        return sorted(self.channels, key=lambda each: (each.duty, each.mean_level_dbfs))


class LogReader:
    def __init__(self, path: Path) -> None:
        self.path, self._connection = path, log_file.open_to_read(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def sweep_count(self) -> int:
        with log_file.explaining(self.path, "read"):
            return int(self._connection.execute("SELECT coalesce(max(id), 0) FROM sweeps").fetchone()[0])

    def summary(self) -> Summary:
        run = self._connection.execute
        with log_file.explaining(self.path, "read"), log_file.transaction(self._connection, "DEFERRED"):
            sweeps = [
                SweepEntry(number, float(at)) for number, at in run("SELECT id, unix_time FROM sweeps ORDER BY id")
            ]
            first, stop = run("SELECT min(first_step), max(first_step + steps) FROM sweeps WHERE steps").fetchone()
            steps = range(first or 0, stop or 0)
            if len(steps) > log_file.MOST_STEPS:
                raise RecordingError(f"{self.path} covers more than 6.5 GHz, which is past the limit.")
            others = "NULL"
            if "settings" in log_file.tables_in(self._connection):
                others = "(SELECT others FROM settings WHERE sweep = id)"
            setups = run(
                "SELECT receiver, sample_rate, gain_db, ppm, plan, quick, pfa, others, threshold_first_step, threshold "
                f"FROM setups JOIN (SELECT setup, {others} AS others, max(id) AS last FROM sweeps GROUP BY 1, 2) "
                "ON setup = id ORDER BY last"
            ).fetchall()
            threshold = log_file.unpack(*setups[-1][-2:]) if setups and setups[-1][-1] else None
            if not all(0 <= sweep.unix_time < _YEAR_3000 for sweep in sweeps):
                raise ValueError("a sweep has an impossible time")
            return Summary(
                sweeps,
                steps,
                [_setup(row[:-2]) for row in setups],
                self._emitters(),
                self._channels(),
                threshold,
                self._clipping(),
                self._alerts(),
            )

    def spectra(self, sweeps: Sequence[SweepEntry]) -> Iterator[Levels]:
        query = "SELECT first_step, levels FROM sweeps JOIN spectra ON sweep = id WHERE id = ?"
        with log_file.explaining(self.path, "read"):
            for sweep in sweeps:
                first_step, packed = self._connection.execute(query, (sweep.id,)).fetchall()[0]
                yield log_file.unpack(first_step, packed)

    def occupancy(self, channel: ChannelHistory) -> NDArray[np.int64]:
        """Return a row for each sweep that looked at it: the sweep's id, and 1 if it was occupied."""
        query = "SELECT sweep, verdict != 'none' FROM readings WHERE channel = ?"
        with log_file.explaining(self.path, "read"):
            return np.array(self._connection.execute(query, (channel.id,)).fetchall(), np.int64).reshape(-1, 2)

    def _clipping(self) -> Clipping | None:
        if "clippings" not in log_file.tables_in(self._connection):
            return None
        query = "SELECT count(*), min(lowest_hz), max(highest_hz) FROM clippings"
        sweeps, lowest_hz, highest_hz = self._connection.execute(query).fetchone()
        return Clipping(sweeps, float(lowest_hz), float(highest_hz)) if sweeps else None

    def _alerts(self) -> list[Alert]:
        if "alerts" not in log_file.tables_in(self._connection):
            return []
        rows = self._connection.execute(
            "SELECT unix_time, lower_hz, upper_hz, peak_hz, standard, chosen_hz "
            "FROM alerts JOIN sweeps ON sweep = id ORDER BY alerts.rowid"
        )
        return [
            Alert(float(at), float(lower), float(upper), float(peak), _text(standard), chosen and float(chosen))
            for at, lower, upper, peak, standard, chosen in rows
        ]

    def _emitters(self) -> list[EmitterHistory]:
        coverages = [
            ([(float(low), float(high)) for low, high in json.loads(spans)], count, last)
            for spans, count, last in self._connection.execute(
                "SELECT spans_hz, count, last FROM coverages JOIN "
                "(SELECT coverage, count(*) AS count, max(id) AS last FROM sweeps GROUP BY coverage) ON coverage = id"
            )
        ]
        duration = "NULL"
        if "bursts" in log_file.tables_in(self._connection):
            duration = "(SELECT duration_s FROM bursts WHERE emitter = e.id AND sweep = last)"
        rows = self._connection.execute(
            f"SELECT e.lower_hz, e.upper_hz, e.peak_hz, e.standard, s.snr_db, {duration}, "
            "a.unix_time, b.unix_time, seen, last, lowest, highest "
            "FROM (SELECT emitter, min(sweep) AS first, max(sweep) AS last, count(*) AS seen, "
            "min(lower_hz) AS lowest, max(upper_hz) AS highest FROM sightings GROUP BY emitter) AS t "
            "JOIN emitters AS e ON e.id = t.emitter JOIN sightings AS s ON s.emitter = e.id AND s.sweep = last "
            "JOIN sweeps AS a ON a.id = first JOIN sweeps AS b ON b.id = last ORDER BY e.peak_hz"
        )
        histories, newest = [], max((latest_id for *_, latest_id in coverages), default=0)
        for lower, upper, peak, standard, snr, duration_s, first_time, last_time, seen, last, lowest, highest in rows:
            latest = Emitter(
                lower_hz=float(lower),
                upper_hz=float(upper),
                peak_hz=float(peak),
                snr_db=float(snr),
                standard=_text(standard),
                duration_s=None if duration_s is None else float(duration_s),
            )
            looks = [(count, latest_id) for spans, count, latest_id in coverages if _would_find(spans, latest)]
            is_on = last >= max((latest_id for _, latest_id in looks), default=newest)
            times = datetime.fromtimestamp(first_time, UTC), datetime.fromtimestamp(last_time, UTC)
            looked, band_hz = sum(count for count, _ in looks), (float(lowest), float(highest))
            histories.append(EmitterHistory(latest, *times, seen, looked, is_on, band_hz))
        return histories

    def _channels(self) -> list[ChannelHistory]:
        rows = self._connection.execute(
            "SELECT id, name, lower_hz, upper_hz, reach, verdict, standard, level_dbfs, occupied, looked, mean, named "
            "FROM (SELECT channel, max(sweep) AS last, sum(verdict != 'none') AS occupied, count(*) AS looked, "
            "avg(level_dbfs) AS mean, max(verdict = 'pilot' OR standard IS NOT NULL) AS named "
            "FROM readings GROUP BY channel) AS t JOIN channels ON id = t.channel "
            "JOIN readings AS r ON r.channel = id AND r.sweep = last ORDER BY lower_hz"
        )
        histories = []
        for number, name, lower, upper, reach, verdict, standard, level, occupied, looked, mean, named in rows:
            latest = ChannelReading(
                name=str(name),
                lower_hz=float(lower),
                upper_hz=float(upper),
                verdict=str(verdict),
                standard=_text(standard),
                level_dbfs=float(level),
                limit=str(reach or ""),
            )
            histories.append(ChannelHistory(number, latest, occupied, looked, float(mean), bool(named)))
        return histories


def _would_find(spans: Sequence[tuple[float, float]], emitter: Emitter) -> bool:
    """A broadcast shows in any part of its band, such as the one place that a quick sweep searches."""
    return any(
        lower <= emitter.peak_hz <= upper
        or (emitter.is_broadcast and emitter.lower_hz < (lower + upper) / 2 < emitter.upper_hz)
        for lower, upper in spans
    )


def _setup(row: Sequence[Any]) -> Setup:
    receiver, rate, gain_db, ppm, plan, quick, pfa, others = row
    return Setup(
        receiver=str(receiver),
        sample_rate=float(rate),
        gain_db=None if gain_db is None else float(gain_db),
        ppm=float(ppm),
        plan=str(plan),
        quick=bool(quick),
        pfa=float(pfa),
        other_settings=str(others or "{}"),
    )


def _text(value: object) -> str | None:
    return None if value is None else str(value)
