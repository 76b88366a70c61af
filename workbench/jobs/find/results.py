"""A finished search: its boxes measured, grouped with those of other searches, and saved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.jobs.annotate.measuring import measure_box
from workbench.jobs.annotate.saving import Findings, save_findings
from workbench.jobs.annotate.traits import traits_of
from workbench.jobs.base.parallel import in_order_with_progress
from workbench.jobs.find.annotations import AnnotatedBoxes, box_of, feature_annotations
from workbench.jobs.find.job import FindJob
from workbench.progress import Checkpoint, part_of, unwatched
from workbench.sensing.find.feature import Feature
from workbench.sensing.measure.figures import Figures
from workbench.sensing.measure.grouping import BoxTraits, groups_of, in_company
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Placement
from workbench.storage.metadata import fields
from workbench.storage.metadata.extension import CHANNEL_KEY, FIND_GENERATOR
from workbench.storage.recording import Recording

_OWN_SYMBOLS_DB = 6.0  # in a fainter line, symbols have leaked in from another signal
_SEARCHING = 0.85  # of the time, as a rule


@dataclass
class Found:
    """The boxes in a recording, or in a stretch of it at one rate."""

    timeline: Timeline
    plan: Plan
    features: list[Feature]
    traits: list[BoxTraits]
    cautions: list[str]


def run_search(job: FindJob, file: str | None, measure: bool, is_alone: bool, checkpoint: Checkpoint) -> Found:
    """With `measure` the features get their figures. If it `is_alone`, they are grouped only with each other."""
    job.run(part_of(checkpoint, 0, _SEARCHING))
    timeline, features = job.timeline, [replace(each, file=file) for each in job.features]
    traits = [traits_of(timeline, box_of(each), each.standard or each.kind) for each in features]
    matters = in_company(traits) if is_alone else [True] * len(features)
    wanted = [
        index
        for index, each in enumerate(features)
        if measure or (matters[index] and each.kind == "signal" and not each.standard)
    ]

    def measured(index: int, _: Checkpoint) -> Figures:
        return measure_box(timeline, box_of(features[index]), at_a_glance=not measure)

    results = in_order_with_progress(measured, wanted, job.threads, part_of(checkpoint, _SEARCHING, 1), job.may_fork)
    for index, figures in zip(wanted, results, strict=True):
        if not features[index].standard:
            traits[index] = traits[index]._replace(figures=figures)
        if measure:
            features[index] = with_figures(features[index], figures)
    return Found(timeline, job.plan, features, traits, job.cautions)


def with_figures(feature: Feature, figures: Figures) -> Feature:
    """A signal too faint to show in its own spectrum keeps the width that the search gave it."""
    if feature.kind == "line" and feature.snr_db < _OWN_SYMBOLS_DB:
        figures = figures._replace(clock=None)
    rate_hz, width_hz = figures.rounded()
    width_hz = width_hz or round(feature.upper_offset_hz - feature.lower_offset_hz, 3)
    return replace(feature, symbol_rate_hz=rate_hz, occupied_hz=width_hz)


def assign_groups(searches: Sequence[Found], checkpoint: Checkpoint = unwatched) -> None:
    groups = iter(groups_of([each for found in searches for each in found.traits], checkpoint))
    for found in searches:
        found.features = [replace(each, group=next(groups)) for each in found.features]


def save_found(recording: Recording, searches: Sequence[Found]) -> str:
    """Save the boxes but for those that a person has accepted already. Return a line that says so."""
    placement, findings, left_out = Placement(recording), [], 0
    existing = placement.read_all(fields.objects(recording.document, "annotations"))
    theirs = [each for each in existing if each.accepted and each.fields.get(CHANNEL_KEY) in (None, recording.channel)]
    for found in searches:
        accepted = AnnotatedBoxes(theirs, found.timeline.span)
        fresh = [each for each in found.features if each not in accepted]
        findings.append(Findings(feature_annotations(fresh, found.plan, placement), FIND_GENERATOR, found.timeline))
        left_out += len(found.features) - len(fresh)
    saved = save_findings(recording, findings)
    return f"{saved} Left out {left_out:,} that a person has accepted already." if left_out else saved
