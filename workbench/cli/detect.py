"""Print the detector's decisions on a source."""

import argparse
from collections.abc import Iterable

from workbench.cli import options, output
from workbench.cli.interrupt import interruptible_feed
from workbench.jobs.detect import DetectJob
from workbench.sensing.detector import Decision
from workbench.units import format_hertz, format_offset, format_probability, format_seconds


def configure(parser: options.Parser) -> None:
    options.add_source(parser)
    options.add_tuning_options(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    with interruptible_feed(options.request_from(args)) as feed:
        _report(DetectJob(feed, output.warn), args)


def _report(job: DetectJob, args: argparse.Namespace) -> None:
    if job.timeline.live:
        output.flush_each_line()
    watching = f"Watching {job.watch.describe(next(iter(job.offsets)).center_hz)}"
    if job.watch_reason:
        output.tell(f"{watching}: {job.watch_reason}. Choose another with --frequency, --offset or --channel.")
    if args.json:
        for decision in job:
            output.print_json(vars(decision))
        return
    plan = job.plan
    if not job.watch_reason:
        print(watching)
    print(
        f"N {plan.fft_size}, K {plan.half_bins}, bins of {format_hertz(plan.bin_width)}, "
        f"{format_seconds(plan.sensing_time)} a decision, {plan.settings.threshold} γ "
        f"for P_FA {format_probability(plan.settings.pfa)}"
    )
    _print_table(job)


def _print_table(decisions: Iterable[Decision]) -> None:
    print(f"{'time (s)':>11} {'T':>9} {'γ':>8}  verdict")
    judged = detected = skipped = 0
    for decision in decisions:
        if decision.statistic is None or decision.peak_offset_hz is None:
            skipped += 1
            statistic, verdict = "-", f"not judged ({decision.problem})"
        else:
            judged += 1
            detected += decision.detected
            statistic = f"{decision.statistic:.3f}"
            verdict = f"DETECTED at {format_offset(decision.peak_offset_hz)}" if decision.detected else "-"
        print(f"{decision.time_s:11.4f} {statistic:>9} {decision.threshold:8.3f}  {verdict}")
    print(f"Detected in {detected} of {judged} decisions" + (f"; {skipped} not judged." if skipped else "."))
