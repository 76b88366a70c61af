"""Hands the real packets' extracts to rtl_433."""

import io
import json
import subprocess
from contextlib import redirect_stderr, redirect_stdout

from tests.helpers import SHARED, capture, write_pair
from workbench.cli.main import main


def messages_in(file, rate):
    command = ["rtl_433", "-c", "0", "-s", str(round(rate)), "-r", file, "-F", "json"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [json.loads(line) | {"time": None} for line in lines]


def records_of(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        assert main([*map(str, arguments), "--json"]) == 0
    return [json.loads(line) for line in out.getvalue().splitlines()]


def decoded_packets(folder, *flags):
    """Yield each capture's name, and whether one of its extracts gives the first message that the whole of it does."""
    for raw in sorted((SHARED / "bursts").glob("*.cu8")):
        name = raw.name.partition("_433")[0]
        meta = write_pair(folder / name, raw.read_bytes(), 250e3, [capture(0, 433.92e6)], datatype="cu8")
        records_of("find", meta, "--annotate")
        extracts = records_of("extract", meta, "--annotations", "--output", folder / "x", "--overwrite", *flags)
        original = messages_in(f"cu8:{raw}", 250e3)[0]
        yield (
            name,
            any(original in messages_in(f"cf32:{each['path'][:-4]}data", each["sample_rate"]) for each in extracts),
        )
