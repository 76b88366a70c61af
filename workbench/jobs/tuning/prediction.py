"""What theory says of a pipeline as it is set."""

import math
from dataclasses import dataclass, replace

from workbench.sensing.detect import theory
from workbench.sensing.detect.pipeline import Pipeline


@dataclass(frozen=True)
class Prediction:
    """The weakest steady line that nine decisions in ten find, with the γ in force. None if there is none."""

    snr_db: float | None  # as an ATSC signal, in 6 MHz
    line_db: float | None  # over the noise in one bin
    meets_802_22: bool


def predicted_for(pipeline: Pipeline) -> Prediction:
    plan = replace(pipeline.plan, reference=None)
    threshold = pipeline.threshold if pipeline.floor else None  # a reference raises γ
    snr_db = theory.predicted_sensitivity(plan, threshold)
    line_db = None if snr_db is None else 10 * math.log10(theory.effective_snr(plan, snr_db))
    return Prediction(snr_db, line_db, theory.meets_802_22(plan, threshold))
