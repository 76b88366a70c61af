"""Runs `report`."""

import argparse

from workbench.cli import inputs, output
from workbench.jobs.report.job import write_report


def run(args: argparse.Namespace) -> None:
    inputs.require_new(args.output, args.overwrite)
    kind = args.kind or ("csv" if args.output.suffix.lower() == ".csv" else "html")
    with output.Progress() as progress:
        cautions = write_report(args.scans, args.output, kind, args.dbm_offset, progress, args.limits)
    for caution in cautions:
        output.warn(caution)
    print(output.printable(f"Wrote {args.output}."))
