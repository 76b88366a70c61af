"""Symbol rates, groups, and extracts for a decoder.

Run: python -m tests.benchmarks.measuring [bursts] [captures] [groups] [decoder] [cost]
"""

import shutil
import sys
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from pathlib import Path

from threadpoolctl import threadpool_limits

from tests import keyed
from tests.benchmarks.finding import busy_recording
from tests.decoding import decoded_packets
from tests.helpers import SHARED
from tests.real_rates import real_symbol_rates
from tests.scenes import found_in
from workbench import find, from_samples, open_recording
from workbench.sources.file import file_timeline

SEEDS = range(3000, 3050)  # not those that the rules were made on


def _rates_in(samples):
    """Return them as shares of the sample rate, the box with the most energy first."""
    boxes = find(from_samples(samples / 100, 1e6), measure=True)
    boxes.sort(key=lambda each: -each.sample_count * 10 ** (each.power_dbfs / 10))
    return [each.symbol_rate_hz and each.symbol_rate_hz / 1e6 for each in boxes] or [None]


def bursts():
    for snr_db in 15, 9:
        for family in keyed.FAMILIES:
            tally = Counter()
            for seed in SEEDS:
                samples, truth = keyed.keyed_burst(family, seed, snr_db)
                rate = _rates_in(samples)[0]
                tally["null" if rate is None else "right" if abs(rate / truth - 1) < 0.01 else "wrong"] += 1
            print(f"{family} at {snr_db} dB:", dict(tally), flush=True)
    for kind in keyed.ANALOGUE:
        wrong = sum(any(_rates_in(keyed.analogue_burst(kind, seed))) for seed in SEEDS)
        print(f"{kind}: a rate for {wrong} of {len(SEEDS)}", flush=True)


def captures():
    for name, is_right, rates in real_symbol_rates() if (SHARED / "corpus").exists() else ():
        print("right" if is_right else "WRONG", name, *rates)


def groups():
    for seed in SEEDS[:5]:
        with tempfile.TemporaryDirectory() as folder:
            truth = keyed.night_of_captures(Path(folder), seed)
            records = list(map(vars, find(folder)))
            share, count = keyed.grouping_score(truth, records)
            print(f"{len(records)} boxes in {count} groups, {share:.1%} with their own kind")
    members = defaultdict(list)
    for each in find(SHARED / "bursts") if (SHARED / "bursts").exists() else ():
        name = Path(each.file).name.partition("_433")[0]
        members[each.group].append(f"{name} at {each.snr_db:.0f} dB" if each.kind == "signal" else "line")
    for group, names in sorted(members.items()):
        print(group, dict(Counter(names)))


def decoder():
    for flags in ([], ["--for-decoder"]) if shutil.which("rtl_433") and (SHARED / "bursts").exists() else ():
        with tempfile.TemporaryDirectory() as folder:
            results = dict(decoded_packets(Path(folder), *flags))
            print(f"{flags}: {sum(results.values())} of {len(results)} decode")


def cost():
    """The busy recording repeats itself, so every box has company and is measured to be grouped."""
    with tempfile.TemporaryDirectory() as folder:
        meta, seconds = busy_recording(folder, 10), []
        for search in (
            lambda: found_in(file_timeline(open_recording(meta))),
            lambda: find(meta),
            lambda: find(meta, measure=True),
        ):
            began = time.process_time()
            count = len(search())
            seconds.append(time.process_time() - began)
        print(f"CPU seconds for {count} boxes, searched, grouped and measured:", *(f"{each:.1f}" for each in seconds))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    parts = {"bursts": bursts, "captures": captures, "groups": groups, "decoder": decoder, "cost": cost}
    for part in sys.argv[1:] or parts:
        parts[part]()
