"""Runs `extract`."""

import argparse
from bisect import bisect_right
from pathlib import Path

from workbench.cli import inputs, output
from workbench.errors import SettingsError
from workbench.jobs.export.cutout import Cutout
from workbench.jobs.export.defaults import DECODER_MARGIN_S, DECODER_RATE
from workbench.jobs.export.extract import Extract, ExtractJob, numbered
from workbench.jobs.noise.stored import with_stored_reference
from workbench.sources.devices.registry import is_live
from workbench.sources.file import file_timelines
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box, Placement
from workbench.storage.metadata import fields
from workbench.storage.opening.open_path import open_with
from workbench.storage.recording import Recording
from workbench.units import format_rate, format_seconds


@inputs.reading_pipes_whole()
def run(args: argparse.Namespace) -> None:
    if is_live(args.source):
        raise SettingsError("extract reads a recording. Record the source first.")
    recording = open_with(Path(args.source), inputs.overrides_from(args))
    for note in recording.notes:
        output.warn(note)
    chosen = file_timelines(recording, args.start, args.duration)
    samples, whole = range(chosen[0].start, chosen[-1].stop), file_timelines(recording)
    whole[0], doubt = with_stored_reference(whole[0], recording)
    if args.annotations is None:
        box = _box_from_flags(args, chosen[0])._replace(stop=samples.stop)
        extracts = [Extract(_cut(whole, box, args), args.output)]
    else:
        extracts = _annotated(recording, whole, samples, args)

    job = ExtractJob(extracts, recording, args.overwrite)
    with output.Progress("extracting") as progress:
        job.run(progress)
    for caution in filter(None, [doubt, job.caution]):
        output.warn(caution)
    for extract, path in zip(extracts, job.written, strict=True):
        _report(extract, path, args.json)


def _box_from_flags(args: argparse.Namespace, timeline: Timeline) -> Box:
    if args.bandwidth is None:
        return Box(timeline.start, timeline.stop, None, None)
    offset, centers = args.offset or 0.0, {segment.center_hz for segment in timeline.segments}
    if args.frequency is not None:
        if len(centers) > 1:
            raise SettingsError("The receiver is retuned in this stretch. Choose a shorter one, or give --offset.")
        if (center := centers.pop()) is None:
            raise SettingsError("The recording does not state its centre frequency. Give --center, or --offset.")
        offset = args.frequency - center
    return Box(timeline.start, timeline.stop, offset - args.bandwidth / 2, offset + args.bandwidth / 2)


def _annotated(recording: Recording, whole: list[Timeline], samples: range, args: argparse.Namespace) -> list[Extract]:
    """Return the annotations that start among `samples`. A --bandwidth takes the place of their own."""
    annotations = Placement(recording).read_all(fields.objects(recording.document, "annotations"))
    wanted = [each for each in annotations if args.annotations in (True, each.label)]
    if not wanted:
        labels = ", ".join(sorted({repr(each.label[:40]) for each in annotations})[:10])
        problem = f"No annotation has the label {args.annotations!r}. There are {labels}."
        raise SettingsError(
            problem if annotations else "The recording has no annotations. `find --annotate` makes some."
        )
    found = []
    for annotation in sorted(wanted, key=lambda each: each.box.start if each.box else 0):
        if (box := annotation.box) is None:
            output.warn("Skipped an annotation whose numbers cannot be read.")
        elif box.start in samples or box.start >= whole[-1].stop:
            if args.bandwidth is not None:
                middle = 0.0 if box.lower is None or box.upper is None else (box.lower + box.upper) / 2
                box = box._replace(lower=middle - args.bandwidth / 2, upper=middle + args.bandwidth / 2)
            try:
                found.append((_cut(whole, box, args), annotation.label))
            except SettingsError as error:
                output.warn(f"Skipped the annotation at sample {box.start:,}. {error}")
    if not found:
        raise SettingsError("No annotation that can be extracted starts in this part of the recording.")
    names = numbered(args.output, len(found))
    return [Extract(cutout, name, label) for (cutout, label), name in zip(found, names, strict=True)]


def _cut(whole: list[Timeline], box: Box, args: argparse.Namespace) -> Cutout:
    timeline = whole[max(0, bisect_right(whole, box.start, key=lambda each: each.start) - 1)]
    margin_s = DECODER_MARGIN_S * args.for_decoder if args.margin is None else args.margin
    least_rate = DECODER_RATE * args.for_decoder if args.min_rate is None else args.min_rate
    margin = round(min(margin_s * timeline.sample_rate, timeline.stop))
    cutout = Cutout(timeline, box._replace(start=box.start - margin, stop=box.stop + margin), least_rate)
    if box.stop > timeline.stop and timeline is not whole[-1]:
        output.warn(f"The rate changes at sample {timeline.stop:,}, so the extract ends there.")
    if box.lower is not None and box.upper is not None and (box.lower, box.upper) != (cutout.lower_hz, cutout.upper_hz):
        output.warn("The box reaches beyond the span, so it was narrowed to fit.")
    return cutout


def _report(extract: Extract, path: Path, as_json: bool) -> None:
    cutout = extract.cutout
    if as_json:
        center = cutout.parts()[0].center_hz
        output.print_json(
            {
                "path": str(path),
                "sample_rate": cutout.rate,
                "sample_count": cutout.count,
                "center_hz": None if center is None else center + cutout.offset_hz,
                "label": extract.label or None,
            }
        )
    else:
        length = format_seconds(cutout.count / cutout.rate)
        print(output.printable(f"Wrote {path}: {length} at {format_rate(cutout.rate)}."))
