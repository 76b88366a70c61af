"""The annotations in which the recorder notes what happened to it. They are no signals."""

import re

NOT_ANALYSED, POSSIBLE_GAP, TRIGGER, MARKER = "Not analysed", "Possible gap", "Trigger", "Marker"


def is_recorders_note(label: str) -> bool:
    return label in (NOT_ANALYSED, POSSIBLE_GAP, TRIGGER) or bool(re.fullmatch(rf"{MARKER} \d+", label))
