"""Any annotation, however odd, can be put on a sheet and looked inside."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import keyed
from tests.scenes import timeline_of
from workbench.errors import SettingsError
from workbench.jobs.export.waveform import waveform_in
from workbench.jobs.find.specimens import Specimen, describe, in_groups
from workbench.progress import unwatched
from workbench.storage.annotate.annotations import Annotation, Box

BURST = keyed.in_noise(keyed.ook(np.random.default_rng(0), 150, 20), 0, 20, 0.1, 0.1)
SPOILT = np.where(np.arange(len(BURST)) % 900 == 0, np.nan, BURST).astype(np.complex64)
TIMELINES = [timeline_of(each, 1e6) for each in (BURST, BURST.real.copy(), SPOILT, 0 * BURST)]
EDGES = st.sampled_from([-9e5, -5e5, 0, 5e4, 1e5, 100_001, 1.5e5, 5e5, 9e5])
BOXES = st.builds(
    lambda start, count, edges: Box(start, start + count, *(sorted(edges) if edges else (None, None))),
    st.sampled_from([0, 1500, 5999, 9000]),
    st.sampled_from([0, 1, 2, 40, 3000, 10**9]),
    st.none() | st.tuples(EDGES, EDGES),
)


@pytest.mark.filterwarnings("error")
@given(st.sampled_from(TIMELINES), BOXES)
def test_any_box_is_grouped_and_looked_inside(timeline, box):
    specimens = [Specimen(timeline, box, Annotation({}, box)) for _ in range(2)]
    assert in_groups(specimens, pytest.fail, unwatched) == [specimens]
    assert "nan" not in describe(specimens)
    with suppress(SettingsError):  # it says why the box holds nothing
        waveform = waveform_in(timeline, box)
        assert np.isfinite(waveform.symbols_at(waveform.first_cursors()).eye).all()
