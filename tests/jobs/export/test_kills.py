"""Each writer of a pair is killed at each of its file operations in turn. What is left is never a mixture."""

import errno
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.helpers import ROOT, capture, noise, slow, write_pair
from workbench import RecordingError, open_recording
from workbench.storage.export.tables import GrowingCsv

KILLED_IN_TURN = """
import contextlib, itertools, os, shutil, sys
from pathlib import Path
from workbench import open_recording
from workbench.cli.main import main
from workbench.cli.commands import extract, record
from workbench.jobs.export.samples import export_selection, save_copy
source, old, writer = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]

def write(output):
    recording = open_recording(source)
    if writer == "copy":
        save_copy(recording, recording.document, output)
    elif writer == "selection":
        export_selection(recording, [], range(9000), output)
    else:
        main([writer, str(source), "--output", str(output), "--overwrite"])

def count(event, arguments):
    global left
    if event in ("open", "os.rename", "os.remove", "os.truncate") and str(folder) in str(arguments[0]):
        if (left := left - 1) < 0:
            os._exit(9)

for left in itertools.count():
    folder = shutil.copytree(old, old.with_name(f"kill-{left:03}"))
    if (child := os.fork()) == 0:
        sys.addaudithook(count)
        write(folder / "out.sigmf-meta")
        os._exit(0)
    if os.waitpid(child, 0)[1] == 0:
        break
"""


def with_sidecar(base, samples, rate, sidecar):
    meta = write_pair(base, samples, rate, [capture(0, 1e8)])
    document = json.loads(meta.read_text())
    document["global"]["scs:noise_reference"] = f"{base.name}.scs-noise"
    meta.write_text(json.dumps(document))
    shutil.copy(sidecar, f"{base}.scs-noise")
    return meta


def state_of(folder):
    try:
        recording = open_recording(folder / "out.sigmf-meta")
        if recording.dataset is None:  # a recorder, just before it makes its empty dataset
            assert (recording.document["captures"], "is missing" in recording.notes[-1]) == ([], True)
            return "unfinished"
    except RecordingError as error:
        return "unfinished" if "Write it again" in str(error) else "absent"
    sidecar = folder / recording.global_text("scs:noise_reference")
    return recording.sample_rate, recording.read().tobytes(), sidecar.is_file() and sidecar.read_bytes()[1024:9999]


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.parametrize("replaces", [True, slow(False)])
@pytest.mark.parametrize("writer", ["record", slow("extract"), slow("selection"), slow("copy")])
def test_a_killed_writer_leaves_the_old_pair_or_the_new_or_one_that_says_so(cli, tmp_path, writer, replaces):
    cli("calibrate", write_pair(tmp_path / "quiet", noise(60_000, 1), 1e5), "--output", tmp_path / "ours.sigmf")
    source = with_sidecar(tmp_path / "source", noise(9000), 1e5, tmp_path / "ours.sigmf")
    (old := tmp_path / "old").mkdir()
    if replaces:
        with_sidecar(old / "out", noise(500, 2), 5e4, tmp_path / "quiet.sigmf-data")
    subprocess.run([sys.executable, "-c", KILLED_IN_TURN, source, old, writer], check=True, cwd=ROOT)
    *killed, new = map(state_of, sorted(tmp_path.glob("kill-*")))
    assert (new[0], len(new[1]), bool(new[2])) == (1e5, 72_000, True)
    still_empty = (new[0], b"", new[2]) if writer == "record" else new  # a recording grows
    assert {state_of(old), "unfinished"} <= set(killed) <= {state_of(old), "unfinished", still_empty, new}


def test_a_pair_whose_samples_cannot_be_replaced_stays_whole(cli, tmp_path, monkeypatch):
    really_replace = type(tmp_path).replace

    def replace(source, target):
        if str(target).endswith("-data"):
            raise PermissionError(errno.EACCES, "The file is open")
        really_replace(source, target)

    source, old = write_pair(tmp_path / "source", noise(999)), write_pair(tmp_path / "out", noise(5), 1e3)
    before = state_of(tmp_path)
    monkeypatch.setattr(type(tmp_path), "replace", replace)
    reason = "another program has it open" if sys.platform == "win32" else "the file is open"
    assert reason in cli("extract", source, "--output", old, "--overwrite").err
    assert state_of(tmp_path) == before


def test_a_nan_is_reported_and_not_spread(cli, tmp_path):
    (samples := noise(50_000))[20_000] = np.nan
    outcome = cli("extract", write_pair(tmp_path / "x", samples), "--output", tmp_path / "out", "--bandwidth", "9k")
    assert "NaN or infinite, from sample 20,000" in outcome.err
    assert np.isfinite(open_recording(tmp_path / "out").read()).all()


@pytest.mark.parametrize("command", ["extract", "record", "calibrate"])
@pytest.mark.parametrize("name", ["o/", "..", ".", "o/.."])
def test_a_folder_is_no_name_for_an_output(cli, tmp_path, command, name):
    outcome = cli(command, write_pair(tmp_path / "x", noise(99)), "--output", f"{tmp_path}/{name}")
    assert (outcome.status, "is a folder" in outcome.err) == (2, True)


def test_a_growing_table_is_only_added_to_and_catches_up_after_a_failure(tmp_path):
    table = GrowingCsv(path := tmp_path / "x.csv", ["n"])
    table.add([{"n": 1}])
    kept = path.rename(tmp_path / "kept")
    path.mkdir()
    with pytest.raises(RecordingError, match="Cannot write"):
        table.add([{"n": "=2"}])
    path.rmdir()
    identity = kept.rename(path).stat().st_ino
    table.add([{"n": 3}])
    assert (path.read_text("utf-8-sig").split(), path.stat().st_ino) == (["n", "1", "'=2", "3"], identity)


def test_a_survey_with_a_log_outlives_its_table(cli, tmp_path, monkeypatch):
    def fail(*_):
        raise RecordingError("Cannot write it: no space left on device.")

    monkeypatch.setattr(GrowingCsv, "_append", fail)
    files = "--output", tmp_path / "x.csv", "--log", tmp_path / "x.sqlite"
    outcome = cli("scan", "sim", "--channels", "20", "--quick", "--repeat", "3", "--json", *files)
    assert (outcome.status, len(outcome.out.splitlines()), "lacks the last 2 rows" in outcome.err) == (1, 3, True)
