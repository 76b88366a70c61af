"""Search a whole recording for narrow features."""

import argparse

from workbench.cli import options, output
from workbench.errors import SettingsError
from workbench.jobs.feed import open_feed
from workbench.jobs.find import SEARCH_PFA, FindJob, feature_annotations
from workbench.jobs.runs import require_annotatable, save_annotations
from workbench.sensing.plan import make_plan
from workbench.sensing.settings import Settings
from workbench.sources.address import is_live
from workbench.storage.annotations import Placement
from workbench.storage.extension import FIND_GENERATOR
from workbench.units import format_frequency, format_hertz, format_offset, format_probability


def configure(parser: options.Parser) -> None:
    parser.add_argument("source", metavar="FILE", help="a recording")
    options.add_source_options(parser)
    options.add_tuning_options(parser, pfa_help=f"the chance of finding anything in noise (default {SEARCH_PFA})")
    options.add_noise_ref(parser)
    options.add_annotate(parser, "the features")
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    if is_live(args.source):
        raise SettingsError("find searches a recording. Record the source first, or use scan.")
    request = options.request_from(args)
    if request.watch or request.given.keys() & {"threshold", "alpha_w"}:
        output.warn("find searches the whole span with the analytical rule, so a frequency or a rule has no effect.")
    with open_feed(request, output.warn, as_recorded=False) as feed, output.Progress() as progress:
        recording = require_annotatable(feed.recording) if args.annotate else None
        settings, timeline = Settings(**{"pfa": SEARCH_PFA, **request.given}), feed.first
        job = FindJob(timeline, make_plan(settings, timeline.sample_rate, feed.reference))
        for share in job.steps():
            progress.show_share(share, "searching")
    if job.unjudged:
        output.warn(f"{job.unjudged:,} of {job.windows:,} windows hold silence or NaN, and were not searched.")
    if args.json:
        for feature in job.features:
            output.print_json(vars(feature))
    else:
        _print_table(job)
    if recording:
        fresh = feature_annotations(job.features, job.plan, Placement(recording))
        output.tell(save_annotations(recording, fresh, FIND_GENERATOR, timeline))


def _print_table(job: FindJob) -> None:
    rows, rate = [["From (s)", "To (s)", "Offset", "Frequency", "Width", "T"]], job.timeline.sample_rate
    for feature in job.features:
        start, center = feature.sample_start, job.timeline.segment_at(feature.sample_start).center_hz
        times = [f"{sample / rate:.3f}" for sample in (start, start + feature.sample_count)]
        where = [
            format_offset(feature.peak_offset_hz),
            format_frequency(center + feature.peak_offset_hz) if center else "–",
        ]
        rows.append(
            [
                *times,
                *where,
                format_hertz(feature.upper_offset_hz - feature.lower_offset_hz, 3),
                f"{feature.statistic:.2f}",
            ]
        )
    if job.features:
        output.print_table(rows)
    print(f"{len(job.features)} feature(s), at P_FA {format_probability(job.plan.settings.pfa)} for the whole search.")
