import json

import pytest

from tests.cancelling import CancelsAt
from tests.helpers import noise, tone, write_pair
from workbench import RecordingError, open_recording
from workbench.jobs.export.samples import export_selection, save_copy
from workbench.progress import Cancelled
from workbench.sensing.noise.reference import NoiseReference
from workbench.storage.record.noise_sidecar import SIDECAR_KEY, sidecar_holding, sidecar_of

RATE, COUNT = 256e3, 1 << 18
EXPORTS = {
    "pair.sigmf-meta": lambda recording, *rest: export_selection(recording, [], range(COUNT), *rest),
    "archive.sigmf": lambda recording, *rest: export_selection(recording, [], range(COUNT), *rest),
    "copy.sigmf-meta": lambda recording, *rest: save_copy(recording, recording.document, *rest),
}


def spurred(seed):
    return 0.1 * noise(COUNT, seed) + tone(COUNT, 50e3 / RATE, 0.02)


@pytest.fixture
def recording(tmp_path):
    (sidecar := tmp_path / "live.scs-noise").write_bytes(sidecar_holding(NoiseReference(spurred(1), RATE), sidecar))
    (tmp_path / "out").mkdir()
    meta = write_pair(tmp_path / "live", spurred(2), RATE)
    document = json.loads(meta.read_text())
    document["global"][SIDECAR_KEY] = "live.scs-noise"
    meta.write_text(json.dumps(document))
    return open_recording(meta)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_decides_as_its_recording_does(cli, recording, tmp_path, name):
    EXPORTS[name](recording, tmp_path / "out" / name)
    flags = "--offset", "50k", "--json"
    original, exported = cli("detect", recording.path, *flags), cli("detect", tmp_path / "out" / name, *flags)
    assert [each["statistic"] for each in exported.records] == [each["statistic"] for each in original.records]
    assert sum(each["detected"] for each in exported.records) < len(exported.records) / 2
    assert all(each["detected"] for each in cli("detect", recording.path, *flags, "--no-self-calibrate").records)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_abandoned_export_leaves_none_and_that_of_another_recording_is_kept(recording, tmp_path, name):
    path = tmp_path / "out" / name
    with pytest.raises(Cancelled):
        EXPORTS[name](recording, path, CancelsAt(1))
    assert not list(path.parent.iterdir())
    (other := sidecar_of(path)).write_bytes(b"another's")
    with pytest.raises(RecordingError, match="belongs to another recording"):
        EXPORTS[name](recording, path)
    assert (list(path.parent.iterdir()), other.read_bytes()) == ([other], b"another's")
