"""Who made an annotation, and whether a person has accepted it."""

from workbench.storage.annotate.annotations import GENERATOR_KEY, LABEL, Annotation, with_text
from workbench.storage.metadata.extension import (
    ACCEPTED_KEY,
    DETECT_GENERATOR,
    FIND_GENERATOR,
    MADE_BY_KEY,
    PERSON,
    PROGRAM,
)
from workbench.storage.metadata.fields import Fields

DRAWN: Fields = {MADE_BY_KEY: PERSON, ACCEPTED_KEY: True}
PROPOSED: Fields = {MADE_BY_KEY: PROGRAM, ACCEPTED_KEY: False}


def accepted(annotation: Annotation) -> Annotation:
    """Another program's annotation gains no key of ours."""
    if annotation.made_by is None or annotation.accepted:
        return annotation
    return Annotation(annotation.fields | {MADE_BY_KEY: annotation.made_by, ACCEPTED_KEY: True}, annotation.box)


def edited(annotation: Annotation) -> Annotation:
    """Once edited it is the user's, and running the detector again must leave it alone, in any release."""
    annotation = accepted(annotation)
    if annotation.fields.get(GENERATOR_KEY) in (DETECT_GENERATOR, FIND_GENERATOR):
        return Annotation(with_text(annotation.fields, GENERATOR_KEY, ""), annotation.box)
    return annotation


def relabelled(annotation: Annotation, label: str) -> Annotation:
    return edited(Annotation(with_text(annotation.fields, LABEL, label), annotation.box))
