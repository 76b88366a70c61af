"""Print the detector's decisions on a source."""

import argparse
import sys
from collections.abc import Iterable, Iterator

from workbench.cli import options, output
from workbench.cli.interrupt import interruptible_feed
from workbench.jobs.detect import DetectJob
from workbench.jobs.runs import RunCollector, annotations_for, require_annotatable, save_annotations
from workbench.sensing.detector import Decision
from workbench.storage.annotations import Placement
from workbench.storage.extension import DETECT_GENERATOR
from workbench.units import format_hertz, format_offset, format_probability, format_seconds


def configure(parser: options.Parser) -> None:
    options.add_source(parser)
    options.add_tuning_options(parser)
    options.add_detector_options(parser)
    options.add_annotate(parser, "runs of detections")
    parser.add_argument("--min-run", type=options.COUNT, default=1, metavar="N", help="the shortest run to annotate")
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    with interruptible_feed(options.request_from(args)) as feed:
        recording = require_annotatable(feed.recording) if args.annotate else None
        job = DetectJob(feed, output.warn)
        collector = RunCollector(job.plan, job.timeline)
        _report(job, _decisions(job, collector if recording else None), args)
        if recording:
            runs = [run for run in collector.runs if run.decisions >= args.min_run]
            fresh = annotations_for(runs, job.plan, job.watch, job.timeline, Placement(recording))
            save_annotations(recording, fresh, DETECT_GENERATOR, job.timeline)
            output.tell(f"Saved {len(fresh):,} annotation(s) in {recording.require_metadata().path}.")


def _decisions(job: DetectJob, collector: RunCollector | None) -> Iterator[Decision]:
    with output.Progress() as progress:
        for _, decisions in job.batches():
            if collector:
                collector.add(decisions)
            if not (job.timeline.live or sys.stdout.isatty()):
                progress.show_share(job.progress)
            yield from decisions


def _report(job: DetectJob, decisions: Iterable[Decision], args: argparse.Namespace) -> None:
    if job.timeline.live:
        output.flush_each_line()
    watching = f"Watching {job.watch.describe(next(iter(job.offsets)).center_hz)}"
    if job.watch_reason:
        output.tell(f"{watching}: {job.watch_reason}. Choose another with --frequency, --offset or --channel.")
    if args.json:
        for decision in decisions:
            output.print_json(vars(decision))
        return
    plan = job.plan
    rule = plan.settings.threshold if plan.settings.detector == "scs" else plan.settings.detector
    if not job.watch_reason:
        print(watching)
    print(
        f"N {plan.fft_size}, K {plan.half_bins}, bins of {format_hertz(plan.bin_width)}, "
        f"{format_seconds(plan.sensing_time)} a decision, {rule} γ "
        f"for P_FA {format_probability(plan.settings.pfa)}{' with a noise reference' * bool(plan.reference)}"
    )
    _print_table(decisions)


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
