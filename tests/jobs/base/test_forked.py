"""The commands that work in forked processes give what threads give, and leave no process behind."""

import json
import os
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import ROOT, eventually, noise, stored, tone, write_pair
from workbench.jobs.base.parallel import cores

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or cores() < 2, reason="Work is forked on Linux, with two cores."
)
RATE = 2_400_000
SQUARES = """
import os, sys, time
from workbench.jobs.base.parallel import in_order
def square(number):
    time.sleep(number % 3 / 100)
    return 1 // (number - 30) * 0 + number**2, os.getpid()
try:
    for result in filter(None, in_order(square, range(40), 2, may_fork=True)):
        print(result[0], result[1] != os.getpid())
except ZeroDivisionError:
    print("failed", open(f"/proc/self/task/{os.getpid()}/children").read())
"""


def start(*arguments):
    command = [sys.executable, "-m", "workbench", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    # Tests that run in the background ignore Ctrl+C, and the command would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, cwd=ROOT, env=environment, start_new_session=True, **pipes)
    finally:
        signal.signal(signal.SIGINT, before)


def workers_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    return eventually(lambda: len(found := [*map(int, children.read_text().split())]) >= 2 and found)


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_results_come_in_order_from_other_processes_and_an_error_in_its_turn():
    lines = subprocess.check_output([sys.executable, "-c", SQUARES], cwd=ROOT, text=True).splitlines()
    assert [line.split() for line in lines] == [*([str(number**2), "True"] for number in range(30)), ["failed"]]


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    """A compressed archive is unpacked to one open file, which all workers share. Its fifth second clips."""
    folder = tmp_path_factory.mktemp("packed")
    second = 0.1 * noise(RATE) + tone(RATE, -250e3 / RATE, 0.01)
    meta = write_pair(folder / "x", b"", RATE, datatype="cu8")
    calm, loud = stored(second, "cu8"), stored(np.roll(20 * second, 1), "cu8")
    meta.with_suffix(".sigmf-data").write_bytes(4 * calm + loud + calm)
    with tarfile.open(folder / "x.sigmf.gz", "w:gz", compresslevel=0) as archive:
        for path in meta, meta.with_suffix(".sigmf-data"):
            archive.add(path, f"x/{path.name}")
    return folder / "x.sigmf.gz"


@pytest.mark.slow
@pytest.mark.parametrize("command", [("detect", "--offset=-250k"), ("find",)])
def test_the_command_prints_what_threads_give(cli, packed, command):
    process = start(*command, packed, "--json")
    workers_of(process)
    out, err = process.communicate()
    threaded = cli(*command, packed, "--json")
    assert threaded.records
    assert [json.loads(line) for line in out.splitlines()] == threaded.records
    assert err == threaded.err
    assert "clip" in err


@pytest.mark.parametrize("blow", ["interrupt", "kill the command", "kill a worker"])
def test_no_worker_outlives_the_command(tmp_path, blow):
    meta = write_pair(tmp_path / "x", stored(0.1 * noise(RATE), "cu8"), RATE, datatype="cu8")
    os.truncate(meta.with_suffix(".sigmf-data"), 2000 * RATE)
    process = start("detect", meta, "--offset=-250k", "--json")
    workers = workers_of(process)
    process.stdout.readline()
    if blow == "interrupt":
        os.killpg(process.pid, signal.SIGINT)
    else:
        os.kill(process.pid if blow == "kill the command" else workers[0], signal.SIGKILL)
    err = process.communicate()[1]
    assert process.returncode == {"interrupt": 130, "kill the command": -9, "kill a worker": 1}[blow]
    assert "Traceback" not in err
    assert ("worker process was stopped" in err) == (blow == "kill a worker")
    eventually(lambda: all(map(has_ended, workers)))
