"""Runs `info`."""

import argparse
from collections.abc import Callable
from typing import Any

from workbench.cli import inputs, output
from workbench.jobs.opening.info import describe
from workbench.jobs.opening.verify import schema_complaint, verify_checksum
from workbench.storage.opening.open_path import open_with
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


@inputs.reading_pipes_whole("file")
def run(args: argparse.Namespace) -> None:
    recording = open_with(args.file, inputs.overrides_from(args))
    for note in recording.notes:
        output.warn(note)
    facts = describe(recording)
    if args.verify:
        if complaint := schema_complaint(recording):
            output.warn(complaint)
        with output.Progress("checking") as progress:
            verify_checksum(recording, progress)
        output.tell("The samples match core:sha512.")
    if args.json:
        output.print_json(facts)
    else:
        output.print_facts(
            {label: "not stated" if facts[key] is None else show(facts[key]) for key, (label, show) in _LINES.items()}
            | ({"Recordings": ", ".join(recording.members)} if recording.members else {})
        )
