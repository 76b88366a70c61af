"""Unsaved changes to metadata, held as a difference so that they can be laid over a newer file."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from workbench.errors import RecordingError
from workbench.storage.annotate.annotations import START, with_text
from workbench.storage.metadata import fields
from workbench.storage.metadata.extension import declare
from workbench.storage.metadata.fields import Fields


@dataclass(frozen=True)
class Edits:
    removed: list[Fields] = field(default_factory=list)
    added: list[Fields] = field(default_factory=list)
    header: dict[str, str] = field(default_factory=dict)  # empty text removes its key

    def __bool__(self) -> bool:
        return bool(self.removed or self.added or self.header)

    @staticmethod
    def between(before: Sequence[Fields], after: Sequence[Fields], header: dict[str, str]) -> "Edits":
        old, new = set(map(id, before)), set(map(id, after))
        return Edits([e for e in before if id(e) not in new], [e for e in after if id(e) not in old], header)

    def laid_over(self, entries: Sequence[Fields]) -> list[Fields]:
        """Return `entries` with these changes. Doing so twice adds nothing twice."""
        starts = {repr(entry.get(START)) for entry in (*self.removed, *self.added)}
        unwanted, present, kept = Counter(map(fingerprint, self.removed)), Counter[str](), []
        for entry in entries:
            mark = fingerprint(entry) if repr(entry.get(START)) in starts else ""
            if unwanted[mark]:
                unwanted[mark] -= 1
            else:
                present[mark] += 1
                kept.append(entry)
        return kept + [entry for entry in self.added if not present[fingerprint(entry)]]


def edited_document(document: Fields, entries: Sequence[Fields], header: dict[str, str]) -> Fields:
    """Return a copy with these annotations and header texts, and nothing else changed."""
    result, old = dict(document), fields.objects(document, "annotations")
    if entries or old:
        # A sorted file must stay sorted to stay valid. An unsorted one keeps its order.
        is_sorted = all(a <= b for a, b in pairwise(map(_start_of, old)))
        result["annotations"] = sorted(entries, key=_start_of) if is_sorted else list(entries)
    section = dict(document.get("global", {}))
    for key, text in header.items():
        section = with_text(section, key, text)
    known = set(map(id, old))
    if any(key.startswith("scs:") for entry in entries if id(entry) not in known for key in entry):
        declare(section)
    return result | ({"global": section} if section else {})


def _start_of(entry: Fields) -> int:
    try:
        return fields.count(entry, START) or 0
    except RecordingError:
        return 0


def fingerprint(entry: Fields) -> str:
    return json.dumps(entry, sort_keys=True)
