"""The report as one HTML page, with no scripts and nothing fetched."""

from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape

from workbench.bundled import VERSION
from workbench.jobs.report import figures, white_space, wording
from workbench.jobs.whitespace.digest import Digest
from workbench.jobs.whitespace.frequencies import Coordination
from workbench.jobs.whitespace.gaps import WhiteSpace
from workbench.storage.scan.log_reader import LogReader, Summary

_MOST_EMITTERS = 2000
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b2028; background: #fff;
  max-width: 1120px; margin: 2em auto; padding: 0 1em }
h2 { margin: 1.6em 0 .2em } p { margin: .3em 0 } svg { width: 100% } image { image-rendering: pixelated }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2em .8em .2em 0; border-bottom: 1px solid #dde1e6; overflow-wrap: anywhere }
.caution { color: #a33b00; font-weight: 600 }
.note { color: #59616c } text { font-size: 12px; fill: #39414c } .name { fill: #0a6b38; font-weight: 600 }
path, .frame { fill: none } .grid, .frame { stroke: #c9ced6; stroke-width: .6 } .channel { fill: #f0f3f7 }
.peak { stroke: #d9730d; color: #b55d05 } .mean { stroke: #1663b0; color: #1663b0 }
.threshold { stroke: #555; color: #555; stroke-dasharray: 4 3 }
.gap { fill: #2f9e5f; color: #1f7a46 } .carrier, .spare, .kept { stroke: #8a2be2; color: #8a2be2 }
.spare { stroke-dasharray: 2 3 } .kept { stroke: #39414c } .number { fill: #8a2be2 }
"""


def page_for(space: WhiteSpace, result: Coordination | None) -> str:
    digest, summary = space.digest, space.digest.summary
    title = f"Band survey: {', '.join(each.path.stem for each in digest.files[:5])}"
    latest = ', and the latest <b class="threshold">threshold</b>. A broadcast can be named well below that'
    cautions = white_space.gap_cautions(space)
    notes = dict.fromkeys(each.scale.note for each in digest.files if not each.scale.is_void)
    body = [
        f"<h1>{escape(title)}</h1>",
        _paragraph(f"{digest.spectra.sweeps:,} sweep(s){_period(digest.spectra.period)}."),
        *(_paragraph(wording.describe_setup(each), "note") for each in summary.setups[-10:]),
        *(_paragraph(f"{each.path.name}: a table in the form of {each.form}.", "note") for each in digest.imports),
        *(_paragraph(note, "note") for note in notes),
        *(_paragraph(caution, "caution") for caution in cautions),
        "<h2>Spectrum</h2>",
        '<p class="note">The <b class="peak">peak</b> and the <b class="mean">mean</b> of all sweeps'
        f'{latest * bool(summary.threshold)}. A bar marks each <b class="gap">gap</b>'
        f"""{', and a line each <b class="carrier">frequency</b>' * bool(result)}.</p>""",
        figures.spectrum_figure(space, result),
        *_frequencies(result),
        *_gaps(space),
        "<h2>Every sweep</h2>",
        _paragraph("Darker is stronger, and grey was not measured. A row is the peak of its sweeps.", "note"),
        figures.waterfall_figure(digest.spectra),
        *_channels(digest),
        *_emitters(digest),
        *_alerts(summary),
        _paragraph(f"Made by scs-workbench {VERSION}. Names are the software's own judgement.", "note"),
    ]
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    head = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style>",
    ]
    return "\n".join([*head, *body, "</html>\n"])


def _period(period: tuple[float, float] | None) -> str:
    if period is None:
        return ""
    first, last = (datetime.fromtimestamp(each, UTC) for each in period)
    return f", from {wording.local_time(first)} to {wording.local_time(last)} (UTC{last.astimezone():%z})"


def _frequencies(result: Coordination | None) -> list[str]:
    if result is None:
        return []
    headings, *rows = white_space.frequency_table(result)
    shortfall = [_paragraph(each, "caution") for each in [white_space.shortfall(result)] if each]
    scans = ", ".join(each.path.name for each in result.space.digest.files)
    basis = f"They rest on {result.space.digest.spectra.sweeps:,} sweep(s), in {scans}."
    needs = _paragraph(f"{white_space.describe_needs(result.needs)} {basis}", "note")
    return ["<h2>Frequencies</h2>", needs, *shortfall, _table(headings, rows)]


def _gaps(space: WhiteSpace) -> list[str]:
    headings, *rows = white_space.gap_table(space)
    limits = space.limits
    note = f"No signal was seen in these, or within {limits.guard_hz / 1e3:g} kHz of them."
    note += f" They are sought in {white_space.in_words(limits.ranges)}." if limits.ranges else ""
    note += f" {white_space.in_words(limits.excluded)} is excluded." if limits.excluded else ""
    return ["<h2>Gaps</h2>", _paragraph(white_space.THE_LAW), _paragraph(note, "note"), _table(headings, rows)]


def _channels(digest: Digest) -> list[str]:
    if not digest.summary.channels:
        return []
    pictures = []
    for scan in (each for each in digest.files if each.summary.channels):
        with LogReader(scan.path) as reader:
            name = [_paragraph(scan.path.name)] * (len(digest.files) > 1)
            pictures += [*name, figures.occupancy_figure(reader, scan.summary)]
    return [
        "<h2>Occupancy over time</h2>",
        _paragraph(
            "A row for each channel. It is blue wherever anything was found, and darker the more often.", "note"
        ),
        *pictures,
        "<h2>Channels, the quietest first</h2>",
        _paragraph(wording.NOT_FREE, "note"),
        _table(wording.channel_columns(digest.unit), wording.channel_rows(digest.summary)),
    ]


def _alerts(summary: Summary) -> list[str]:
    rows = white_space.alert_rows(summary.alerts[-_MOST_EMITTERS:])
    return ["<h2>Alerts, the newest first</h2>", _table(white_space.ALERT_COLUMNS, rows)] if rows else []


def _emitters(digest: Digest) -> list[str]:
    summary = digest.summary
    shown = sorted(summary.emitters, key=lambda each: -each.seen)[:_MOST_EMITTERS]
    note = (
        "The duty cycle is the share of sweeps that found it. Its SNR is the latest, over the receiver's noise in the "
        "width given. A brief one is a burst that a sweep happened to catch, measured while it was on."
    )
    if len(shown) < len(summary.emitters):
        note += f" These are the {len(shown):,} seen most often; the CSV has all {len(summary.emitters):,}."
    rows = [wording.emitter_row(each) for each in sorted(shown, key=lambda each: each.latest.peak_hz)]
    rows += map(wording.imported_row, digest.imported_signals[:_MOST_EMITTERS])
    table = [*[_paragraph(note, "note")] * bool(shown), _table(wording.EMITTER_COLUMNS, rows)]
    return ["<h2>Emitters</h2>", *(table if rows else [_paragraph("None was found.")])]


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return "\n".join(["<table>", line(headings, "th"), *(line(row, "td") for row in rows), "</table>"])
