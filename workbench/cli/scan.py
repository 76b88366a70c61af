"""Step a live source through TV channels."""

import argparse
import itertools
import time
from dataclasses import replace
from pathlib import Path

from workbench.cli import options, output
from workbench.cli.interrupt import interruptible_feed
from workbench.errors import SettingsError, SourceError
from workbench.jobs.scan import (
    COLUMNS,
    NOT_VACANT,
    SCAN_GAIN_DB,
    SCAN_PFA,
    ChannelResult,
    Scanner,
    estimate_ppm,
    parse_channels,
    row_of,
    save_sweeps,
)
from workbench.sensing.settings import Settings
from workbench.sources.address import is_live
from workbench.sources.channels import channel_plan, plan_names
from workbench.sources.live import LiveStream


def configure(parser: options.Parser) -> None:
    options.add_source(parser)
    parser.add_argument("--channels", default="14-36", help="such as 14-36 (the default) or 7-13,20")
    parser.add_argument("--plan", default="us", choices=plan_names(), help="the channel plan (default us)")
    parser.add_argument("--pfa", type=options.PROBABILITY, default=SCAN_PFA, metavar="P", help="for a whole sweep")
    parser.add_argument("--repeat", type=options.COUNT, default=1, metavar="N", help="sweeps; 0 for until Ctrl+C")
    parser.add_argument("--interval", type=options.SECONDS, default=0.0, metavar="TIME", help="the wait between sweeps")
    parser.add_argument("--output", type=Path, metavar="CSV", help="also write every sweep to this file")
    options.add_overwrite(parser)
    options.add_json(parser)
    parser.checks.append(_check)


def _check(args: argparse.Namespace) -> None:
    parse_channels(args.channels, channel_plan(args.plan))
    Settings(pfa=args.pfa)
    if args.repeat < 0 or args.interval < 0 or not is_live(args.source):
        raise SettingsError("A scan needs a live SOURCE, and --repeat and --interval cannot be negative.")


def run(args: argparse.Namespace) -> None:
    if args.output:
        options.require_new(args.output, args.overwrite)
    request = options.request_from(args)
    output.flush_each_line()
    with interruptible_feed(replace(request, receiver={"gain_db": SCAN_GAIN_DB, **request.receiver})) as feed:
        assert feed.stream is not None
        try:
            _sweep_repeatedly(feed.stream, args)
        except SourceError:
            if feed.stream.error or not feed.stream.ended:
                raise
            output.warn("The scan was stopped before the end of a sweep.")


def _sweep_repeatedly(stream: LiveStream, args: argparse.Namespace) -> None:
    plan, log = channel_plan(args.plan), []
    channels = parse_channels(args.channels, plan)
    scanner = Scanner(stream, plan, channels, args.pfa)
    for sweep in range(args.repeat) if args.repeat else itertools.count():
        resume = time.monotonic() + args.interval * bool(sweep)
        while time.monotonic() < resume and not stream.ended:
            time.sleep(0.05)
        results: list[ChannelResult] = []
        try:
            with output.Progress() as progress:
                for results in filter(None, scanner.sweep()):
                    progress.show_share(len(results) / len(channels), f"channel {results[-1].channel}")
        finally:  # what a sweep found before it was cut short is still reported
            log.append(results)
            _report(results, sweep, args)
            if args.output and results:
                save_sweeps(log, args.output)
        if (error := estimate_ppm(results, plan)) is not None and abs(error) >= 1:
            output.tell(
                f"The pilots put the crystal {error:+.0f} ppm off. Use --ppm {round(stream.settings.ppm + error)}."
            )


def _report(results: list[ChannelResult], sweep: int, args: argparse.Namespace) -> None:
    if args.json:
        for result in results:
            output.print_json(vars(result) | {"sweep": sweep})
    elif results:
        output.print_table([COLUMNS, *map(row_of, results)])
        print(NOT_VACANT)
