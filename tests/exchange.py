"""Shows that a recording and a survey log pass between two systems unchanged. packaging/wine.sh runs it on both.

Run: python -m tests.exchange make FOLDER     on one
     python -m tests.exchange check FOLDER    on the other
"""

import hashlib
import json
import sys
from contextlib import redirect_stdout
from pathlib import Path

import sigmf

from workbench import open_recording
from workbench.cli.main import main

NAME, LABEL = "東京 γ", "Микрофон «1»"


def run(*arguments):
    with Path(arguments[-1]).with_name("said.txt").open("w", encoding="utf-8") as said, redirect_stdout(said):
        assert main([str(each) for each in arguments]) == 0, arguments


def contents_of(folder):
    """What this system reads there, as JSON has it."""
    recording = open_recording(folder / f"{NAME}.sigmf-meta")
    tables = {}
    for form in "csv", "rtl_power", "wwb":
        run("report", "--as", form, "--overwrite", "--output", folder / "table.csv", folder / f"{NAME}.sqlite")
        tables[form] = (folder / "table.csv").read_text(encoding="utf-8")
    return {
        "samples": hashlib.sha256(recording.read().tobytes()).hexdigest(),
        "captures": [[each.start, each.center_hz, str(each.time), each.receiver] for each in recording.captures],
        "annotations": recording.annotations,
        "notes": list(recording.notes),
        "tables": tables,
    }


def make(folder):
    folder.mkdir(parents=True)
    meta = folder / f"{NAME}.sigmf-meta"
    run("record", "sim:mic-loud,snr=10", "--duration", "0.3", "--output", meta)
    run("find", "--annotate", meta)
    document = json.loads(meta.read_text(encoding="utf-8"))
    document["annotations"].insert(0, {"core:sample_start": 0, "core:sample_count": 99, "core:label": LABEL})
    meta.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
    run("find", "--annotate", meta)  # so that the last save is ours
    run("scan", "sim:band", "--channels", "15", "--log", folder / f"{NAME}.sqlite")
    (folder / "expected.json").write_text(json.dumps(contents_of(folder)), encoding="utf-8")


def check(folder):
    meta, log = folder / f"{NAME}.sigmf-meta", folder / f"{NAME}.sqlite"
    before, found = (meta.read_bytes(), log.read_bytes()), contents_of(folder)
    assert found == json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    assert (meta.read_bytes(), log.read_bytes()) == before
    assert (len(found["annotations"]) > 1, LABEL in str(found["annotations"]), found["notes"]) == (True, True, [])
    sigmf.sigmffile.fromfile(str(meta)).validate()

    run("find", "--annotate", meta)
    run("scan", "sim:band", "--channels", "15", "--log", log)
    after = contents_of(folder)
    assert (after["samples"], after["annotations"]) == (found["samples"], found["annotations"])
    assert after["tables"]["rtl_power"].startswith(found["tables"]["rtl_power"])
    assert len(after["tables"]["rtl_power"]) > len(found["tables"]["rtl_power"])
    print(f"ok: {folder.name}, on {sys.platform}")


if __name__ == "__main__":
    {"make": make, "check": check}[sys.argv[1]](Path(sys.argv[2]))
