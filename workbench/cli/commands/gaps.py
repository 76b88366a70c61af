"""Runs `gaps`."""

import argparse
from collections.abc import Sequence

from workbench.cli import inputs, output
from workbench.jobs.report import job
from workbench.jobs.report.white_space import THE_LAW, gap_cautions, gap_table, record_of
from workbench.jobs.whitespace.digest import Digester
from workbench.jobs.whitespace.frequencies import Frequency
from workbench.jobs.whitespace.gaps import Gap, WhiteSpace, white_space_in


def run(args: argparse.Namespace) -> None:
    space = white_space_for(args)
    if wants_a_page(args):
        job.write_page(space, None, args.output)
    elif args.output:
        job.write_gaps(space, args.output)
    show(args, space.gaps, gap_table(space))


def white_space_for(args: argparse.Namespace) -> WhiteSpace:
    if args.output:
        job.require_other_file(args.output, args.scans)
        inputs.require_new(args.output, args.overwrite)
    with output.Progress("reading") as progress:
        space = white_space_in(Digester(args.scans).whole(progress), args.limits)
    for caution in gap_cautions(space):
        output.warn(caution)
    return space


def wants_a_page(args: argparse.Namespace) -> bool:
    return bool(args.output) and args.output.suffix.lower() in (".html", ".htm")


def show(args: argparse.Namespace, results: Sequence[Gap | Frequency], table: Sequence[Sequence[str]]) -> None:
    if args.json:
        output.print_json(*map(record_of, results))
        output.tell(THE_LAW)
    else:
        if len(table) > 1:
            output.print_table(table)
        print(THE_LAW)
