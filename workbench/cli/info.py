"""Describe a recording."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from workbench.cli import options, output
from workbench.jobs.info import describe
from workbench.jobs.verify import schema_complaint, verify_checksum
from workbench.storage.opening import open_with
from workbench.units import format_frequency, format_rate, format_seconds

_LINES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "datatype": ("Datatype", str),
    "sample_rate": ("Sample rate", format_rate),
    "sample_count": ("Samples", "{:,}".format),
    "duration_s": ("Duration", format_seconds),
    "channels": ("Channels", str),
    "center_hz": ("Centre", format_frequency),
    "datetime": ("Recorded", str),
    "captures": ("Captures", str),
    "annotations": ("Annotations", str),
    "description": ("Description", str),
}


def configure(parser: options.Parser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a recording")
    parser.add_argument("--verify", action="store_true", help="check core:sha512 and the SigMF schema")
    options.add_source_options(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    recording = open_with(args.file, options.overrides_from(args))
    for note in recording.notes:
        output.warn(note)
    facts = describe(recording)
    if args.verify:
        if complaint := schema_complaint(recording):
            output.warn(complaint)
        with output.Progress() as progress:
            for share in verify_checksum(recording):
                progress.show_share(share, "checking")
        output.tell("The samples match core:sha512.")
    if args.json:
        output.print_json(facts)
    else:
        output.print_facts(
            {label: "not stated" if facts[key] is None else show(facts[key]) for key, (label, show) in _LINES.items()}
            | ({"Recordings": ", ".join(recording.members)} if recording.members else {})
        )
