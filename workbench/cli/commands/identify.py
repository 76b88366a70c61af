"""Runs `identify`."""

import argparse
import sys
from collections import Counter

from workbench.cli import inputs, output
from workbench.cli.interrupt import interruptible_input
from workbench.jobs.identify.identifier import Identification
from workbench.jobs.identify.job import IdentifyJob
from workbench.progress import unwatched
from workbench.sensing.tuning.settings import require_valid
from workbench.units import format_probability


def check(args: argparse.Namespace) -> None:
    inputs.watch_from(args)
    require_valid(pfa=args.pfa)


def run(args: argparse.Namespace) -> None:
    request, names = inputs.request_from(args), Counter[str | None]()
    output.flush_each_line()
    with interruptible_input(request, as_recorded=False) as job_input, output.Progress() as progress:
        channel = request.watch.channel if request.watch else None
        job = IdentifyJob(job_input, request.plan, channel, args.pfa, output.warn)
        if not args.json:
            print(f"{'Time (s)':>9}  {'p':<8}  {'Standard':<8}  Mode")
        for named in job.results(unwatched if job_input.stream or sys.stdout.isatty() else progress):
            names[named.standard] += 1
            if args.json:
                output.print_json({key: value for key, value in vars(named).items() if key != "evidence"})
            else:
                print(_row(named))
    if not args.json:
        found = (
            ", ".join(f"{name} in {count:,}" for name, count in names.most_common() if name) or "Nothing named in any"
        )
        print(f"{found} of {names.total():,} window(s), at P_FA {format_probability(args.pfa)} for each.")


def _row(named: Identification) -> str:
    remark = named.mode or (named.problem or "").replace("_", " ")
    return f"{named.time_s:9.3f}  {format_probability(named.p_value):<8}  {named.standard or '–':<8}  {remark}".rstrip()
