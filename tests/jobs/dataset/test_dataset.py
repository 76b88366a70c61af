import errno
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from tests.helpers import ROOT, SAMPLES, capture, noise, tone, write_pair
from tests.jobs.dataset.labelled_folder import (
    CENTER,
    RATE,
    annotation,
    files_in,
    labelled_folder,
    labelled_recording,
    manifest_in,
)
from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.job import export_dataset
from workbench.jobs.dataset.split import Family, held_out
from workbench.progress import Cancelled
from workbench.storage.opening.overrides import Overrides


def arrays(folder, split="train"):
    with np.load(folder / f"{split}.npz", allow_pickle=False) as archive:
        return dict(archive)


def splits_of(manifest):
    return {each["path"].rpartition("/")[2].partition(".")[0]: each["split"] for each in manifest["recordings"]}


def test_examples_are_the_boxes_own_samples_tuned_and_decimated(tmp_path):
    samples = tone(60_000, -0.3)  # a strong neighbour
    samples[10_000:50_000] += tone(40_000, 51e3 / RATE, 0.1)
    boxes = [annotation(10_000, 50_000, 40e3, 60e3, "long"), annotation(20_000, 21_000, 40e3, 60e3, "brief")]
    path = write_pair(tmp_path / "r", samples, RATE, [capture(0, CENTER)], boxes)
    manifest = workbench.dataset(path, tmp_path / "out", "npz", length=256, per_box=5)
    train = arrays(tmp_path / "out")
    assert (train["iq"].shape, train["iq"].dtype) == ((6, 256), np.complex64)
    assert train["labels"].tolist() == train["classes"][train["class_ids"]].tolist() == ["long"] * 5 + ["brief"]
    assert (set(train["frequency_hz"]), set(train["bandwidth_hz"])) == ({CENTER + 50e3}, {20e3})
    for iq, filled, rate in zip(train["iq"], train["filled"], train["sample_rate"], strict=True):
        assert np.abs(iq[:filled]) == pytest.approx(0.1, rel=0.01)
        assert np.angle(iq[1:filled] / iq[: filled - 1]) * rate / 2 / np.pi == pytest.approx(1e3, abs=20)
        assert not iq[filled:].any()
    *long, brief = manifest["examples"]
    ends = [end for each in long for end in (each["sample_start"], each["sample_start"] + each["sample_count"])]
    assert [10_000, *ends, 50_000] == sorted([10_000, *ends, 50_000])
    assert (brief["sample_start"], brief["filled"], brief["annotation"], brief["index"]) == (20_000, 100, 1, 5)
    assert arrays(tmp_path / "out", "val")["iq"].shape == (0, 256)


@pytest.mark.parametrize("kind", ["npz", "coco"])
def test_a_seed_gives_the_same_bytes_in_any_order_and_no_recording_is_on_both_sides(tmp_path, kind):
    paths = sorted(labelled_folder(tmp_path / "in", 6, count=4096).glob("*.sigmf-meta"))
    orders = {"a": paths, "b": [*paths[::-1], paths[0].with_suffix(".sigmf-data"), tmp_path / "in"]}
    for name, order in orders.items():
        manifest = workbench.dataset(order, tmp_path / name, kind, size=64, validation=0.5, seed=3)
    assert files_in(tmp_path / "a") == files_in(tmp_path / "b")
    assert all(each["split"] == manifest["recordings"][each["recording"]]["split"] for each in manifest["examples"])
    other = workbench.dataset(paths, tmp_path / "c", kind, size=64, validation=0.5, seed=4)
    assert splits_of(other) != splits_of(manifest)
    assert sorted(splits_of(other).values()) == ["train"] * 3 + ["val"] * 3


def test_copies_and_extracts_stay_with_their_source(cli, tmp_path):
    folder = labelled_folder(tmp_path / "in", 3, count=4096)
    for suffix in ".sigmf-meta", ".sigmf-data":
        shutil.copy(folder / f"r0{suffix}", folder / f"copy{suffix}")
        shutil.copy(folder / f"r2{suffix}", folder / f"alike{suffix}")
    with (folder / "alike.sigmf-data").open("r+b") as file:
        file.seek(8 * 700)
        file.write(bytes(80))
    assert cli("extract", folder / "r1.sigmf-meta", "--annotations", "fm", "--output", folder / "part").status == 0
    runs = [splits_of(workbench.dataset(folder, tmp_path / f"{n}", validation=0.5, seed=n)) for n in range(8)]
    assert all(run["r0"] == run["copy"] and run["r1"] == run["part-1"] for run in runs)
    assert any(run["r2"] != run["alike"] for run in runs)


@given(st.lists(st.frozensets(st.sampled_from("abcd"), min_size=1), min_size=2, max_size=30), st.floats(0.01, 0.99))
def test_a_split_has_two_sides_and_holds_a_whole_label_out_only_if_it_must(label_sets, share):
    held = held_out([Family(str(number), labels) for number, labels in enumerate(label_sets)], share, 0)
    assert 1 <= len(held) <= min(len(label_sets) - 1, max(1, round(share * len(label_sets))))
    trained = frozenset().union(*(labels for number, labels in enumerate(label_sets) if number not in held))
    assert trained == frozenset().union(*label_sets) or len(held) == 1


@pytest.mark.parametrize("seed", range(5))
def test_each_label_is_validated_where_the_share_allows(seed):
    families = [Family(str(number), frozenset("abcde"[number % 5])) for number in range(25)]
    assert sorted(number % 5 for number in held_out(families, 0.2, seed)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("kind", ["yolo", "coco", "npz"])
def test_a_label_is_text_and_never_part_of_a_path(tmp_path, kind):
    typed = ["../../up", "a/b\\c:*", 'yes: "no" #', "📡 télé", " 📡\n te\u0301le\u0301", "", "x" * 9999, "\ud800"]
    labelled_recording(tmp_path / "r", 0, typed, count=8192)
    manifest = workbench.dataset(tmp_path / "r", tmp_path / "deep" / "out", kind, size=64)
    assert manifest["classes"] == sorted([*typed[:4], "unlabelled", "x" * 200, "?"])
    names = {path.stem for path in tmp_path.rglob("*")} - {"000001", "000002", "r", "deep", "out", "train", "val"}
    assert names <= {"images", "labels", "annotations", "data", "manifest", "instances_train", "instances_val"}
    if kind == "yolo":
        lines = (tmp_path / "deep" / "out" / "data.yaml").read_text(encoding="ascii").splitlines()[4:]
        quoted = [line.partition(": ")[2] for line in lines]
        assert [each[1:-1].encode().decode("unicode_escape") for each in quoted] == manifest["classes"]
        assert {each.count('"') for each in quoted} == {2}


def test_a_bad_file_does_not_stop_the_rest(cli, tmp_path):
    folder = labelled_folder(tmp_path / "in", 3, count=4096)
    (folder / "broken.sigmf-meta").write_bytes(b"{")
    (folder / "r1.sigmf-data").unlink()
    write_pair(folder / "plain", noise(100))
    outcome = cli("dataset", folder, tmp_path / "absent.cu8", "--output", tmp_path / "out", "--as", "npz")
    assert (outcome.status, "3 file(s) could not be read" in outcome.err) == (1, True)
    assert "1 recording(s) have no annotation" in outcome.err
    manifest = manifest_in(tmp_path / "out")
    assert (sorted(splits_of(manifest)), len(manifest["skipped"])) == (["r0", "r2"], 3)


def test_only_signals_that_can_be_placed_and_were_asked_for_are_exported(tmp_path):
    notes = [capture(5, sample_count=1, label=label, generator="scs-workbench record") for label in ("Marker 2", "key")]
    unusable = [{"core:sample_start": "soon"}, annotation(9000, 9100, 0, 1, "a"), annotation(0, 99, 5e5, 6e5, "a")]
    boxes = [*notes, *unusable, annotation(0, 99, 0, 9e3, "a"), annotation(4000, 9000, 1e5, 2e5, "b")]
    path = write_pair(tmp_path / "r", noise(4096), RATE, [capture(0, CENTER)], boxes)
    with pytest.warns(workbench.WorkbenchWarning) as told:
        manifest = workbench.dataset(path, tmp_path / "all")
    assert [(each["label"], each["sample_count"]) for each in manifest["examples"]] == [
        ("key", 1),
        ("a", 99),
        ("b", 96),
    ]
    assert ("3 annotation(s)" in str(told[0].message), "Nothing is held out" in str(told[1].message)) == (True, True)
    assert workbench.dataset(path, tmp_path / "b", labels="b")["classes"] == ["b"]
    with pytest.raises(workbench.RecordingError, match=r"No annotation has the label 'c'. There are .*'a', 'b', 'key'"):
        workbench.dataset(path, tmp_path / "c", labels=["c"])
    assert not (tmp_path / "c").exists()


def test_the_manifest_says_who_made_each_box_and_the_unaccepted_can_be_left_out(cli, tmp_path):
    stated = {"theirs": (None, None), "drawn": ("person", True), "found": ("program", False), "kept": ("program", True)}
    boxes = [
        annotation(0, 99, 0, 9e3, label) | ({"scs:made_by": maker, "scs:accepted": accepted} if maker else {})
        for label, (maker, accepted) in stated.items()
    ]
    path = write_pair(tmp_path / "r", noise(4096), RATE, [capture(0, CENTER)], boxes)
    examples = workbench.dataset(path, tmp_path / "all")["examples"]
    assert {each["label"]: (each["made_by"], each["accepted"]) for each in examples} == stated
    (result,) = cli("dataset", path, "--output", tmp_path / "some", "--as", "npz", "--accepted-only", "--json").records
    assert list(result["counts"]) == ["drawn", "kept", "theirs"]


def test_a_full_disk_ends_the_export_and_leaves_nothing(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    folder = labelled_folder(tmp_path / "in", 2, count=4096)
    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    with pytest.raises(workbench.RecordingError, match="no space left"):
        workbench.dataset(folder, tmp_path / "out", "yolo", size=64)
    assert not (tmp_path / "out").exists()


def test_every_recording_in_an_archive_and_each_annotated_channel_is_taken(tmp_path):
    both = np.column_stack([tone(4096, 0.1, 0.1), tone(4096, 0.1, 0.5)])
    boxes = [annotation(1000, 3000, 2e4, 3e4, f"input {n}") | {"scs:input_channel": n} for n in (0, 1)]
    write_pair(tmp_path / "one", both, RATE, [capture(0, CENTER)], boxes, num_channels=2)
    labelled_recording(tmp_path / "two", 0, ["other"], count=4096)
    with tarfile.open(tmp_path / "both.sigmf", "w") as archive:
        for path in sorted(tmp_path.glob("*.sigmf-*")):
            archive.add(path, f"{path.stem}/{path.name}")
    manifest = workbench.dataset(tmp_path / "both.sigmf", tmp_path / "out", validation=0)
    assert (manifest["classes"], len(manifest["recordings"])) == (["input 0", "input 1", "other"], 2)
    assert np.abs(arrays(tmp_path / "out")["iq"][:2, 10]) == pytest.approx([0.1, 0.5], rel=0.01)


def test_overwriting_replaces_an_earlier_export_and_nothing_else(cli, tmp_path):
    folder = labelled_folder(tmp_path / "in", 2, count=4096)
    inputs = files_in(folder)
    outcome = cli("dataset", folder, "--output", folder, "--as", "yolo")
    assert (outcome.status, "--overwrite" in outcome.err, files_in(folder)) == (1, True, inputs)
    assert cli("dataset", folder, "--output", folder, "--as", "yolo", "--size", "64", "--overwrite").status == 0
    (folder / "images" / "train" / "mine.png").write_bytes(b"mine")
    assert cli("dataset", folder, "--output", folder, "--as", "npz", "--overwrite").status == 0
    after = files_in(folder)
    assert after.keys() - inputs.keys() == {"manifest.json", "train.npz", "val.npz", "images/train/mine.png"}
    assert inputs.items() <= after.items()


@pytest.mark.parametrize("name", ["new", "old"])
def test_a_cancelled_export_leaves_the_folder_as_it_was(tmp_path, name):
    folder = labelled_folder(tmp_path / "in", 3, count=4096)
    workbench.dataset(folder, tmp_path / "old")
    before = files_in(tmp_path), sorted(tmp_path.rglob("*"))

    def cancel_late(done, total):
        if done > 0.8 * total:
            raise Cancelled

    with pytest.raises(Cancelled):
        export_dataset([folder], tmp_path / name, Choices(kind="yolo", size=64), Overrides(), True, print, cancel_late)
    assert (files_in(tmp_path), sorted(tmp_path.rglob("*"))) == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--as yolo --size 640", "power of two"),
        ("--as yolo --length 64", "--length has no meaning"),
        ("--as npz --validation 1", "under 1"),
        ("--as npz --length 0", "whole number"),
        ("--as npz --duration 1", "whole recordings"),
        ("--as coco --tile-time 0", "more than 0"),
        ("--as npz sim", "Record the source first"),
    ],
)
def test_bad_usage_names_its_cause(cli, tmp_path, flags, message):
    outcome = cli("dataset", ROOT / "recordings", "--output", tmp_path / "out", *flags.split())
    assert (outcome.status, message in outcome.err) == (2, True)


@pytest.mark.parametrize("kind", ["yolo", "npz"])
def test_version_1_of_the_manifest_keeps_its_keys_and_is_recognised(tmp_path, kind):
    def keys(value):
        if isinstance(value, list):
            return set().union(*map(keys, value))
        named = value.items() if isinstance(value, dict) else ()
        return {path for key, each in named for path in [key, *(f"{key}/{inner}" for inner in keys(each))]}

    (out := tmp_path / "out").mkdir()
    shutil.copy(SAMPLES / f"dataset_manifest_v1_{kind}.json", out / "manifest.json")
    released = manifest_in(out)
    (out / "data.yaml").touch()
    (out / "val.npz").touch()
    written = workbench.dataset(labelled_folder(tmp_path / "in", 2, count=4096), out, kind, size=64, overwrite=True)
    assert keys(released) <= keys(written)
    assert (written, (out / "data.yaml").exists(), (out / "val.npz").exists()) == (
        manifest_in(out),
        kind == "yolo",
        kind == "npz",
    )


@pytest.mark.slow
def test_the_notebook_trains_a_classifier_that_works_on_held_out_recordings(tmp_path, monkeypatch):
    pytest.importorskip("sklearn")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    names = {}
    with warnings.catch_warnings(action="error", category=workbench.WorkbenchWarning):
        for cell in json.loads((ROOT / "docs" / "train_a_classifier.ipynb").read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
    assert (names["accuracy"] > 0.9, set(names["val"]["labels"])) == (True, {"OOK", "BPSK", "FSK"})


@pytest.mark.slow
def test_an_export_loads_no_library_but_the_products_own(tmp_path):
    code = "import sys, workbench; workbench.dataset(*sys.argv[1:], 'coco', size=64); print(*sys.modules)"
    arguments = labelled_folder(tmp_path / "in", 1, count=4096), tmp_path / "out"
    loaded = subprocess.run([sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, check=True).stdout
    assert not {b"sklearn", b"pycocotools", b"PIL", b"PySide6", b"matplotlib"} & set(loaded.split())
