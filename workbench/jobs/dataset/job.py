"""Writes the annotations of many recordings as a data set, with its manifest."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from workbench.bundled import VERSION
from workbench.errors import RecordingError, WorkbenchError
from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.folder import FORMAT, MANIFEST, filling, require_usable
from workbench.jobs.dataset.gathering import Contributor, Gathering
from workbench.jobs.dataset.kinship import families_among, whole_digest
from workbench.jobs.dataset.labelled import labelled_in, tidy_label
from workbench.jobs.dataset.split import SPLITS, TRAIN, VALIDATION, Family, held_out
from workbench.jobs.dataset.writers import Entry, writer_for
from workbench.progress import Checkpoint, part_of, unwatched
from workbench.storage.metadata.extension import GENERATOR
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording

MANIFEST_VERSION = 1
_GATHERING_SHARE = 0.1  # of the work
_MOST_NAMED = 10  # labels in one message


def export_dataset(
    sources: Sequence[Path | Recording],
    output: Path,
    choices: Choices,
    overrides: Overrides,
    overwrite: bool,
    warn: Callable[[str], None],
    checkpoint: Checkpoint = unwatched,
) -> dict[str, Any]:
    """Return the manifest. Files that fail are warned of and listed in it, and the rest go on."""
    require_usable(output, overwrite)
    gathering = Gathering(choices, overrides, warn)
    gathering.gather(sources, part_of(checkpoint, 0, _GATHERING_SHARE))
    _require_boxes(gathering, choices, warn)
    contributors = gathering.contributors
    splits = _splits(contributors, choices, lambda *_: checkpoint(_GATHERING_SHARE, 1))
    writing, entries = part_of(checkpoint, _GATHERING_SHARE, 1), list[Entry]()

    def examples_of(contributor: Contributor, checkpoint: Checkpoint) -> Iterator[Any]:
        """A failure to read ends this recording. A failure to write happens outside, and ends the export."""
        with gathering.surviving(contributor.facts["path"]):
            yield from writer.cut(labelled_in(contributor.open(), choices).parts, choices, checkpoint)

    with filling(output, overwrite) as folder:
        writer = writer_for(folder, choices)
        for number, (contributor, split) in enumerate(zip(contributors, splits, strict=True)):
            own = part_of(writing, number / len(splits), (number + 1) / len(splits))
            for example in examples_of(contributor, own):
                entries.append({"split": split, "recording": number} | writer.add(example, split))
        if not entries:
            raise RecordingError("None of the annotated recordings could be read.")
        labels = _counts(entries)
        manifest = {
            "format": FORMAT,
            "version": MANIFEST_VERSION,
            "generator": f"{GENERATOR} {VERSION}",
            "kind": choices.kind,
            "settings": choices.in_use | {"overrides": {k: v for k, v in vars(overrides).items() if _is_given(v)}},
            "classes": list(labels),
            "counts": labels,
            "recordings": [each.facts | {"split": split} for each, split in zip(contributors, splits, strict=True)],
            "skipped": gathering.failures,
            "examples": entries,
        }
        writer.finish(entries, list(labels))
        (folder / MANIFEST).write_bytes(json.dumps(manifest, indent=1).encode())
    _warn_of_the_split(labels, choices, warn)
    return manifest


def _is_given(override: object) -> bool:
    return override is not None and override is not False


def _require_boxes(gathering: Gathering, choices: Choices, warn: Callable[[str], None]) -> None:
    found = {label for each in gathering.contributors for label in each.labels}
    absent = sorted(set(map(tidy_label, choices.labels)) - found)
    missing = f"No annotation has the label {_listed(absent)}."
    if found:
        if absent:
            warn(missing)
        if gathering.without_boxes:
            warn(f"{gathering.without_boxes:,} recording(s) have no annotation to export.")
    elif gathering.other_labels:
        raise RecordingError(f"{missing} There are {_listed(sorted(gathering.other_labels))}.")
    elif gathering.without_boxes and choices.accepted_only:
        raise RecordingError("There is no annotation that a person has made or accepted.")
    elif gathering.without_boxes:
        raise RecordingError("There is no annotation to export. `find --annotate` makes some.")
    else:
        raise RecordingError("No recording could be read, so there is nothing to export.")


def _splits(contributors: Sequence[Contributor], choices: Choices, checkpoint: Checkpoint) -> list[str]:
    def digest_of(number: int) -> str:
        try:
            return whole_digest(contributors[number].open(), checkpoint)
        except WorkbenchError:  # it will be reported when its examples are cut
            return contributors[number].traits.glimpse

    members = families_among([each.traits for each in contributors], digest_of)
    families = [
        Family(
            min(ascii(contributors[number].traits) for number in numbers),
            frozenset().union(*(contributors[number].labels for number in numbers)),
        )
        for numbers in members
    ]
    held = {number for family in held_out(families, choices.validation, choices.seed) for number in members[family]}
    return [VALIDATION if number in held else TRAIN for number in range(len(contributors))]


def _counts(entries: Sequence[Entry]) -> dict[str, dict[str, int]]:
    """Return each label's boxes on tiles, or its I/Q examples, in each split."""
    counts = Counter((box["label"], entry["split"]) for entry in entries for box in entry.get("boxes", [entry]))
    return {label: {split: counts[label, split] for split in SPLITS} for label in sorted({key[0] for key in counts})}


def _warn_of_the_split(labels: dict[str, dict[str, int]], choices: Choices, warn: Callable[[str], None]) -> None:
    lacking = {split: [label for label, counts in labels.items() if not counts[split]] for split in SPLITS}
    if choices.validation and len(lacking[VALIDATION]) == len(labels):
        warn("Nothing is held out for validation, which needs two recordings that do not share their samples.")
    elif choices.validation and lacking[VALIDATION]:
        warn(f"Validation has no example of {_listed(lacking[VALIDATION])}, as the split is by whole recordings.")
    if lacking[TRAIN]:
        warn(f"Training has no example of {_listed(lacking[TRAIN])}, as the split is by whole recordings.")


def _listed(labels: Sequence[str]) -> str:
    named = ", ".join(repr(label[:40]) for label in labels[:_MOST_NAMED])
    return named + (f" and {len(labels) - _MOST_NAMED:,} more" if len(labels) > _MOST_NAMED else "")
