"""Runs `scan`."""

import argparse
import itertools
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from workbench.cli import inputs, output
from workbench.cli.interrupt import interruptible_input
from workbench.errors import RecordingError, SettingsError, SourceError
from workbench.jobs.report.job import require_other_file
from workbench.jobs.report.white_space import baseline_cautions
from workbench.jobs.scan.known_level import KnownLevel, Measured
from workbench.jobs.scan.results import NOT_VACANT, csv_of_records, records_of, table_of
from workbench.jobs.scan.survey import Outcome, Survey, fix_the_gain
from workbench.jobs.scan.target import Target
from workbench.jobs.whitespace.baseline import Baseline, Lookout
from workbench.jobs.whitespace.dbm import DBFS, scale_for
from workbench.jobs.whitespace.digest import Digester
from workbench.sensing.tuning.settings import require_valid
from workbench.sources.devices.pipe import is_pipe
from workbench.sources.devices.registry import is_live
from workbench.sources.live.stream import LiveStream
from workbench.storage.scan.level_calibrations import Conditions
from workbench.storage.scan.log_writer import LogWriter

_GRACE_S = 3.0  # past --duration, for a first sweep that has nothing to report yet


def check(args: argparse.Namespace) -> None:
    _target(args)
    require_valid(pfa=args.pfa)
    if args.repeat < 0 or args.interval < 0 or not is_live(args.source) or is_pipe(args.source):
        raise SettingsError("A scan needs a receiver that it can tune, and --repeat and --interval cannot be negative.")
    if args.range and args.quick:
        raise SettingsError("--quick looks at one place in each channel, so it cannot go with --range.")
    if args.log and args.output and args.log.resolve() == args.output.resolve():
        raise SettingsError("--log and --output need two different files.")
    if args.known_level is not None:
        KnownLevel.parse(args.known_level)
        if args.quick or args.repeat != 1 or args.log or args.output or args.baseline:
            raise SettingsError("--known-level cannot go with --quick, --repeat, --log, --output or --baseline.")


def run(args: argparse.Namespace) -> None:
    if args.output:
        require_other_file(args.output, args.baseline)
        inputs.require_new(args.output, args.overwrite)
    baseline = _baseline(args)
    request = inputs.request_from(args)
    if args.log and args.repeat != 1 and request.reconnect_s is None:  # nobody is there to start it again
        request = replace(request, reconnect_s=math.inf)
    output.flush_each_line()
    with ExitStack() as stack:
        stack.enter_context(output.outliving_the_reader(bool(args.log or args.output)))
        log = stack.enter_context(LogWriter(args.log)) if args.log else None
        stream = stack.enter_context(interruptible_input(replace(request, duration_s=None))).stream
        assert stream is not None
        if "gain_db" not in request.receiver:
            fix_the_gain(stream)
        if args.known_level is None:
            _Scan(args, stream, log, baseline).run(request.duration_s or math.inf)
        else:
            _measure(KnownLevel.parse(args.known_level), stream, args.json)


def _baseline(args: argparse.Namespace) -> Baseline | None:
    if not args.baseline:
        return None
    with output.Progress("reading the baseline") as progress:
        baseline = Baseline(digest := Digester(args.baseline).whole(progress))
    doubts = [doubt for each in digest.files for doubt in each.doubts]
    for caution in doubts + baseline_cautions(baseline, _target(args).spans):
        output.warn(caution)
    return baseline


def _measure(known: KnownLevel, stream: LiveStream, as_json: bool) -> None:
    with output.Progress("measuring") as progress:
        for step in known.measuring(stream):
            if isinstance(step, float):
                progress(step, 1)
    assert isinstance(step, Measured)
    if as_json:
        output.print_json({"frequency_hz": round(known.hertz), "level_dbm": known.dbm, "level_dbfs": step.dbfs})
    else:
        print(output.printable(step.in_words))


def _target(args: argparse.Namespace) -> Target:
    return Target.of_range(args.range) if args.range is not None else Target.of_channels(args.plan, args.channels)


class _Scan:
    def __init__(
        self, args: argparse.Namespace, stream: LiveStream, log: LogWriter | None, baseline: Baseline | None
    ) -> None:
        self._args, self._stream, self._log = args, stream, log
        self._lookout, self._scale = Lookout(baseline), DBFS
        self._survey = Survey(stream, _target(args), args.pfa, args.quick)
        self._table = csv_of_records(bool(_target(args).channels), args.output, bool(baseline)) if args.output else None

    def run(self, duration_s: float) -> None:
        args, deadline = self._args, time.monotonic() + duration_s
        try:
            for number in range(args.repeat) if args.repeat else itertools.count():
                resume = time.monotonic() + (args.interval if number else 0)
                while time.monotonic() < min(resume, deadline) and not self._stream.ended:
                    time.sleep(0.05)
                if number and time.monotonic() >= deadline:
                    break
                self._sweep(number, deadline)
        except SourceError:
            if self._stream.error or not self._stream.ended:
                raise
            output.warn("The scan was stopped before the end of a sweep.")
        finally:
            if self._log and self._log.waiting:
                _flush_at_last(self._log.flush, f"{len(self._log.waiting):,} of the sweeps")
            if self._log and self._table and self._table.is_behind:
                _flush_at_last(partial(self._table.add, []), f"{len(self._table.waiting):,} rows")

    def _sweep(self, number: int, deadline: float) -> None:
        grace_s = 0.0 if number else _GRACE_S
        try:
            with output.Progress(f"sweep {number + 1}") as progress:
                for share in self._survey.sweep():
                    if share is not None:
                        grace_s = 0.0
                        progress(share, 1)
                    if time.monotonic() > deadline + grace_s:
                        self._stream.stop()
        finally:  # what a sweep found before it was cut short is still reported
            if outcome := self._survey.outcome():
                self._keep_and_report(outcome.seen_by(self._lookout), number)
        if outcome:
            if outcome.caution:
                output.warn(outcome.caution)
            self._advise_on_ppm(outcome)

    def _keep_and_report(self, outcome: Outcome, number: int) -> None:
        baseline, scale = self._lookout.baseline, scale_for([Conditions.of(outcome.sweep.setup)])
        if scale.caution and scale != self._scale:
            output.warn(scale.caution)
        self._scale = scale
        records = records_of(outcome.findings, number, outcome.sweep.time, baseline, scale)
        try:
            if self._log:
                _write_or_wait(partial(self._log.append, outcome.sweep), bool(self._log.waiting), "log")
            if self._table and self._log:  # the log could go on
                _write_or_wait(partial(self._table.add, records), self._table.is_behind, "table")
            elif self._table:
                self._table.add(records)
        finally:
            if self._args.json:
                output.print_json(*records)
            else:
                output.print_table(table_of(outcome.findings, baseline, scale))
                print(f"This sweep would have found {outcome.findings.limit}.")
                print(
                    NOT_VACANT
                    if outcome.findings.channels
                    else "Anything weaker, or off while it was looked at, may still be there."
                )

    def _advise_on_ppm(self, outcome: Outcome) -> None:
        settings = self._stream.settings
        if advice := outcome.ppm_advice:
            also = "" if "ppm" in settings.stated() else ", plus any correction that the server has already"
            output.tell(f"{advice.reason} Use --ppm {round(settings.ppm + advice.error_ppm)}{also}.")


def _write_or_wait(write: Callable[[], None], was_behind: bool, what: str) -> None:
    try:
        write()
    except RecordingError as error:
        if not was_behind:
            output.warn(f"{error} Sweeps wait in memory until they can be written.")
    else:
        if was_behind:
            output.tell(f"The {what} has caught up.")


def _flush_at_last(flush: Callable[[], None], waiting: str) -> None:
    try:
        flush()
    except RecordingError as error:
        raise RecordingError(f"{error} It lacks the last {waiting}.") from error
