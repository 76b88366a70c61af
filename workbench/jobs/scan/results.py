"""What a sweep comes to, and its lines of text, JSON and CSV."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from workbench.jobs.report.wording import EMITTER_COLUMNS, brevity, emitter_cells, snr_text
from workbench.jobs.whitespace.baseline import Baseline
from workbench.jobs.whitespace.dbm import DBFS, LevelScale
from workbench.sources.plan_file import Channel
from workbench.storage.export.tables import GrowingCsv
from workbench.storage.metadata.fields import format_timestamp
from workbench.storage.scan.sweep import ChannelReading, Emitter, Levels, Setup, Sweep
from workbench.units import format_frequency

NOT_VACANT = '"none" means that nothing was found, not that the channel is free.'
_CHANNEL_KEYS = "sweep channel verdict pilot_hz statistic level_dbfs harmonic_hz time standard limit brief level_dbm"
_EMITTER_KEYS = "sweep time lower_hz upper_hz peak_hz snr_db standard brief duration_s"

Record = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class ChannelResult:
    channel: Channel
    verdict: Literal["pilot", "energy", "none"]  # "none" is not vacant: it is only that nothing was found
    pilot_hz: float | None = None
    statistic: float | None = None  # T round the pilot's place, in a channel that has one
    level_dbfs: float  # in 1 kHz, inside the channel
    harmonic_hz: float | None = None  # a harmonic of the dongle's crystal, which was not counted
    time: datetime
    emitters: tuple[Emitter, ...] = ()
    limit: str  # in words, how weak a signal would have been found

    def level_on(self, scale: LevelScale) -> float:
        return self.level_dbfs + float(scale.offset_at(self.channel.center_hz))

    @property
    def standard(self) -> str | None:
        return next((emitter.standard for emitter in self.emitters if emitter.standard), None)

    @property
    def is_brief(self) -> bool:
        """Whether all that was found is bursts."""
        return self.verdict == "energy" and all(emitter.is_brief for emitter in self.emitters)


@dataclass(frozen=True, kw_only=True, eq=False)
class SweepFindings:
    spans: tuple[tuple[float, float], ...]  # as far as the sweep got
    levels: Levels
    threshold: Levels | None
    channels: tuple[ChannelResult, ...]
    emitters: tuple[Emitter, ...]
    limit: str

    def as_sweep(self, setup: Setup, time: datetime, seconds: float) -> Sweep:
        return Sweep(
            setup=setup,
            time=time,
            seconds=seconds,
            spans=self.spans,
            levels=self.levels,
            threshold=self.threshold,
            channels=tuple(map(_reading, self.channels)),
            emitters=self.emitters,
        )


def _reading(result: ChannelResult) -> ChannelReading:
    return ChannelReading(
        name=str(result.channel.name),
        lower_hz=result.channel.lower_hz,
        upper_hz=result.channel.upper_hz,
        verdict=result.verdict,
        standard=result.standard,
        level_dbfs=result.level_dbfs,
        limit=result.limit,
    )


def records_of(
    findings: SweepFindings, sweep: int, time: datetime, baseline: Baseline | None = None, scale: LevelScale = DBFS
) -> list[Record]:
    """One for each channel, or with no channels one for each emitter."""
    if not findings.channels:
        when = {"sweep": sweep, "time": format_timestamp(time)}
        return [_emitter_record(each, baseline) | when for each in findings.emitters]
    return [
        {
            "channel": result.channel.name,
            "verdict": result.verdict,
            "pilot_hz": round(result.pilot_hz) if result.pilot_hz else None,
            "statistic": None if result.statistic is None else round(result.statistic, 3),
            "level_dbfs": round(result.level_dbfs, 1),
            "harmonic_hz": round(result.harmonic_hz) if result.harmonic_hz else None,
            "time": format_timestamp(result.time),
            "sweep": sweep,
            "standard": result.standard,
            "emitters": [_emitter_record(each, baseline) for each in result.emitters],
            "limit": result.limit,
            "brief": result.is_brief,
            "level_dbm": round(result.level_on(scale), 1) if scale.is_measured else None,
        }
        | ({"new": any(map(baseline.lacks, result.emitters))} if baseline else {})
        for result in findings.channels
    ]


def _emitter_record(emitter: Emitter, baseline: Baseline | None) -> Record:
    hertz = {name: round(getattr(emitter, name)) for name in ("lower_hz", "upper_hz", "peak_hz")}
    timing = {"brief": emitter.is_brief, "duration_s": emitter.duration_s and round(emitter.duration_s, 6)}
    novelty = {"new": baseline.lacks(emitter)} if baseline else {}
    return hertz | {"snr_db": round(emitter.snr_db, 1), "standard": emitter.standard} | timing | novelty


def csv_of_records(of_channels: bool, path: Path, has_baseline: bool = False) -> GrowingCsv:
    return GrowingCsv(path, (_CHANNEL_KEYS if of_channels else _EMITTER_KEYS).split() + ["new"] * has_baseline)


def table_of(findings: SweepFindings, baseline: Baseline | None, scale: LevelScale) -> list[Sequence[str]]:
    if findings.channels:
        headings = "Channel", "Verdict", "T", "Pilot", f"{scale.unit}/kHz", "Crystal harmonic", "Found"
        return [headings, *(_channel_row(each, baseline, scale) for each in findings.channels)]
    rows = [[*emitter_cells(each), _mark(each, baseline)] for each in findings.emitters]
    return [(*EMITTER_COLUMNS[:4], ""), *rows]


def _channel_row(result: ChannelResult, baseline: Baseline | None, scale: LevelScale) -> list[str]:
    pilot, harmonic = (
        format_frequency(round(hertz)) if hertz else "" for hertz in (result.pilot_hz, result.harmonic_hz)
    )
    statistic = "" if result.statistic is None else f"{result.statistic:.2f}"
    found = "; ".join(f"{_mark(each, baseline)} {_in_words(each)}".strip() for each in result.emitters)
    return [
        str(result.channel.name),
        result.verdict,
        statistic,
        pilot,
        f"{result.level_on(scale):.1f}",
        harmonic,
        found,
    ]


def _mark(emitter: Emitter, baseline: Baseline | None) -> str:
    return "NEW" if baseline and baseline.lacks(emitter) else ""


def _in_words(emitter: Emitter) -> str:
    name = emitter.standard or f"{emitter.peak_hz / 1e6:.3f} MHz"
    return f"{name} at {snr_text(emitter)}" + (f" ({brevity(emitter)})" if emitter.is_brief else "")
