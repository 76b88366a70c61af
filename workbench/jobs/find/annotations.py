"""Features as SigMF annotations, and which of them are annotated already."""

from collections.abc import Iterable

import numpy as np

from workbench.sensing.find.feature import Feature
from workbench.sensing.tuning.plan import Plan
from workbench.storage.annotate.annotations import COMMENT, GENERATOR_KEY, LABEL, Annotation, Box, Placement
from workbench.storage.annotate.authorship import PROPOSED
from workbench.storage.metadata.extension import DETECTOR_KEY, FIND_GENERATOR, GROUP_KEY, OCCUPIED_KEY, SYMBOL_RATE_KEY
from workbench.storage.metadata.fields import Fields

LINE_COMMENT = "A steady line, which may be the receiver's own"
_SAME_BOX = 0.5  # the overlap over the union
_NARROWEST_DRAWN = 0.02  # of the span: nobody draws a box as narrow as a line


def box_of(feature: Feature) -> Box:
    stop = feature.sample_start + feature.sample_count
    return Box(feature.sample_start, stop, feature.lower_offset_hz, feature.upper_offset_hz)


def feature_annotations(features: Iterable[Feature], plan: Plan, placement: Placement) -> list[Annotation]:
    settings = {name: getattr(plan.settings, name) for name in ("ts", "nd", "bf", "pfa", "hop")}
    return [
        placement.make(
            box_of(each), feature_details(each) | {DETECTOR_KEY: settings, "scs:statistic": round(each.statistic, 4)}
        )
        for each in features
    ]


def feature_details(feature: Feature) -> Fields:
    """Return its annotation's keys, but for its place and what depends on the detector's settings."""
    details: Fields = {LABEL: feature.standard or "Feature", GENERATOR_KEY: FIND_GENERATOR}
    if feature.kind == "line":
        details[COMMENT] = LINE_COMMENT
    details["scs:snr_db"], details["scs:power_dbfs"] = feature.snr_db, feature.power_dbfs
    known = {SYMBOL_RATE_KEY: feature.symbol_rate_hz, OCCUPIED_KEY: feature.occupied_hz, GROUP_KEY: feature.group}
    return details | {key: value for key, value in known.items() if value} | PROPOSED


class AnnotatedBoxes:
    """`feature in boxes` says whether one of them is much the same as its box."""

    def __init__(self, annotations: Iterable[Annotation], span: tuple[float, float]) -> None:
        self._span = span
        self._corners = np.array([self._corners_of(each.box) for each in annotations if each.box]).reshape(-1, 4)

    def __contains__(self, feature: Feature) -> bool:
        boxes, box = self._corners, np.array(self._corners_of(box_of(feature)))
        shared = (np.minimum(boxes[:, 1::2], box[1::2]) - np.maximum(boxes[:, ::2], box[::2])).clip(0).prod(axis=1)
        both = (boxes[:, 1::2] - boxes[:, ::2]).prod(axis=1) + (box[1::2] - box[::2]).prod()
        return bool(np.any(shared > _SAME_BOX * (both - shared)))

    def _corners_of(self, box: Box) -> tuple[float, float, float, float]:
        lower = self._span[0] if box.lower is None else box.lower
        upper = self._span[1] if box.upper is None else box.upper
        spare = max(0.0, _NARROWEST_DRAWN * (self._span[1] - self._span[0]) - (upper - lower)) / 2
        return box.start, box.stop, lower - spare, upper + spare
