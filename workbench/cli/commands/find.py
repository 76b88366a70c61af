"""Runs `find`."""

import argparse
from collections import Counter

from workbench.cli import options, output
from workbench.errors import SettingsError
from workbench.jobs.annotate.saving import Findings, require_annotatable, save_findings
from workbench.jobs.find.annotations import feature_annotations
from workbench.jobs.find.defaults import SEARCH_PFA
from workbench.jobs.find.job import FindJob
from workbench.jobs.find.searches import searches_of
from workbench.jobs.opening.for_job import open_input
from workbench.sources.devices.registry import is_live
from workbench.storage.annotate.annotations import Placement
from workbench.storage.metadata.extension import FIND_GENERATOR
from workbench.units import format_frequency, format_hertz, format_offset, format_probability


@options.reading_pipes_whole()
def run(args: argparse.Namespace) -> None:
    if is_live(args.source):
        raise SettingsError("find searches a recording. Record the source first, or use scan.")
    request = options.request_from(args)
    if request.watch or request.given.keys() & {"threshold", "alpha_w"}:
        output.warn("find searches the whole span with the analytical rule, so a frequency or a rule has no effect.")
    with output.outliving_the_reader(args.annotate), open_input(request, output.warn, as_recorded=False) as job_input:
        recording = require_annotatable(job_input.recording) if args.annotate else None
        jobs = searches_of(job_input, request.given, output.warn, may_fork=True)
        for job in jobs:
            _search(job, args.json)
        if not args.json:
            kinds = Counter(feature.kind for job in jobs for feature in job.features)
            pfa = format_probability(request.given.get("pfa", SEARCH_PFA))
            print(
                f"{kinds['signal']} signal(s) and {kinds['line']} steady line(s), at P_FA {pfa} for the whole search."
            )
        if recording:
            placement = Placement(recording)
            findings = [
                Findings(feature_annotations(job.features, job.plan, placement), FIND_GENERATOR, job.timeline)
                for job in jobs
            ]
            output.tell(save_findings(recording, findings))


def _search(job: FindJob, as_json: bool) -> None:
    with output.Progress("searching") as progress:
        job.run(progress)
    for caution in job.cautions:
        output.warn(caution)
    if as_json:
        output.print_json(*map(vars, job.features))
    else:
        _print_table(job)


def _print_table(job: FindJob) -> None:
    rows = [["From (s)", "To (s)", "Offset", "Frequency", "Width", "SNR (dB)", "Power (dBFS)", "T", "Name"]]
    for feature in sorted(job.features, key=lambda each: each.kind == "line"):
        start, center = feature.sample_start, job.timeline.segment_at(feature.sample_start).center_hz
        times = [f"{job.timeline.time_of(sample):.3f}" for sample in (start, start + feature.sample_count)]
        where = [
            format_offset(feature.peak_offset_hz),
            format_frequency(center + feature.peak_offset_hz) if center else "–",
        ]
        rows.append(
            [
                *times,
                *where,
                format_hertz(feature.upper_offset_hz - feature.lower_offset_hz, 3),
                f"{feature.snr_db:.1f}",
                f"{feature.power_dbfs:.1f}",
                f"{feature.statistic:.2f}",
                feature.standard or ("steady line" if feature.kind == "line" else ""),
            ]
        )
    if job.features:
        output.print_table(rows)
