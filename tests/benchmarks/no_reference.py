"""Recordings that come with no reference: uneven floors, real remote controls, self-calibration, and the SNR.

Run: python -m tests.benchmarks.no_reference
"""

import warnings
from dataclasses import replace

import numpy as np

from tests.floors import FLOORS, dongle_noise, first_packets, on_floor, with_pilot_from_halfway
from tests.helpers import noise
from tests.pilots import OFFSET, RATE, pilot_in_noise
from workbench import Settings, WorkbenchWarning, detect, events, from_samples
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.outlook import PresenceLog
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.file import file_timeline
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.scene import Scene, render

TRIALS = 40


def uneven_floors():
    rng, false, single, errors = np.random.default_rng(0), 0, 0, []
    for seed, floor in enumerate(TRIALS * list(FLOORS)):
        false += len(list(events(from_samples(on_floor(noise(1 << 19, seed), floor), RATE), offset=OFFSET)))
        start = rng.uniform(0.9, 1.1)
        samples = on_floor(pilot_in_noise(2.048, [(start, 2.048, -20)], seed, rng.uniform(-1e4, 1e4)), floor)
        found = list(events(from_samples(samples, RATE), offset=OFFSET))
        single += len(found) == 1
        errors += [abs(each.time_s - start) for each in found]
    print(f"{TRIALS * len(FLOORS)} recordings of 2 s on {len(FLOORS)} floors: {false} events on the noise alone")
    print(
        f"A pilot from halfway: one event in {single}; start within {np.median(errors):.3f} s, worst {max(errors):.3f}"
    )


def remote_controls():
    errors = [
        next((abs(each.time_s - time_s) for each in events(path, offset=offset_hz) if not each.steady), np.inf)
        for path, time_s, offset_hz in first_packets()
    ]
    print("Remote controls, ms from the first packet:", *np.round(1e3 * np.sort(errors), 1))


def self_calibration():
    alarms, pilots, rng = {}, {True: [], False: []}, np.random.default_rng(0)
    for samples, rate, offsets in dongle_noise():
        for offset in offsets:
            for case in (0.1, False), (0.01, False), (0.1, True), (0.01, True):
                found = detect(
                    from_samples(samples, rate), Settings(pfa=case[0]), offset=offset, self_calibrate=case[1]
                )
                alarms.setdefault(case, []).extend(each.detected for each in found)
            heard = from_samples(with_pilot_from_halfway(samples, rate, offset + rng.uniform(-1e4, 1e4)), rate)
            starts = [each.time_s for each in events(heard, offset=offset, self_calibrate=True) if not each.steady]
            seconds = len(samples) / rate
            pilots[seconds > 0.15].append(any(abs(start - seconds / 2) < 0.035 for start in starts))
    for (pfa, calibrated), each in alarms.items():
        print(f"P_FA {pfa}, self-calibrated {calibrated}: {np.mean(each):.4f} of {len(each)} decisions")
    for is_long, each in pilots.items():
        print(f"A pilot from halfway, stretches {'over' if is_long else 'under'} 0.15 s: {sum(each)} of {len(each)}")


def snr_errors(signal, rate=2.048e6, count=1 << 20):
    """The signal comes on halfway. Its truth is turned from 6 MHz to the bandwidth that Watch gives."""
    for snr_db in range(-10, 41, 10):
        scene, rng = Scene(signal=signal, frequency_hz=499.75e6, snr_db=snr_db), np.random.default_rng(0)
        halves = [render(replace(scene, on=on), 500e6, rate, 0, count, rng) for on in (False, True)]
        timeline = file_timeline(from_samples(np.concatenate(halves), rate))
        log = PresenceLog(make_plan(Settings(), rate), WatchedFrequency(-250e3, absolute=False), TileCache(1 << 26))
        *_, outlook = log.steps(timeline, 2 * count - 200_000, range(2 * count))
        if signal == "atsc":
            yield outlook.line.snr_db - snr_db
        elif spread := outlook.spread:
            width_hz = BROADCASTS[signal].width_hz if signal in BROADCASTS else spread.width_hz
            yield spread.snr_db - snr_db - 10 * np.log10(6e6 / width_hz)
        else:
            yield outlook.line.height_db - snr_db - 10 * np.log10(6e6 / outlook.line.bin_width)


if __name__ == "__main__":
    warnings.simplefilter("ignore", WorkbenchWarning)
    uneven_floors()
    for name in "atsc", *BROADCASTS, "mic-silent", "mic-soft", "mic-loud":
        print(f"Watch's SNR less the truth, {name} from -10 to 40 dB:", *np.round(list(snr_errors(name)), 1))
    remote_controls()
    self_calibration()
