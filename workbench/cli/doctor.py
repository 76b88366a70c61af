"""Check what the window and a dongle need."""

import argparse

from workbench.cli import options, output
from workbench.jobs.doctor import examine


def configure(parser: options.Parser) -> None:
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    for finding in examine():
        if args.json:
            output.print_json(vars(finding))
        else:
            print(f"{'ok' if finding.ok else 'PROBLEM':<8} {finding.check:<9} {output.printable(finding.detail)}")
