"""Saves a job's annotations in place of those that it made before."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from workbench.errors import RecordingError
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import GENERATOR_KEY, Annotation, Placement
from workbench.storage.annotate.authorship import PROPOSED
from workbench.storage.annotate.corrections import corrected
from workbench.storage.annotate.edits import edited_document, fingerprint
from workbench.storage.annotate.seal import is_unedited, sealed
from workbench.storage.metadata import fields
from workbench.storage.metadata.extension import CHANNEL_KEY, PARTS_KEY
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import ChangedElsewhereError
from workbench.storage.opening.building import global_fields
from workbench.storage.recording import Recording


@dataclass(frozen=True)
class Findings:
    """A job's new annotations, and what it examined."""

    annotations: Sequence[Annotation]
    generator: str
    timeline: Timeline
    examined: Callable[[Annotation], bool] = lambda _: True  # whether it looked where this box of its own lies


def merged(existing: Sequence[Annotation], findings: Findings, recording: Recording) -> tuple[list[Annotation], int]:
    """Return the annotations with the findings in them, and how many of the old ones went.

    One goes only if the same job made it, nobody has edited or accepted it, and all of it was examined again.
    """
    timeline = findings.timeline
    channel = {CHANNEL_KEY: recording.channel} if recording.channels > 1 else {}

    def is_outdated(annotation: Annotation) -> bool:
        entry, box = annotation.fields, annotation.box
        if box is None or entry.get(GENERATOR_KEY) != findings.generator or not is_unedited(entry):
            return False
        if annotation.accepted:
            return False
        in_time = timeline.start <= box.start and box.stop <= timeline.stop
        return in_time and entry.get(CHANNEL_KEY) == channel.get(CHANNEL_KEY) and findings.examined(annotation)

    kept = [annotation for annotation in existing if not is_outdated(annotation)]
    fresh = [Annotation(sealed(each.fields | _unstated(each) | channel), each.box) for each in findings.annotations]
    return kept + fresh, len(existing) - len(kept)


def _unstated(annotation: Annotation) -> Fields:
    return {key: value for key, value in PROPOSED.items() if key not in annotation.fields}


def require_annotatable(recording: Recording | None) -> Recording:
    if recording is None:
        raise RecordingError("A live source cannot be annotated. Record it first.")
    recording.require_metadata().require_writable()
    return recording


def save_findings(recording: Recording, findings: Sequence[Findings]) -> str:
    """Save into the metadata as it now stands, which another job may have added to. Return a line that says so."""
    metadata, replaced = recording.require_metadata(), 0

    def with_findings(document: Fields) -> Fields:
        nonlocal replaced
        current = replace(recording, document=document)
        _require_same_samples(recording, document)
        placement = Placement(current)
        annotations = list(placement.read_all(fields.objects(document, "annotations")))
        for each in findings:
            # Another job may have saved the same corrections meanwhile, so the boxes are placed afresh.
            placed = [placement.placed(annotation) for annotation in each.annotations]
            annotations, count = merged(annotations, replace(each, annotations=placed), current)
            replaced += count
        return corrected(current, edited_document(document, [annotation.fields for annotation in annotations], {}))

    metadata.update(recording.document, with_findings)
    saved = sum(len(each.annotations) for each in findings)
    return f"Saved {saved:,} annotation(s) in {metadata.path}, and removed {replaced:,} from an earlier run."


def save_in_place_of(recording: Recording, changes: Sequence[tuple[Fields, Fields]]) -> list[bool]:
    """Replace each first entry by the second. Return which were, since another program may have changed some."""
    replaced = [False] * len(changes)

    def with_changes(document: Fields) -> Fields:
        entries, places = list(fields.objects(document, "annotations")), defaultdict(list)
        for place, entry in enumerate(entries):
            places[fingerprint(entry)].append(place)
        for number, (old, new) in enumerate(changes):
            if found := places[fingerprint(old)]:
                entries[found.pop(0)], replaced[number] = new, True
        return edited_document(document, entries, {})

    metadata = recording.require_metadata()
    if not metadata.path.exists():
        raise RecordingError(f"{metadata.path.name} has gone.")
    replace(metadata, digest=None).update({}, with_changes)  # with no digest, it is always read afresh
    return replaced


def _require_same_samples(recording: Recording, document: Fields) -> None:
    def samples_in(each: Fields) -> list[object]:
        return [global_fields(each).get(key) for key in ("core:dataset", "core:sha512", PARTS_KEY)]

    if samples_in(document) != samples_in(recording.document):
        name = recording.require_metadata().path.name
        raise ChangedElsewhereError(f"{name} now describes other samples, so nothing was saved. Run this again.")
