"""Runs `coordinate`."""

import argparse

from workbench.cli import output
from workbench.cli.commands.gaps import show, wants_a_page, white_space_for
from workbench.jobs.report import job
from workbench.jobs.report.white_space import frequency_cautions, frequency_table
from workbench.jobs.whitespace.frequencies import coordinate_in


def run(args: argparse.Namespace) -> None:
    space = white_space_for(args)
    with output.Progress("choosing") as progress:
        result = coordinate_in(space, args.needs, progress)
    for caution in frequency_cautions(result):
        output.warn(caution)
    if wants_a_page(args):
        job.write_page(space, result, args.output)
    elif args.output:
        job.write_frequencies(result, args.output)
    show(args, result.answer, frequency_table(result))
