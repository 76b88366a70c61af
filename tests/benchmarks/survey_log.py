"""A week of sweeps, one a minute: the log's size, the cost of appending, opening it, and each report.

Run: python -m tests.benchmarks.survey_log
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from tests.surveys import made_up_sweep
from workbench.jobs.report.choices import FORMATS
from workbench.jobs.report.job import write_report
from workbench.jobs.whitespace.digest import Digester
from workbench.storage.scan.log_writer import LogWriter

SWEEPS, COMPARED = 7 * 24 * 60, 300


def seconds_to_append(log, number):
    sweep, began = made_up_sweep(number), time.perf_counter()
    log.append(sweep)
    return time.perf_counter() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "week.sqlite"
        with LogWriter(path) as log, LogWriter(Path(folder) / "new.sqlite") as new:
            for number in range(SWEEPS - COMPARED):
                log.append(made_up_sweep(number))
            times = [
                [seconds_to_append(each, number) for each in (log, new)] for number in range(SWEEPS - COMPARED, SWEEPS)
            ]
        late, early = np.median(times, axis=0)
        print(
            f"{path.stat().st_size / 1e6:.0f} MB; appending takes {1e3 * late:.1f} ms, {late / early:.2f} × a new log's"
        )
        began = time.perf_counter()
        steps = filter(None, Digester([path]).steps())
        next(steps)
        print(f"Opening: the tables and the latest sweep after {time.perf_counter() - began:.2f} s")
        list(steps)
        print(f"The whole waterfall after {time.perf_counter() - began:.2f} s")
        for kind in FORMATS:
            began = time.perf_counter()
            write_report([path], Path(folder) / kind, kind)
            print(f"{kind}: {time.perf_counter() - began:.1f} s, {(Path(folder) / kind).stat().st_size / 1e6:.2f} MB")
