"""Runs `doctor`."""

import argparse

from workbench.cli import output
from workbench.jobs.system.doctor import examine


def run(args: argparse.Namespace) -> None:
    for diagnosis in examine():
        if args.json:
            output.print_json(vars(diagnosis))
        else:
            print(f"{'ok' if diagnosis.ok else 'PROBLEM':<8} {diagnosis.check:<9} {output.printable(diagnosis.detail)}")
