"""Runs `evaluate`."""

import argparse
from dataclasses import replace

from workbench.cli import inputs, output
from workbench.errors import SettingsError
from workbench.jobs.lab import presets
from workbench.jobs.lab.choices import SYNTHETIC, parse_snrs
from workbench.jobs.lab.experiment import Experiment, Runner
from workbench.jobs.lab.offered import Offered, offered
from workbench.jobs.lab.recorded import RecordedSignal
from workbench.jobs.lab.results import results_of, save_results, summary_table
from workbench.jobs.lab.signals import Propagation
from workbench.jobs.opening.for_job import open_input
from workbench.jobs.opening.on_channel import on_channel
from workbench.jobs.system.qt_libraries import choose_platform, require_qt_libraries
from workbench.jobs.tuning.starting_point import describe_fit, suggest_watch, suited_to
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.settings import Settings, require_valid
from workbench.sources.devices.registry import is_live

_DATA, _PICTURES = (".csv", ".json"), (".png", ".svg")
_CHANNEL_FLAGS = {"signal_offset": "offset_hz", "spread": "spread_hz", "linewidth": "linewidth_hz", "rho": "rho_db"}


def _detectors(args: argparse.Namespace) -> list[str]:
    return (
        list(DETECTORS) if args.detectors == "all" else [name.strip() for name in (args.detectors or "scs").split(",")]
    )


def _channel(args: argparse.Namespace) -> Propagation:
    given = {field: getattr(args, flag) for flag, field in _CHANNEL_FLAGS.items() if getattr(args, flag) is not None}
    if args.signal not in (None, *SYNTHETIC):
        given.setdefault("spread_hz", 0.0)
    return Propagation(**given, multipath=args.multipath)


def check(args: argparse.Namespace) -> None:
    for name in _detectors(args):
        require_valid(detector=name)
    channel = _channel(args)
    if args.preset and (args.detectors or args.signal or inputs.given_settings(args) or channel != Propagation()):
        raise SettingsError("A preset fixes the detectors, the signal, the channel and the tuning.")
    if args.preset == "thresholds" and (args.snr or args.roc is not None):
        raise SettingsError("The table of thresholds has no SNR.")
    for path in args.output:
        if path.suffix.lower() not in _DATA + _PICTURES or (
            args.preset == "thresholds" and path.suffix.lower() in _PICTURES
        ):
            raise SettingsError("--output must end in .csv or .json, or for curves in .png or .svg.")


@inputs.reading_pipes_whole("signal")
def run(args: argparse.Namespace) -> None:
    with output.outliving_the_reader(bool(args.output)):
        _run(args)


def _run(args: argparse.Namespace) -> None:
    pictures = [path for path in args.output if path.suffix.lower() in _PICTURES]
    for path in args.output:
        inputs.require_new(path, args.overwrite)
    if pictures:
        require_qt_libraries(choose_platform(headless_allowed=True))
    runner = Runner(_experiment(args))
    with output.Progress(runner.experiment.title) as progress:
        runner.run(progress)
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
        chosen, channel = _signal(args), _channel(args)
        curves = presets.comparison(_detectors(args), chosen.settings, channel, chosen.signal)
        title = presets.custom_title(args.signal or "atsc", channel)
        experiment = Experiment(title=title, curves=curves, snrs_db=parse_snrs(chosen.snrs), trials=chosen.trials)
    if args.roc is not None:
        experiment = replace(experiment, kind="roc", snrs_db=(args.roc,))
    elif args.snr:
        experiment = replace(experiment, snrs_db=args.snr)
    trials = experiment.trials if args.trials is None else args.trials
    return replace(experiment, trials=trials, seed=args.seed, full=args.full)


def _signal(args: argparse.Namespace) -> Offered:
    """Return the signal, and settings that suit it."""
    given = inputs.given_settings(args)
    if args.signal in (None, *SYNTHETIC):
        usual = offered(args.signal or "atsc")
        return replace(usual, settings=replace(usual.settings, **given))
    if is_live(args.signal):
        raise SettingsError("The signal must be synthetic or a recording. Record the source first.")
    request = inputs.request_from(args, args.signal)
    with open_input(request, output.warn, as_recorded=False) as job_input:
        timeline, request = job_input.first, on_channel(request, job_input.first)
        wanted = Settings(**request.given)
        settings = suited_to(timeline, wanted, request.watch or job_input.watch, request.given)
        for note in describe_fit(wanted, settings):
            output.warn(note)
        watch = request.watch or job_input.watch or suggest_watch(timeline, settings)[0]
        center_hz = timeline.segments[0].center_hz
        output.tell(f"Watching {watch.describe(center_hz)}.")
        signal = RecordedSignal(timeline, watch.offset_from(center_hz))
        is_ofdm = watch.channel is not None and not watch.channel.has_pilot
        return replace(offered("dvbt" if is_ofdm else "atsc"), signal=signal, settings=settings)
