"""Each trait parts two kinds by itself, and what one kind varies by does not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.sensing.measure.figures import Figures
from workbench.sensing.measure.grouping import BoxTraits, groups_of, in_company
from workbench.sensing.measure.symbol_rate import Clock


def box(hertz=433.9e6, width=20e3, length=0.02, rate=10e3, keying="frequency", core=12e3, kurtosis=1.0, **others):
    clock = rate and Clock(rate, keying)
    return BoxTraits(hertz, 13e3, width, length, figures=Figures(clock, width, core, kurtosis), **others)


@pytest.mark.parametrize(
    "other",
    [
        box(hertz=434e6),
        box(width=80e3),
        box(length=0.1),
        box(rate=12e3),
        box(keying="phase"),
        box(core=40e3),
        box(kurtosis=2),
        box(sort="LTE"),
        box(rate=None),
    ],
)
def test_one_trait_parts_two_kinds(other):
    assert groups_of([box(), other] * 3) == [1, 2] * 3


@pytest.mark.parametrize(
    "other",
    [
        box(hertz=433.92e6),
        box(width=45e3),
        box(length=0.05),
        box(length=0.002, is_cut_short=True),
        box(rate=10.2e3),
        box(rate=None, kurtosis=None),  # too faint to measure
    ],
)
def test_one_kind_may_vary(other):
    assert groups_of([box(), other] * 3) == [1] * 6
    assert in_company([box()._replace(figures=Figures()), other._replace(figures=Figures())]) == [True, True]


def test_a_box_whose_rate_was_missed_stays_with_its_kind_and_joins_no_two():
    groups = groups_of([box()] * 5 + [box(rate=None)] + [box(rate=20e3)] * 5)
    assert (len(set(groups)), groups[0], groups[-1]) == (2, 1, 2)


def test_a_box_far_from_all_others_has_no_company():
    assert in_company([box(), box(hertz=868e6), box()]) == [True, False, True]


def test_more_boxes_than_are_linked_at_once_group_the_same():
    rng = np.random.default_rng(0)
    kinds = rng.integers(3, size=3500)
    boxes = [box(hertz=433.9e6 + rng.normal(0, 2e3) + 1e6 * (kind == 2), rate=1e4 * (1 + kind)) for kind in kinds]
    assert len(set(zip(kinds, groups_of(boxes), strict=True))) == 3


@given(st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(0, 1e6), st.floats(0, 10)), max_size=8))
def test_groups_count_from_one_in_order_and_twins_stay_together(places):
    groups = groups_of([box(*place) for place in places] * 2)
    assert groups[: len(places)] == groups[len(places) :]
    assert list(dict.fromkeys(groups)) == list(range(1, len(set(groups)) + 1))
