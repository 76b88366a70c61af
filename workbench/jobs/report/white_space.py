"""Gaps, frequencies and alerts, in the words that the commands, the window and the report share."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from workbench.jobs.report.wording import local_time, scan_cautions
from workbench.jobs.whitespace.baseline import Baseline
from workbench.jobs.whitespace.choices import PRESETS, Needs
from workbench.jobs.whitespace.frequencies import Coordination, Frequency, megahertz
from workbench.jobs.whitespace.gaps import Gap, WhiteSpace
from workbench.sensing.scan.spans import Span, width_of
from workbench.storage.scan.sweep import Alert
from workbench.units import format_hertz

THE_LAW = "The law decides where you may transmit. This is not a licence, or a check of any database."
ALERT_COLUMNS = "When", "What"
_MOST_SPANS = 4  # named in one sentence


def gap_table(space: WhiteSpace | None) -> list[Sequence[str]]:
    """The headings come first."""
    rows = [
        [
            megahertz(gap.lower_hz),
            megahertz(gap.upper_hz),
            f"{(gap.upper_hz - gap.lower_hz) / 1e6:.3f}",
            f"{gap.level_db:.1f}",
            "levels only" * gap.levels_only,
        ]
        for gap in (space.gaps if space else ())
    ]
    return [("From (MHz)", "To (MHz)", "Width (MHz)", _worst(space.digest.unit if space else None), ""), *rows]


def frequency_table(result: Coordination | None) -> list[Sequence[str]]:
    """The headings come first."""
    rows = [
        [
            label,
            megahertz(each.frequency_hz),
            "" if each.level_db is None else f"{each.level_db:.1f}",
            "; ".join(each.clashes) or ("no clash" if each.kept else "levels only" * each.levels_only),
        ]
        for label, each in (labelled(result) if result else ())
    ]
    unit = next((each.unit for each in (*result.chosen, *result.kept)), None) if result else None
    return [("Use", "MHz", _worst(unit), ""), *rows]


def _worst(unit: str | None) -> str:
    return f"Worst ({unit})" if unit else "Worst level"


def labelled(result: Coordination) -> list[tuple[str, Frequency]]:
    chosen = [("spare" if each.spare else str(place), each) for place, each in enumerate(result.chosen, start=1)]
    return chosen + [("kept" if result.needs.count else "listed", each) for each in result.kept]


def record_of(result: Gap | Frequency) -> dict[str, Any]:
    return {name: round(value) if name.endswith("_hz") else value for name, value in asdict(result).items()}


def describe_needs(needs: Needs) -> str:
    title = next((f"{title}: each" for title, spacing in PRESETS.values() if spacing == needs.spacing), "Each")
    carrier, two, three = (f"{hertz / 1e3:g} kHz" for hertz in needs.spacing)
    return (
        f"{title} carrier must keep {carrier} from other carriers, {two} from products of two transmitters, "
        f"and {three} from products of three."
    )


def gap_cautions(space: WhiteSpace) -> list[str]:
    cautions = scan_cautions(space.digest)
    if holes := space.unmeasured:
        cautions.append(f"{in_words(holes)} was not measured, and is not counted as clear.")
    if not space.gaps:
        cautions.append("There is no gap.")
    return cautions


def shortfall(result: Coordination) -> str | None:
    needs, found = result.needs, len(result.chosen)
    if found < needs.count:
        return f"Room was found for only {found} of the {needs.count} frequencies. Widen the range or ease the spacing."
    if needs.count and found < needs.count + needs.spares:
        return f"All {needs.count} fit, with room for {found - needs.count} of the {needs.spares} spare(s)."
    return None


def frequency_cautions(result: Coordination) -> list[str]:
    """The clashes in a list that is only checked are its result, and no caution."""
    clashing = [each for each in result.kept if each.clashes and result.needs.count]
    named = [f"{megahertz(each.frequency_hz)} MHz, which is kept, is {'; '.join(each.clashes)}." for each in clashing]
    return [*filter(None, [shortfall(result)]), *named]


def baseline_cautions(baseline: Baseline, spans: Sequence[Span]) -> list[str]:
    cautions = ["The baseline has levels only, so a weak signal that it could not show counts as new."]
    holes = baseline.unmeasured_in(spans)
    unmeasured = [f"The baseline did not measure {in_words(holes)}, so anything there counts as new."] if holes else []
    return cautions * baseline.has_imports + unmeasured


def alert_text(alert: Alert) -> str:
    what = f"{alert.standard or 'a signal'} at {alert.peak_hz / 1e6:.3f} MHz"
    if alert.chosen_hz is None:
        return f"New: {what}, {format_hertz(alert.upper_hz - alert.lower_hz, 2)} wide."
    return f"On the chosen {megahertz(alert.chosen_hz)} MHz: {what}."


def alerts_notice(alerts: Sequence[Alert]) -> str:
    """Take those of one sweep. One on a chosen frequency matters most."""
    first = min(alerts, key=lambda each: each.chosen_hz is None)
    more = f" There are {len(alerts) - 1} more under Alerts." * (len(alerts) > 1)
    return f"{datetime.fromtimestamp(first.unix_time, UTC).astimezone():%H:%M:%S}  {alert_text(first)}{more}"


def alert_rows(alerts: Sequence[Alert]) -> list[list[str]]:
    """The newest first."""
    return [[local_time(datetime.fromtimestamp(each.unix_time, UTC)), alert_text(each)] for each in reversed(alerts)]


def in_words(spans: Sequence[Span], most: int = _MOST_SPANS) -> str:
    named = ", ".join(f"{lower / 1e6:.3f}–{upper / 1e6:.3f}" for lower, upper in spans[:most])
    more = f" and {len(spans) - most:,} more" * (len(spans) > most)
    return f"{named} MHz" if len(spans) == 1 else f"{format_hertz(width_of(spans))} in all ({named} MHz{more})"
