"""`find` on many files and folders, its groups, and what `--measure` adds."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import workbench
from tests.helpers import ROOT, SAMPLES, noise, tone, write_pair
from tests.keyed import grouping_score, night_of_captures, psk
from workbench.jobs.annotate.saving import save_findings
from workbench.storage.annotate.seal import is_unedited

RATES = {"fsk": 10e3, "fsk, slower": 6250, "fsk, elsewhere": 10e3, "psk": 12.5e3, "ook": 12.5e3}


@pytest.fixture
def night(tmp_path):
    return night_of_captures(tmp_path, seed=1, files=2)


def entries(meta):
    return json.loads(Path(meta).read_bytes())["annotations"]


@pytest.mark.slow
def test_five_kinds_in_twenty_recordings_get_their_own_groups(cli, tmp_path):
    truth = night_of_captures(tmp_path, seed=0)
    records = cli("find", tmp_path, "--json").records
    share, groups = grouping_score(truth, records)
    assert len(records) >= 60
    assert share >= 0.95
    assert 5 <= groups <= 8


@pytest.mark.slow
def test_groups_reach_across_files_and_python_gives_the_same(cli, tmp_path, night):
    records = cli("find", tmp_path, *night, "--json", "--measure").records  # each file is named twice
    truth = [(file, kind) for file, bursts in night.items() for kind, *_ in bursts]
    assert [(r["file"], r["symbol_rate_hz"]) for r in records] == [
        (file, pytest.approx(RATES[kind], rel=0.01)) for file, kind in truth
    ]
    assert grouping_score(night, records) == (1, len({kind for _, kind in truth}))
    assert {r["group"] for r in records[:3]} & {r["group"] for r in records[3:]}
    assert [vars(each) for each in workbench.find([tmp_path, *night], measure=True)] == records


def test_without_measure_there_are_groups_and_no_figures(cli, night):
    file = next(iter(night))
    records = cli("find", file, "--json").records
    assert {(r["file"], r["kind"], type(r["group"])) for r in records} == {(file, "signal", int)}
    assert not {"symbol_rate_hz", "occupied_hz"} & records[0].keys()


@pytest.mark.slow
def test_bad_sources_do_not_stop_the_rest(cli, tmp_path, night):
    (tmp_path / "broken.sigmf-meta").write_text("{", encoding="utf-8")
    (empty := tmp_path / "empty").mkdir()
    outcome = cli("find", tmp_path / "missing.cu8", empty, tmp_path, "--annotate")
    assert outcome.status == 1
    assert all(words in outcome.err for words in ("missing.cu8", "broken", "no recordings", "3 of the sources failed"))
    assert "6 signal(s)" in outcome.out
    assert [len(entries(meta)) for meta in night] == [3, 3]
    with pytest.warns(workbench.WorkbenchWarning, match="broken"):
        assert len(workbench.find(tmp_path)) == 6
    with pytest.raises(workbench.RecordingError, match="no recordings"):
        workbench.find(empty)


def test_a_live_source_is_refused_among_files(cli, night):
    assert "searches a recording" in cli("find", *night, "sim:noise").err


def test_steady_lines_share_the_last_group_and_have_no_rate():
    lines = noise(100_000) + tone(100_000, 0.1, 0.3) + tone(100_000, -0.3, 0.3)
    microphone = ROOT / "recordings" / "wireless_microphone.sigmf-meta"
    found = workbench.find([workbench.from_samples(lines, 1e6), microphone], measure=True)
    assert [(each.kind, each.group, each.file, each.symbol_rate_hz) for each in found] == [
        ("line", 2, None, None),
        ("line", 2, None, None),
        ("signal", 1, str(microphone), None),
    ]
    assert all(each.occupied_hz > 0 for each in found)


def test_annotations_store_the_figures_and_who_made_them(cli, night):
    meta = next(iter(night))
    records = cli("find", meta, "--measure", "--annotate", "--json").records
    for key in "symbol_rate_hz", "occupied_hz", "group":
        assert [entry[f"scs:{key}"] for entry in entries(meta)] == [record[key] for record in records]
    rows = workbench.open_recording(meta).annotations
    assert [(row["made_by"], row["accepted"], row["symbol_rate_hz"]) for row in rows] == [
        ("program", False, record["symbol_rate_hz"]) for record in records
    ]


def test_a_second_search_neither_replaces_nor_doubles_what_a_person_accepted(cli, night):
    meta = next(iter(night))
    cli("find", meta, "--annotate")
    document = workbench.open_recording(meta).document
    document["annotations"][0] |= {"scs:accepted": True, "core:label": "doorbell"}
    Path(meta).write_text(json.dumps(document), encoding="utf-8")
    assert "Left out 1" in cli("find", meta, "--annotate").err
    assert [entry["core:label"] for entry in entries(meta)] == ["doorbell", "Feature", "Feature"]


def test_version_1_2_of_our_extension_opens_whole(tmp_path):
    write_pair(tmp_path / "extension_v1_2", noise(144_000))
    recording = workbench.open_recording(shutil.copy(SAMPLES / "extension_v1_2.sigmf-meta", tmp_path))
    keys = "label", "made_by", "accepted", "symbol_rate_hz", "occupied_hz"
    assert [tuple(row[key] for key in keys) for row in recording.annotations] == [
        ("Feature", "program", False, 10000.1, 31440.0),
        ("doorbell", "program", True, 12498.9, 14480.0),
        ("thermometer", "person", True, None, None),
    ]
    assert is_unedited(recording.document["annotations"][0])
    save_findings(recording, [])
    assert json.loads(recording.path.read_bytes()) == json.loads((SAMPLES / recording.path.name).read_bytes())


def test_a_narrow_signal_that_never_stops_keeps_its_rate():
    samples = noise(30_000) + 0.7 * psk(np.random.default_rng(0), 400, 75) * tone(30_000, 0.1)
    (box,) = workbench.find(workbench.from_samples(samples, 750e3), measure=True)
    assert (box.kind, box.symbol_rate_hz) == ("line", pytest.approx(10e3, rel=0.01))
