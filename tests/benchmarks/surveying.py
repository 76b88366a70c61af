"""Whole sweeps through a troubled loopback server: what is found, what is invented, and how long it takes."""

import json
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing

import numpy as np

from tests.stand_ins.air import PILOT_ABOVE_EDGE, Air, Packet, compare, random_band
from tests.stand_ins.fixtures import builds_folder
from tests.stand_ins.real_driver import Dongle, RealServer, emulator_in
from tests.stand_ins.server import RtlTcpServer

US_EDGES = [470e6 + 6e6 * place for place in range(23)]


def scan(address, *flags):
    """Return the command's emitters and its whole time, start-up included."""
    began, command = time.perf_counter(), [sys.executable, "-m", "workbench", "scan", address, "--json", *flags]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    return [each for line in lines for each in json.loads(line)["emitters"]], time.perf_counter() - began


def sweep(stations, packets, seed, *flags):
    with RtlTcpServer() as server:
        server.radio = Air(stations, seed, packets).warm_up()
        return scan(server.address, *flags)


def time_the_real_server():
    pilots = {edge + PILOT_ABOVE_EDGE: 0.01 for edge in US_EDGES[::5]}
    for flags in [], ["--quick"]:
        with closing(RealServer(Dongle(emulator_in(builds_folder())), stations=pilots)) as server:
            emitters, took_s = scan(server.address, *flags)
        print(
            f"The real rtl_tcp {flags}: {took_s:.1f} s, {len(emitters)} emitters for {len(pilots)} pilots", flush=True
        )


def packets_in(rng, stations):
    """Three, each in an empty channel and at one tuning only. They repeat there, since a look may begin at any time."""
    empty = [edge for edge in US_EDGES if not any(edge - 1e6 < each.hertz < edge + 7e6 for each in stations)]
    starts_s = tuple(np.arange(0.01, 0.5, 0.04))
    return [Packet(edge + rng.uniform(1e6, 5e6), 100e3, 15, 300e-6, starts_s) for edge in rng.permutation(empty)[:3]]


def measure(sweeps, first_seed, flags):
    sent, lost, inventing, seconds, worst_db = Counter(), Counter(), 0, [], 0.0
    for seed in range(first_seed, first_seed + sweeps):
        stations = random_band(rng := np.random.default_rng(seed), US_EDGES)
        packets = [] if flags else packets_in(rng, stations)
        emitters, took_s = sweep(stations, packets, seed, *flags)
        missed, invented = compare(stations, emitters)
        for counter, counted in (sent, stations), (lost, missed):
            counter.update(f"{station.standard or 'Microphones'} at {station.snr_db} dB" for station in counted)
        for packet in packets:
            caught = [e for e in invented if e["brief"] and abs(e["peak_hz"] - packet.hertz) < packet.width_hz]
            invented = [e for e in invented if e not in caught[:1]]
            sent["Bursts"], lost["Bursts"] = sent["Bursts"] + 1, lost["Bursts"] + (not caught)
        errors_db = [snr_error_db(each, e) for each in stations for e in emitters if not compare([each], [e])[0]]
        inventing, worst_db = inventing + bool(invented), max(worst_db, *errors_db)
        seconds.append(took_s)
        missed = [station for station in missed if station.standard or not flags]
        print(f"sweep {seed}: {took_s:.1f} s, SNRs within {max(errors_db):.1f} dB, {missed=}, {invented=}", flush=True)
    for kind in sorted(sent):
        print(f"{kind}: {sent[kind] - lost[kind]} of {sent[kind]} found and rightly named")
    print(f"{inventing} of {sweeps} sweeps invented anything, and every SNR was within {worst_db:.1f} dB")
    print(f"A sweep {flags}: median {np.median(seconds):.1f} s, from {min(seconds):.1f} to {max(seconds):.1f} s")


def snr_error_db(station, emitter):
    width_hz = emitter["upper_hz"] - emitter["lower_hz"]
    return abs(emitter["snr_db"] - station.snr_db - 10 * np.log10(station.width_hz / width_hz))


def main(sweeps=10, first_seed=0):
    for flags in ["--quick"], []:
        measure(sweeps, first_seed, flags)


if __name__ == "__main__":
    time_the_real_server()
    main(*map(int, sys.argv[1:]))
