"""Runs `report`."""

import argparse

from workbench.cli import options, output
from workbench.jobs.report.job import write_report
from workbench.jobs.report.wording import clipping_caution
from workbench.storage.scan.log_reader import LogReader


def run(args: argparse.Namespace) -> None:
    options.require_new(args.output, args.overwrite)
    kind = args.kind or ("csv" if args.output.suffix.lower() == ".csv" else "html")
    with LogReader(args.log) as reader, output.Progress() as progress:
        write_report(reader, args.output, kind, args.dbm_offset, progress)
        if caution := clipping_caution(reader.summary()):
            output.warn(caution)
    if kind == "wwb" and args.dbm_offset is None:
        output.warn("The levels are dBFS, and Wireless Workbench will take them for dBm. See --dbm-offset.")
    print(output.printable(f"Wrote {args.output}."))
