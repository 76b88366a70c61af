"""A survey's tables, in the words that the window and the report share."""

from datetime import datetime

from workbench.jobs.whitespace.digest import Digest
from workbench.storage.scan.level_calibrations import Conditions
from workbench.storage.scan.log_reader import EmitterHistory, Summary
from workbench.storage.scan.sweep import Emitter, Setup
from workbench.units import format_hertz, format_probability, format_rate, format_seconds

EMITTER_COLUMNS = "Frequency", "Width", "What", "SNR", "Duty cycle", "First seen", "Last seen"
NOT_FREE = "A quiet channel is one where nothing was found. That does not make it free to use."


def local_time(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S}"


def emitter_cells(emitter: Emitter) -> list[str]:
    what = emitter.standard or brevity(emitter) or "unnamed"
    return [f"{emitter.peak_hz / 1e6:.3f} MHz", _width(emitter), what, snr_text(emitter)]


def brevity(emitter: Emitter) -> str | None:
    return None if emitter.duration_s is None else f"brief, {format_seconds(emitter.duration_s, 2)}"


def snr_text(emitter: Emitter) -> str:
    return f"{emitter.snr_db:z.0f} dB in {_width(emitter)}"


def emitter_row(history: EmitterHistory) -> list[str]:
    """A sweep catches a burst by luck, so how often it does is no duty cycle, and the last catch is not "on"."""
    is_brief = history.latest.is_brief
    return [
        *emitter_cells(history.latest),
        f"caught in {history.seen:,} sweep(s)" if is_brief else _share(history.seen, max(history.seen, history.looked)),
        local_time(history.first_seen),
        local_time(history.last_seen) + (", still on" if history.is_on and not is_brief else ""),
    ]


def imported_row(signal: Emitter) -> list[str]:
    frequency, width, _, snr = emitter_cells(signal)
    return [frequency, width, "levels only", snr, "", "", ""]


def channel_columns(unit: str) -> tuple[str, ...]:
    return "Rank", "Channel", "MHz", "Occupied", f"{unit}/kHz", "Last verdict", "Would have found"


def channel_rows(summary: Summary) -> list[list[str]]:
    """The quietest first."""
    return [
        [
            str(rank),
            each.latest.name,
            f"{each.latest.lower_hz / 1e6:g}–{each.latest.upper_hz / 1e6:g}",
            _share(each.occupied, each.looked),
            f"{each.mean_level_dbfs:.1f}",
            each.latest.standard or each.latest.verdict,
            each.latest.limit if each.latest.verdict == "none" else "",
        ]
        for rank, each in enumerate(summary.quietest, start=1)
    ]


def describe_setup(setup: Setup) -> str:
    facts = [setup.receiver, format_rate(setup.sample_rate)]
    facts += [
        "gain automatic or unknown" if setup.gain_db is None else f"gain {setup.gain_db:g} dB",
        f"{setup.ppm:g} ppm",
    ]
    facts += [f"plan: {setup.plan}" if setup.plan else "", "quick" if setup.quick else ""]
    return ", ".join(filter(None, [*facts, f"P_FA {format_probability(setup.pfa)} a sweep"]))


def scan_cautions(digest: Digest) -> list[str]:
    """What anyone who relies on these scans should know."""
    files, setups = digest.files, digest.summary.setups
    cautions = [clipping_caution(digest.summary), *(each.scale.caution for each in files)]
    if imports := digest.imports:
        names = f"{imports[0].path.name} has" if len(imports) == 1 else f"{len(imports)} of the scans have"
        cautions.append(f"{names} levels only: nothing is named, and a station under the noise is not seen.")
    if any(each.summary.setups and all(setup.quick for setup in each.summary.setups) for each in files):
        cautions.append("A quick survey sees only a part of each channel, and may miss a microphone even there.")
    if len({(each.form, each.scale.unit) for each in files}) > 1 and digest.unit != "dBm":
        cautions.append("The scans' levels are on different scales, so their peak is only a rough guide.")
    elif len(set(map(Conditions.of, setups))) > 1 and not all(each.scale.is_measured for each in files):
        cautions.append("The receiver or its gain changed during the survey, so not all levels can be compared.")
    return list(dict.fromkeys(filter(None, [*cautions, *(doubt for each in files for doubt in each.doubts)])))


def clipping_caution(summary: Summary) -> str | None:
    if (clipping := summary.clipping) is None:
        return None
    where = " to ".join(dict.fromkeys(f"{hertz / 1e6:.1f}" for hertz in (clipping.lowest_hz, clipping.highest_hz)))
    return (
        f"The input clipped in {clipping.sweeps:,} of {len(summary.sweeps):,} sweep(s), when tuned to {where} MHz. "
        "Some emitters may be false, and weak ones hidden."
    )


def _width(emitter: Emitter) -> str:
    return format_hertz(emitter.upper_hz - emitter.lower_hz, 2)


def _share(count: int, total: int) -> str:
    """Never round something seen down to nothing, or something missed up to always."""
    share = count / total
    percent = "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"
    return f"{percent} ({count:,} of {total:,})"
