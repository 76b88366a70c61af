import csv
import shutil

import numpy as np
import pytest
import sigmf

from tests.annotating import annotations_of
from tests.cancelling import CancelsAt
from tests.helpers import capture, noise, shared
from workbench import RecordingError, open_recording
from workbench.jobs.export.results import export_annotations
from workbench.jobs.export.samples import export_selection, save_copy
from workbench.progress import Cancelled
from workbench.storage.annotate.annotations import Box, Placement


@pytest.mark.filterwarnings("ignore:Found undeclared extensions in use. their")
@pytest.mark.parametrize("name", ["part.sigmf-meta", "part.sigmf"])
def test_an_exported_selection_opens_in_sigmf_python(awkward, tmp_path, name):
    export_selection(awkward, annotations_of(awkward), range(505, 1100), tmp_path / name)
    theirs = sigmf.fromfile(tmp_path / name)
    theirs.validate()
    assert np.array_equal(theirs.read_samples(), noise(2000)[505:1100])
    assert theirs.get_captures() == [capture(0, 100e6, datetime="2020-01-01T00:00:00.505000Z"), capture(495, 200e6)]
    assert [(a["core:sample_start"], a["core:sample_count"]) for a in theirs.get_annotations()] == [
        (0, 5),
        (95, 400),
        (395, 200),
    ]


def test_an_export_that_is_abandoned_or_aimed_at_its_source_changes_nothing(awkward, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(Cancelled):
        export_selection(awkward, [], range(2000), tmp_path / "part.sigmf", CancelsAt(1))
    with pytest.raises(RecordingError, match="being read"):
        export_selection(awkward, [], range(10), awkward.path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_copy_keeps_its_checksum_true(tmp_path):
    for suffix in "meta", "data":
        shutil.copy(shared(f"sigmf_pairs/sigmf_logo.sigmf-{suffix}"), tmp_path)
    recording = open_recording(tmp_path / "sigmf_logo")
    save_copy(recording, recording.document, tmp_path / "copy.sigmf-meta")
    assert sigmf.fromfile(tmp_path / "copy").sample_count == 288_000


def test_labels_stay_text_in_a_spreadsheet(awkward, tmp_path):
    labels = ["=1+1", "@SUM(A1)", " -2", 'é,"quoted"\nline']
    annotations = [Placement(awkward).make(Box(0, 5, -1e9, 0), {"core:label": label}) for label in labels]
    export_annotations(annotations, awkward, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["label"] for row in rows] == ["'=1+1", "'@SUM(A1)", "' -2", labels[3]]
    assert float(rows[0]["lower_hz"]) == -9e8
