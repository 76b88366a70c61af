"""Measure detectors by Monte Carlo simulation."""

import argparse
from dataclasses import replace
from pathlib import Path

from workbench.cli import options, output
from workbench.errors import SettingsError
from workbench.jobs.feed import open_feed
from workbench.jobs.lab import presets
from workbench.jobs.lab.experiment import Experiment, Runner
from workbench.jobs.lab.recorded import RecordedSignal
from workbench.jobs.lab.results import results_of, save_results, summary_table
from workbench.jobs.lab.signals import Channel, Signal
from workbench.jobs.lab.synthetic import SYNTHETIC, SyntheticSignal
from workbench.jobs.qt_libraries import choose_platform, require_qt_libraries
from workbench.jobs.starting_point import suggest_watch
from workbench.sensing.settings import DETECTORS, Settings
from workbench.sources.address import is_live
from workbench.units import parse_count, parse_decibels

_DATA, _PICTURES = (".csv", ".json"), (".png", ".svg")
_CHANNEL_FLAGS = {"signal_offset": "offset_hz", "spread": "spread_hz", "linewidth": "linewidth_hz", "rho": "rho_db"}


def configure(parser: options.Parser) -> None:
    add, decibels = parser.add_argument, options.typed(parse_decibels)
    add("--preset", choices=presets.PRESETS, help="the paper's table, one of its figures, or our own comparison")
    add("--detector", dest="detectors", metavar="NAMES", help=f"with commas, or all: {', '.join(DETECTORS)}")
    add("--signal", metavar="NAME", help=f"{', '.join(SYNTHETIC)}, or a recording (default atsc)")
    add(
        "--snr",
        type=options.typed(presets.parse_snrs),
        metavar="DB",
        help=f"FROM:TO:STEP or a list (default {presets.USUAL_SNRS})",
    )
    add("--roc", type=decibels, metavar="DB", help="P_D against P_FA at this SNR")
    add("--trials", type=options.COUNT, metavar="N", help="at each point (default 2000)")
    add("--seed", type=options.COUNT, default=0, metavar="N")
    add("--full", action="store_true", help="put every sample through the whole pipeline; a hundred times slower")
    add(
        "--output", type=Path, action="append", default=[], metavar="FILE", help=".csv, .json, .png or .svg; repeatable"
    )
    options.add_overwrite(parser)
    options.add_json(parser)
    add = parser.add_argument_group("channel").add_argument
    add("--multipath", metavar="N", type=options.typed(_parse_path), help="a stand-in channel, 1 to 12, or all")
    add("--signal-offset", type=options.HERTZ, metavar="HZ", help="from the band's centre (default 0)")
    add("--spread", type=options.HERTZ, metavar="HZ", help="of that offset, at random (default 10k; 0 for a recording)")
    add("--linewidth", type=options.HERTZ, metavar="HZ", help="of the phase noise (default 0)")
    add("--rho", type=decibels, metavar="DB", help="noise uncertainty (default 0)")
    options.add_tuning_options(parser)
    options.add_source_options(parser)
    parser.checks.append(_check)


def _parse_path(text: str) -> int:
    return 0 if text == "all" else parse_count(text) or -1


def _detectors(args: argparse.Namespace) -> list[str]:
    return (
        list(DETECTORS) if args.detectors == "all" else [name.strip() for name in (args.detectors or "scs").split(",")]
    )


def _channel(args: argparse.Namespace) -> Channel:
    given = {field: getattr(args, flag) for flag, field in _CHANNEL_FLAGS.items() if getattr(args, flag) is not None}
    return Channel(
        **({} if args.signal in (None, *SYNTHETIC) else {"spread_hz": 0.0}) | given, multipath=args.multipath
    )


def _check(args: argparse.Namespace) -> None:
    for name in _detectors(args):
        Settings(detector=name)
    if args.preset and (args.detectors or args.signal or options.given_settings(args) or _channel(args) != Channel()):
        raise SettingsError("A preset fixes the detectors, the signal, the channel and the tuning.")
    if args.preset == "thresholds" and (args.snr or args.roc is not None):
        raise SettingsError("The table of thresholds has no SNR.")
    _channel(args)
    for path in args.output:
        if path.suffix.lower() not in _DATA + _PICTURES or (
            args.preset == "thresholds" and path.suffix.lower() in _PICTURES
        ):
            raise SettingsError("--output must end in .csv or .json, or for curves in .png or .svg.")


def run(args: argparse.Namespace) -> None:
    pictures = [path for path in args.output if path.suffix.lower() in _PICTURES]
    for path in args.output:
        options.require_new(path, args.overwrite)
    if pictures:
        require_qt_libraries(choose_platform(headless_allowed=True))
    runner = Runner(_experiment(args))
    with output.Progress() as progress:
        for share in runner.steps():
            progress.show_share(share, runner.experiment.title)
    results = results_of(runner)
    if args.json:
        for kind, rows in ("point", results.points), ("curve", results.curves):
            for row in rows:
                output.print_json({"kind": kind} | row)
    else:
        print(output.printable(runner.experiment.title))
        if runner.experiment.kind == "roc" or len(runner.experiment.curves) == 1:
            points = ([p["curve"], f"{p['snr_db']:g}", f"{p['pfa']:g}", f"{p['pd']:.3f}"] for p in results.points)
            output.print_table([["Curve", "SNR (dB)", "P_FA", "P_D"], *points])
        output.print_table(summary_table(results))
    for path in args.output:
        if path in pictures:
            from workbench.gui.charts import save_chart  # late, so that the rest needs no Qt

            save_chart(runner, path)
        else:
            save_results(runner, path)


def _experiment(args: argparse.Namespace) -> Experiment:
    if args.preset:
        experiment = presets.PRESETS[args.preset]
    else:
        settings, channel = Settings(**options.given_settings(args)), _channel(args)
        curves = presets.comparison(_detectors(args), settings, channel, _signal(args, settings))
        title = presets.custom_title(args.signal or "atsc", channel)
        experiment = Experiment(title=title, curves=curves, snrs_db=presets.parse_snrs(presets.USUAL_SNRS))
    if args.roc is not None:
        experiment = replace(experiment, kind="roc", snrs_db=(args.roc,))
    elif args.snr:
        experiment = replace(experiment, snrs_db=args.snr)
    trials = experiment.trials if args.trials is None else args.trials
    return replace(experiment, trials=trials, seed=args.seed, full=args.full)


def _signal(args: argparse.Namespace, settings: Settings) -> Signal:
    if args.signal in (None, *SYNTHETIC):
        return SyntheticSignal(args.signal or "atsc")
    if is_live(args.signal):
        raise SettingsError("The signal must be synthetic or a recording. Record the source first.")
    with open_feed(options.request_from(args, args.signal), output.warn, as_recorded=False) as feed:
        watch, center_hz = feed.watch or suggest_watch(feed.first, settings)[0], feed.first.segments[0].center_hz
        output.tell(f"Watching {watch.describe(center_hz)}.")
        return RecordedSignal(feed.first, watch.offset_from(center_hz))
