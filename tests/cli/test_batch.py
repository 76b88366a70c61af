import json
from pathlib import Path

import pytest

from tests.helpers import noise, stored, tone, write_pair


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "deeper").mkdir()
    write_pair(tmp_path / "a", noise(16_000) + tone(16_000, 0.25))
    (tmp_path / "b.sigmf-meta").write_text("{")
    (tmp_path / "deeper" / "c_256k.cs16").write_bytes(stored(0.1 * noise(24_000), "ci16_le"))
    (tmp_path / "notes.txt").write_text("not a recording")
    return tmp_path


def test_one_bad_file_does_not_stop_the_rest(cli, folder):
    for _ in range(2):  # the second time, the bare file has a sidecar and is still done once
        outcome = cli("detect", folder, "--offset", "64k", "--json", "--annotate")
        names = [
            Path(json.loads(line)["file"]).relative_to(folder).as_posix().partition("_")[0]
            for line in outcome.out.splitlines()
        ]
        assert (outcome.status, names) == (1, ["a.sigmf-meta"] * 2 + ["deeper/c"] * 3)
        assert "b.sigmf-meta is not valid JSON" in outcome.err
    assert len(json.loads((folder / "a.sigmf-meta").read_text())["annotations"]) == 1


def test_each_file_gives_what_it_gives_alone(cli, folder):
    files = folder / "deeper" / "c_256k.cs16", folder / "a.sigmf-meta"
    alone = [record for file in files for record in cli("detect", file, "--offset", "64k", "--json").records]
    assert cli("detect", files[0], "--offset", "64k", files[1], "--json").records == alone
    assert f"{files[1]}: Detected in 2 of 2 decisions." in cli("detect", *files, "--offset", "64k").out


def test_an_empty_folder_and_a_live_source_among_files(cli, tmp_path):
    assert "no recordings" in cli("detect", tmp_path).err
    assert cli("detect", "sim", tmp_path).status == 2
