"""The figures in docs/standards.md. The signals are ../shared/data's, never our synthesiser's.

Run: python -m tests.benchmarks.identifying [PART...]
The parts are sensitivity, comb, names, false-alarms, impostors, captures, speed and scs.
"""

import re
import sys
import time
from collections import Counter

import numpy as np
from scipy import optimize, stats

from tests.broadcasts import INTERFERERS, RATE, REFERENCES, center_of, cu8, in_noise, is_right, received
from tests.helpers import SHARED, noise
from tests.impostors import IMPOSTORS, heard, real_captures, windows_of
from workbench import Detector, Settings
from workbench.jobs.identify.window import identify_samples, window_samples
from workbench.jobs.system.process import tuned_for_blocks
from workbench.jobs.tuning.channel_band import OFDM_SETTINGS
from workbench.sources.channels import built_in_plans, channel_plan

rng = np.random.default_rng(0)


def trial(name, snr_db, seconds=0.25, echo_s=0.0, **known):
    signal = received(name, rng.choice([-60, 60]), echo_s)
    return identify_samples(in_noise(signal, snr_db, seconds, rng), RATE, **known)


def snr_for_nine_in_ten(succeeds, near_db, trials):
    """Fit a probit to trials spread from 2.5 dB below `near_db` to 1.5 dB above."""
    snrs = np.linspace(near_db - 2.5, near_db + 1.5, trials)
    signs = np.array([1 if succeeds(snr) else -1 for snr in snrs])
    fit = optimize.minimize(lambda p: -stats.norm.logcdf(signs * (snrs - p[0]) * p[1]).sum(), [near_db - 1, 1])
    return fit.x[0] + stats.norm.ppf(0.9) / fit.x[1]


def sensitivity():
    print("The prefix, over every mode: SNR for the right name in 9 of 10 windows of 50 and 250 ms (reference)")
    for name, (standard, mode, *references) in REFERENCES.items():
        for seconds, near, trials in zip((0.05, 0.25), references, (300, 150), strict=True):

            def succeeds(snr_db, name=name, seconds=seconds, truth=(standard, mode)):
                return is_right(trial(name, snr_db, seconds), *truth)

            print(f"  {name} {seconds}: {snr_for_nine_in_ten(succeeds, near, trials):.1f} ({near})")


def comb():
    print("The comb, with the plan and the tuned frequency known, in 250 ms")
    for name in list(REFERENCES)[:3]:

        def succeeds(snr_db, name=name):
            named = trial(name, snr_db, center_hz=center_of(name), plan=channel_plan("europe"))
            return is_right(named, *REFERENCES[name][:2])

        print(f"  {name}: {snr_for_nine_in_ten(succeeds, -22, 120):.1f}")


def names():
    print("Alarms with the right name, from the 250 ms limit to +20 dB, with the tuned frequency known")
    for with_echo in False, True:
        alarms = right = 0
        for name, (standard, mode, _, limit) in REFERENCES.items():
            guard_s = {"2k_g32": 7e-6, "8k_g32": 28e-6, "g128": 28e-6}.get(
                re.search(r"\dk_g32|g128|$", name)[0], 120e-6
            )
            for snr_db in np.linspace(limit, 20, 40):
                echo_s = with_echo * guard_s * rng.choice([0.3, 0.8])
                named = trial(name, snr_db, echo_s=echo_s, center_hz=center_of(name))
                alarms += named.standard is not None
                right += is_right(named, standard, mode)
        print(f"  {'with an echo at -3 dB' if with_echo else 'no echo'}: {right} of {alarms}, in 240 windows")


def false_alarms():
    print("Windows named at a P_FA of 0.01")
    tuned_hz = 506.56e6  # a US pilot and a European channel are both in view, so all three tests run
    for seconds, trials in (0.05, 1000), (0.25, 400):
        windows = (noise(round(seconds * RATE), seed) for seed in range(trials))
        named = sum(identify_samples(each, RATE, center_hz=tuned_hz).standard is not None for each in windows)
        print(f"  white noise, {seconds} s: {named} of {trials}")
    for name, make in INTERFERERS.items():
        windows = (noise(512_000, seed) + make(512_000, rng) for seed in range(40))
        named = sum(identify_samples(each, RATE, center_hz=tuned_hz).standard is not None for each in windows)
        print(f"  {name}: {named} of 40")


def impostors():
    print("Seeded impostors named at a P_FA of 0.01, a quarter of them with no dial")
    for kind in IMPOSTORS:
        dials = enumerate([None, 506.56e6, 602.3e6, 433.92e6] * 25, 2000)
        named = [identify_samples(*heard(kind, seed, 150_000), center_hz=dial) for seed, dial in dials]
        print(f"  {kind}: of 100,", [f"{each.p_value:.0e}" for each in named if each.standard])


def captures():
    print("Real captures' windows, with no dial, with their own, and with one that puts a US pilot in view")
    counts = Counter()
    for name, read, rate, center_hz in real_captures():
        is_broadcast = re.search("/(lte|dab)", name)
        for window in windows_of(read(), rate):
            for dial in dict.fromkeys([None, center_hz, 506.35e6]):
                standard = identify_samples(window, rate, center_hz=dial).standard
                counts[name if is_broadcast or standard else "the rest", standard] += 1
    for (name, standard), count in counts.items():
        print(f"  {name}: {standard} in {count}")


def speed():
    print("CPU seconds for each second of noise, at 2.048 and 2.4 MS/s on UHF, then with no dial")
    for plan in *built_in_plans(), None:
        costs = []
        for rate, center_hz in (RATE, 602.3e6), (2.4e6, 602.3e6), (RATE, None):
            samples = noise(window_samples(rate))
            identify_samples(samples, rate, center_hz=center_hz, plan=plan)
            began = time.process_time()
            for _ in range(8):
                identify_samples(samples, rate, center_hz=center_hz, plan=plan)
            costs.append(f"{(time.process_time() - began) / 2:.2f}")
        print(f"  {plan.key if plan else 'every standard'}:", *costs)


def scs():
    print("SCS with a channel's settings, at a P_FA of 0.01")
    settings = Settings(**vars(OFDM_SETTINGS) | {"pfa": 0.01})

    def detections(samples):
        detector = Detector(RATE, offset=-441e3, settings=settings)
        return [decision.detected for decision in detector.feed(samples) + detector.finish()]

    for name, near in zip(REFERENCES, (-14, -11, -11, -7, -11, -13), strict=True):

        def succeeds(snr_db, name=name):
            return detections(in_noise(received(name, 60), snr_db, 0.25, rng))[0]

        print(f"  {name}: {snr_for_nine_in_ten(succeeds, near, 150):.1f}")
    print(f"  white noise: {sum(detections(noise(492_000, seed))[0] for seed in range(2000))} of 2000")
    print("  a dongle's noise, with no reference:", detections(cu8(SHARED / "rtl_noise/ritsse_noise_2048k.cu8")))


if __name__ == "__main__":
    parts = {
        each.__name__.replace("_", "-"): each
        for each in (sensitivity, comb, names, false_alarms, impostors, captures, speed, scs)
    }
    with tuned_for_blocks():
        for part in sys.argv[1:] or parts:
            parts[part]()
