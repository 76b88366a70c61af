"""How many frequencies fit and how quickly, and the memory that a week's sweep table takes to import.

Run: python -m tests.benchmarks.white_space [fitting] [importing]
"""

import resource
import sys
import tempfile
import time
import warnings
from pathlib import Path

import workbench
from tests.benchmarks.common import peak_megabytes_of, seconds_of
from tests.sweep_tables import band, between, clear_table, hop_lines, victims_among, write_table

ANALOGUE = 350e3, 100e3, 50e3


def report_fit(title, table, count, **options):
    began = time.process_time()
    chosen = [each.frequency_hz for each in workbench.coordinate(table, count, **options)]
    seconds = time.process_time() - began
    clashes = victims_among([*chosen, *options.get("keep", ())], ANALOGUE)
    print(f"{title}: {len(chosen)} in {seconds:.2f} CPU s, {len(clashes)} with a clash")


def fitting(folder):
    for width_mhz in 5.5, 7.5, 23.5, 138:
        report_fit(f"As many as fit in a clear {width_mhz} MHz", clear_table(folder / "clear", width_mhz), 100)
    hertz, levels = band(470, 608, scatter_db=1)
    report_fit("40 and 2 spares in 470 to 608 MHz", table := write_table(folder / "band", hertz, levels), 40)
    print(f"The same as a command, start-up included: {seconds_of('coordinate', table, '--count', '40'):.1f} s")
    for channel in 15, 20, 24, 27, 33, 35:
        levels[:, between(hertz, 386 + 6 * channel, 392 + 6 * channel)] += 20
    report_fit("The same among six stations", table := write_table(folder / "band", hertz, levels), 40)
    report_fit("30 and 2 spares there, beside 4 kept", table, 30, keep=[471.2e6, 490.35e6, 520e6, 561.125e6])


def importing(folder):
    """rtl_power's rows for 470 to 608 MHz, a sweep a minute."""
    hertz, levels = band(470, 608, sweeps=60, scatter_db=0.5)
    for title, hours in {"A day": 24, "A week": 168}.items():
        with (table := folder / "long.csv").open("w", encoding="utf-8") as file:
            for hour in range(hours):
                file.writelines(f"{line}\n" for line in hop_lines("rtl_power", hertz, levels, 60 * hour))
        began = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        megabytes = peak_megabytes_of("gaps", table)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - began
        print(f"{title}, {table.stat().st_size / 1e6:.0f} MB: {megabytes:.0f} MB of memory, {seconds:.0f} CPU s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", workbench.WorkbenchWarning)
    with tempfile.TemporaryDirectory() as scratch:
        for part in fitting, importing:
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(Path(scratch))
