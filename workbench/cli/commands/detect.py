"""Runs `detect`."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from workbench.cli import batches, inputs, output
from workbench.cli.interrupt import interruptible_input
from workbench.jobs.detect.annotating import DetectionAnnotator
from workbench.jobs.detect.batch import Batch, FileResult
from workbench.jobs.detect.events import Event
from workbench.jobs.detect.job import DetectJob, jobs_for
from workbench.progress import unwatched
from workbench.sensing.decision import Decision
from workbench.sources.devices.registry import is_live
from workbench.units import format_hertz, format_offset, format_probability, format_seconds


def run(args: argparse.Namespace) -> None:
    first, *others = args.source
    with output.outliving_the_reader(args.annotate):
        if others or (not is_live(first) and Path(first).is_dir()):
            _run_batch(args)
        else:
            _run_one(args, first)


def _run_one(args: argparse.Namespace, source: str) -> None:
    with interruptible_input(inputs.request_from(args, source)) as job_input:
        jobs = jobs_for(job_input, output.warn, may_fork=True)
        annotator = DetectionAnnotator(job_input, _shortest_run(args)) if args.annotate else None
        if job_input.stream:
            output.flush_each_line()
        for job in jobs:
            if job.watch_reason:
                output.tell(
                    f"Watching {job.watching}: {job.watch_reason}. Choose with --frequency, --offset or --channel."
                )
            results = _results(job, annotator, with_events=args.events or args.annotate)
            if args.json:
                for decisions, events in results:
                    _print_json(events if args.events else decisions, None if job_input.stream else source)
            elif args.events:
                _print_heading(job)
                _print_events(chain.from_iterable(events for _, events in results))
            else:
                _print_heading(job)
                _print_table(chain.from_iterable(decisions for decisions, _ in results))
        if annotator:
            output.tell(annotator.save())


def _shortest_run(args: argparse.Namespace) -> int | None:
    return None if args.min_run is None else max(1, args.min_run)


def _results(
    job: DetectJob, annotator: DetectionAnnotator | None, with_events: bool
) -> Iterator[tuple[list[Decision], list[Event]]]:
    with output.Progress() as progress:
        for step in job.steps(checkpoint=unwatched if job.timeline.live or sys.stdout.isatty() else progress):
            events = job.events_in(step) if with_events else []
            if annotator:
                annotator.add(job, step, events)
            yield step.decisions, events


def _run_batch(args: argparse.Namespace) -> None:
    paths, failures = batches.listed(args.source)
    batch = Batch(paths, inputs.request_from(args, "."), args.annotate, _shortest_run(args))
    with output.Progress(f"of {len(paths)} files") as progress:
        for result in batch.results(progress):
            progress.show("")
            failures += result.error is not None
            _print_result(result, args.json, args.events)
    batches.require_no_failure(failures)


def _print_result(result: FileResult, as_json: bool, as_events: bool) -> None:
    for warning in result.warnings:
        output.warn(f"{result.path}: {warning}")
    if result.saved:
        output.tell(result.saved)
    if result.error:
        output.tell(f"{result.path}: {result.error}")
    elif as_json:
        _print_json(result.events if as_events else result.decisions, result.path)
    elif as_events:
        print(output.printable(f"{result.path}:"))
        _print_events(result.events)
    else:
        print(output.printable(f"{result.path}: {_summary(*_tally(result.decisions))}"))


def _print_json(results: Iterable[Decision | Event], file: str | None) -> None:
    output.print_json(*(vars(result) | {"file": file} for result in results))


def _print_heading(job: DetectJob) -> None:
    plan, settings = job.plan, job.plan.settings
    rule = settings.threshold if settings.detector == "scs" else settings.detector
    if not job.watch_reason:
        print(f"Watching {job.watching}")
    reference = ", self-calibrated" if job.calibration else " with a noise reference" if job.pipeline.floor else ""
    print(
        f"N {plan.fft_size}, K {plan.half_bins}, bins of {format_hertz(plan.bin_width)}, "
        f"{format_seconds(plan.sensing_time)} a decision, {rule} γ for P_FA {format_probability(settings.pfa)}"
        + reference
    )


def _print_table(decisions: Iterable[Decision]) -> None:
    def printed() -> Iterator[Decision]:
        for decision in decisions:
            if decision.statistic is None or decision.peak_offset_hz is None:
                statistic, verdict = "-", f"not judged ({decision.problem})"
            else:
                statistic = f"{decision.statistic:.4f}"
                verdict = f"DETECTED at {format_offset(decision.peak_offset_hz)}" if decision.detected else "-"
            present = "yes" if decision.present else "-"
            print(f"{decision.time_s:11.4f} {statistic:>10} {decision.threshold:9.4f}  {present:<7}  {verdict}")
            yield decision

    print(f"{'time (s)':>11} {'T':>10} {'γ':>9}  present  this decision")
    print(_summary(*_tally(printed())))


def _print_events(events: Iterable[Event]) -> None:
    print(f"{'from (s)':>11} {'for (s)':>10} {'line at':>14} {'over floor':>11} {'SNR if ATSC':>12}")
    count = 0
    for event in events:
        count += 1
        line, snr = ("-" if level is None else f"{level:.1f} dB" for level in (event.line_db, event.snr_db))
        offset, doubt = format_offset(event.peak_offset_hz), "  steady: not seen to come on" if event.steady else ""
        print(f"{event.time_s:11.3f} {event.duration_s:10.3f} {offset:>14} {line:>11} {snr:>12}{doubt}")
    print(f"{count} event(s).")


def _tally(decisions: Iterable[Decision]) -> tuple[int, int, int]:
    detected = judged = skipped = 0
    for decision in decisions:
        detected += decision.detected
        judged += decision.problem is None
        skipped += decision.problem is not None
    return detected, judged, skipped


def _summary(detected: int, judged: int, skipped: int) -> str:
    return f"Detected in {detected} of {judged} decisions" + (f"; {skipped} not judged." if skipped else ".")
