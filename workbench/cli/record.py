"""Record a source as SigMF, until --duration or Ctrl+C."""

import argparse
from pathlib import Path

from workbench.cli import options, output
from workbench.cli.interrupt import interruptible_feed
from workbench.errors import WorkbenchError
from workbench.jobs.record import make_recorder, record
from workbench.jobs.recorder import Recorder
from workbench.jobs.trigger import Rolls
from workbench.storage.writer import free_bytes, require_writable
from workbench.units import format_bytes


def configure(parser: options.Parser) -> None:
    options.add_source(parser)
    parser.add_argument("--output", required=True, metavar="NAME", type=Path, help="write NAME.sigmf-meta and -data")
    options.add_overwrite(parser)
    group = parser.add_argument_group("record on detection")
    group.add_argument("--on-detection", action="store_true", help="keep only the time around detections")
    group.add_argument("--pre-roll", type=options.SECONDS, default=1.0, metavar="TIME", help="before (default 1)")
    group.add_argument("--post-roll", type=options.SECONDS, default=1.0, metavar="TIME", help="after (default 1)")
    group.add_argument(
        "--trigger-after",
        type=options.COUNT,
        metavar="N",
        help="detections in a row that trigger (default: as many as noise gives under once an hour)",
    )
    options.add_tuning_options(parser)
    options.add_detector_options(parser)
    options.add_json(parser)
    parser.checks.append(_rolls_from)


def run(args: argparse.Namespace) -> None:
    require_writable(args.output, args.overwrite)
    with interruptible_feed(options.request_from(args)) as feed, output.Progress() as progress:
        recorder = make_recorder(feed, args.output, args.overwrite)
        try:
            for _ in record(feed, recorder, _rolls_from(args) if args.on_detection else None, output.warn):
                if progress.due():
                    free = free_bytes(args.output.parent)
                    progress.show(_summary(recorder) + (f", {format_bytes(free)} free" if free is not None else ""))
        except WorkbenchError as error:
            kept = f" Kept {_summary(recorder)} in {recorder.paths[-1]}." if recorder.paths else ""
            raise WorkbenchError(f"{error}{kept}") from error
    if recorder.lost_samples:
        output.warn(f"{recorder.lost_samples:,} samples were lost. The metadata marks where.")
    if args.json:
        path = str(recorder.paths[0]) if recorder.paths else None
        count = recorder.bytes_written // feed.first.format.sample_bytes
        output.print_json({"path": path, "sample_count": count, "lost_samples": recorder.lost_samples})
    elif recorder.paths:
        print(output.printable(f"Recorded {_summary(recorder)} in {recorder.paths[0]}"))
    else:
        print("Nothing was detected, so nothing was recorded.")


def _rolls_from(args: argparse.Namespace) -> Rolls:
    return Rolls(args.pre_roll, args.post_roll, args.trigger_after)


def _summary(recorder: Recorder) -> str:
    return f"{recorder.seconds:.2f} s, {format_bytes(recorder.bytes_written)}"
