"""The report as one HTML page, with no scripts and nothing fetched."""

from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape

from workbench.bundled import VERSION
from workbench.jobs.report import figures, wording
from workbench.jobs.report.digest import Digest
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
"""


def page_for(reader: LogReader, digest: Digest, dbm_offset: float | None) -> str:
    summary, unit = digest.summary, "dBFS" if dbm_offset is None else "dBm"
    title = f"Band survey: {reader.path.stem}"
    first, last = (datetime.fromtimestamp(summary.sweeps[index].unix_time, UTC) for index in (0, -1))
    if dbm_offset is None:
        levels = "Levels are dBFS, relative to the receiver's full scale. They are not calibrated in dBm."
    else:
        levels = f"Levels are dBFS {dbm_offset:+g} dB, an offset given when this report was made, and are called dBm."
    if len({(each.receiver, each.gain_db) for each in summary.setups}) > 1:
        levels += " The receiver or its gain changed during the survey, so not all levels can be compared."
    caution = wording.clipping_caution(summary)
    body = [
        f"<h1>{escape(title)}</h1>",
        _paragraph(
            f"{len(summary.sweeps):,} sweep(s), from {wording.local_time(first)} to {wording.local_time(last)} "
            f"(UTC{last.astimezone():%z})."
        ),
        *(_paragraph(wording.describe_setup(each), "note") for each in summary.setups[-10:]),
        _paragraph(levels, "note"),
        *([_paragraph(caution, "caution")] if caution else []),
        "<h2>Spectrum</h2>",
        '<p class="note">The <b class="peak">peak</b> and the <b class="mean">mean</b> of all sweeps, and the latest '
        '<b class="threshold">threshold</b>. A broadcast can be named well below that.</p>',
        figures.spectrum_figure(digest, dbm_offset or 0.0, unit),
        "<h2>Every sweep</h2>",
        _paragraph("Darker is stronger, and grey was not measured. A row is the peak of its sweeps.", "note"),
        figures.waterfall_figure(digest),
        *_channels(reader, summary, dbm_offset),
        *_emitters(summary),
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


def _channels(reader: LogReader, summary: Summary, dbm_offset: float | None) -> list[str]:
    if not summary.channels:
        return []
    headings = [each if dbm_offset is None else each.replace("dBFS", "dBm") for each in wording.CHANNEL_COLUMNS]
    return [
        "<h2>Occupancy over time</h2>",
        _paragraph(
            "A row for each channel. It is blue wherever anything was found, and darker the more often.", "note"
        ),
        figures.occupancy_figure(reader, summary),
        "<h2>Channels, the quietest first</h2>",
        _paragraph(wording.NOT_FREE, "note"),
        _table(headings, wording.channel_rows(summary, dbm_offset or 0.0)),
    ]


def _emitters(summary: Summary) -> list[str]:
    shown = sorted(summary.emitters, key=lambda each: -each.seen)[:_MOST_EMITTERS]
    note = (
        "The duty cycle is the share of sweeps that found it. Its SNR is the latest, over the receiver's noise in the "
        "width given. A brief one is a burst that a sweep happened to catch, measured while it was on."
    )
    if len(shown) < len(summary.emitters):
        note += f" These are the {len(shown):,} seen most often; the CSV has all {len(summary.emitters):,}."
    rows = [wording.emitter_row(each) for each in sorted(shown, key=lambda each: each.latest.peak_hz)]
    table = [_paragraph(note, "note"), _table(wording.EMITTER_COLUMNS, rows)]
    return ["<h2>Emitters</h2>", *(table if rows else [_paragraph("None was found.")])]


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return "\n".join(["<table>", line(headings, "th"), *(line(row, "td") for row in rows), "</table>"])
