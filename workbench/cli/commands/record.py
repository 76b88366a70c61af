"""Runs `record`."""

import argparse
from collections.abc import Generator
from contextlib import closing

from workbench.cli import inputs, output
from workbench.cli.interrupt import interruptible_input
from workbench.errors import SettingsError, WorkbenchError
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.record.defaults import SIGNAL_FALSE_PER_HOUR
from workbench.jobs.record.job import make_recorder, record, record_signals
from workbench.jobs.record.recorder import Recorder, require_disk_limit
from workbench.jobs.record.trigger import Rolls
from workbench.jobs.record.wording import files_of, limit_reached
from workbench.storage.disk.space import free_bytes
from workbench.storage.record.pair_writer import require_writable
from workbench.units import format_bytes


def check(args: argparse.Namespace) -> None:
    _rolls_from(args)  # which refuses values that cannot work
    require_disk_limit(args.disk_limit)
    if args.on_signal and args.trigger_after is not None:
        raise SettingsError("--trigger-after counts the detector's decisions, so it goes with --on-detection.")


def run(args: argparse.Namespace) -> None:
    require_writable(args.output, args.overwrite)
    if args.on_signal and args.pfa is not None:
        output.warn("--pfa is only stored, for the detector. --false-per-hour says how often noise may trigger.")
    with interruptible_input(inputs.request_from(args)) as job_input, output.Progress() as progress:
        recorder = make_recorder(job_input, args.output, args.overwrite, args.disk_limit)
        try:
            with closing(_steps(job_input, recorder, args)) as steps:
                for _ in steps:
                    if progress.due():
                        free = free_bytes(args.output.parent)
                        progress.show(_summary(recorder) + (f", {format_bytes(free)} free" if free is not None else ""))
        except WorkbenchError as error:
            kept = f" Kept {_summary(recorder)} in {files_of(recorder)}." if recorder.paths else ""
            raise WorkbenchError(f"{error}{kept}") from error
    if recorder.lost_samples:
        output.warn(f"{recorder.lost_samples:,} samples were lost. The metadata marks where.")
    if recorder.is_full:
        output.warn(limit_reached(recorder))
    _report(recorder, job_input, args)


def _steps(job_input: JobInput, recorder: Recorder, args: argparse.Namespace) -> Generator[None, None, None]:
    if args.on_signal:
        false_per_hour = args.false_per_hour or SIGNAL_FALSE_PER_HOUR
        yield from record_signals(job_input, recorder, _rolls_from(args), false_per_hour, output.warn)
    else:
        yield from record(job_input, recorder, _rolls_from(args) if args.on_detection else None, output.warn)


def _report(recorder: Recorder, job_input: JobInput, args: argparse.Namespace) -> None:
    if args.json:
        paths, count = list(map(str, recorder.paths)), recorder.bytes_written // job_input.first.format.sample_bytes
        output.print_json(
            {"path": paths[0] if paths else None, "sample_count": count, "lost_samples": recorder.lost_samples}
            | {"paths": paths, "signals": recorder.signals, "reached_limit": recorder.is_full}
        )
    elif recorder.paths:
        print(output.printable(f"Recorded {_summary(recorder)} in {files_of(recorder)}"))
    elif recorder.is_full:
        print("The limit left no room, so nothing was recorded.")
    else:
        print(f"Nothing {'appeared' if args.on_signal else 'was detected'}, so nothing was recorded.")


def _rolls_from(args: argparse.Namespace) -> Rolls:
    return Rolls(args.pre_roll, args.post_roll, args.trigger_after)


def _summary(recorder: Recorder) -> str:
    signals = f", {recorder.signals:,} signal(s)" if recorder.signals else ""
    return f"{recorder.seconds:.2f} s, {format_bytes(recorder.bytes_written)}{signals}"
