"""Runs `find`."""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from workbench.cli import batches, inputs, output
from workbench.errors import SettingsError
from workbench.jobs.annotate.saving import require_annotatable
from workbench.jobs.find.batch import SearchedFile, search_files
from workbench.jobs.find.defaults import SEARCH_PFA
from workbench.jobs.find.results import Found, assign_groups, run_search, save_found
from workbench.jobs.find.searches import searches_of
from workbench.jobs.opening.for_job import JobInput, open_input
from workbench.sensing.find.feature import Feature
from workbench.sources.devices.pipe import is_pipe
from workbench.sources.devices.registry import is_live
from workbench.units import format_frequency, format_hertz, format_offset, format_probability, format_symbol_rate

_MEASURED = "symbol_rate_hz", "occupied_hz"


def run(args: argparse.Namespace) -> None:
    first, *others = args.source
    if any(is_live(each) and (others or not is_pipe(each)) for each in args.source):
        raise SettingsError("find searches a recording. Record the source first, or use scan.")
    request = inputs.request_from(args, first)
    if request.watch or request.given.keys() & {"threshold", "alpha_w"}:
        output.warn("find searches the whole span with the analytical rule, so a frequency or a rule has no effect.")
    with output.outliving_the_reader(args.annotate):
        if others or (not is_pipe(first) and Path(first).is_dir()):
            _run_batch(args)
        else:
            _run_one(argparse.Namespace(**vars(args) | {"source": first, "file": None if is_pipe(first) else first}))


@inputs.reading_pipes_whole()
def _run_one(args: argparse.Namespace) -> None:
    request, searches = inputs.request_from(args), []
    with open_input(request, output.warn, as_recorded=False) as job_input:
        recording = require_annotatable(job_input.recording) if args.annotate else None
        jobs = searches_of(job_input, request.given, output.warn, may_fork=True)
        for job in jobs:
            with output.Progress("searching") as progress:
                searches.append(run_search(job, args.file, args.measure, len(jobs) == 1, progress))
            for caution in job.cautions:
                output.warn(caution)
        assign_groups(searches)
        _print_boxes(searches, args)
        _print_summary(searches, args, "the whole search")
        if recording:
            output.tell(save_found(recording, searches))


def _run_batch(args: argparse.Namespace) -> None:
    """Any box may change the groups, so nothing is printed or saved until every file has been searched."""
    paths, failures = batches.listed(args.source)
    files = _search(paths, args)
    searches = [found for file in files for found in file.searches]
    with output.Progress("grouping") as progress:
        assign_groups(searches, progress)
    for file in files:
        if not args.json and any(found.features for found in file.searches):
            print(output.printable(f"{file.path}:"))
        _print_boxes(file.searches, args)
        if args.annotate and file.recording:
            with file.noting_failure():
                output.tell(save_found(file.recording, file.searches))
            _tell_error(file)
    _print_summary(searches, args, f"each of {len(files):,} file(s)")
    batches.require_no_failure(failures + len(paths) - sum(file.error is None for file in files))


def _search(paths: list[str], args: argparse.Namespace) -> list[SearchedFile]:
    """Return those that could be searched."""
    request, files = inputs.request_from(args, "."), [SearchedFile(path) for path in paths]

    def open_file(file: SearchedFile) -> JobInput:
        with open_input(replace(request, source=file.source), file.warnings.append, as_recorded=False) as job_input:
            if args.annotate:
                require_annotatable(job_input.recording)
            return job_input

    with output.Progress(f"of {len(paths)} files") as progress:
        for file in search_files(files, open_file, request.given, args.measure, progress):
            for warning in file.warnings:
                output.warn(f"{file.path}: {warning}")
            _tell_error(file)
    return [file for file in files if file.error is None]


def _tell_error(file: SearchedFile) -> None:
    if file.error:
        output.tell(f"{file.path}: {file.error}")


def _print_boxes(searches: Sequence[Found], args: argparse.Namespace) -> None:
    left_out = () if args.measure else _MEASURED  # null would say that there is no symbol rate
    for found in searches:
        if args.json:
            output.print_json(*({k: v for k, v in vars(each).items() if k not in left_out} for each in found.features))
        elif found.features:
            rows = [_row(each, found, args.measure) for each in sorted(found.features, key=lambda f: f.kind == "line")]
            output.print_table([list(rows[0]), *(list(row.values()) for row in rows)])


def _print_summary(searches: Sequence[Found], args: argparse.Namespace, searched: str) -> None:
    if not args.json:
        features = [each for found in searches for each in found.features]
        kinds, groups = Counter(each.kind for each in features), {each.group for each in features}
        pfa = format_probability(inputs.given_settings(args).get("pfa", SEARCH_PFA))
        print(f"{kinds['signal']} signal(s) and {kinds['line']} steady line(s), at P_FA {pfa} for {searched}.")
        if len(groups) < len(features):
            print(f"They fall into {len(groups):,} group(s).")


def _row(feature: Feature, found: Found, with_figures: bool) -> dict[str, str]:
    start, center = feature.sample_start, found.timeline.segment_at(feature.sample_start).center_hz
    row = {
        "From (s)": f"{found.timeline.time_of(start):.3f}",
        "To (s)": f"{found.timeline.time_of(start + feature.sample_count):.3f}",
        "Offset": format_offset(feature.peak_offset_hz),
        "Frequency": format_frequency(center + feature.peak_offset_hz) if center else "–",
        "Width": format_hertz(feature.upper_offset_hz - feature.lower_offset_hz, 3),
        "SNR (dB)": f"{feature.snr_db:.1f}",
        "Power (dBFS)": f"{feature.power_dbfs:.1f}",
        "T": f"{feature.statistic:.2f}",
        "Group": str(feature.group),
    }
    if with_figures:
        row["Occupied"] = format_hertz(feature.occupied_hz or 0, 3)
        row["Symbol rate"] = format_symbol_rate(feature.symbol_rate_hz) if feature.symbol_rate_hz else "–"
    return row | {"Name": feature.standard or ("steady line" if feature.kind == "line" else "")}
