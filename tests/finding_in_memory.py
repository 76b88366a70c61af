"""Finds the signals in an array."""

from collections.abc import Generator

import numpy as np

from workbench.sensing.dsp.filters import Samples, read_from
from workbench.sensing.find.feature import Feature, in_order_of_time
from workbench.sensing.find.lines.search import Search
from workbench.sensing.find.pausing import finish
from workbench.sensing.find.segment import Stretch, open_segment
from workbench.sensing.find.transmissions.tracker import Tracker
from workbench.sensing.tuning.plan import Plan, make_plan
from workbench.sensing.tuning.settings import Settings


def find_in_samples(samples: Samples, sample_rate: float, pfa: float, rail: float | None = None) -> list[Feature]:
    """`pfa` is the chance of finding anything in as much noise. `rail` is the converter's highest value, if known."""
    usual = Settings()
    settings = Settings(pfa=pfa, ts=max(usual.ts, 256 / sample_rate), bf=min(usual.bf, sample_rate / 12))
    stretch = Stretch(read_from(samples), len(samples), bool(np.iscomplexobj(samples)), rail)
    return in_order_of_time(finish(_search(stretch, make_plan(settings, sample_rate))) or [])


def _search(stretch: Stretch, plan: Plan) -> Generator[None, None, list[Feature]]:
    features: list[Feature] = []
    if search := (yield from open_segment(stretch, plan, plan.settings.pfa, Search(plan, stretch.is_complex))):
        tracker = Tracker(search.joiner)
        for frames in search.blocks():
            features += yield from search.ended_by((yield from search.search(frames)), tracker)
    return features
