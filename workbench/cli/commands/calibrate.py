"""Runs `calibrate`."""

import argparse
from collections import deque
from dataclasses import replace

import numpy as np

from workbench.cli import inputs, output
from workbench.cli.interrupt import interruptible_input
from workbench.jobs.noise import calibration
from workbench.sources.devices.registry import is_live


def run(args: argparse.Namespace) -> None:
    inputs.require_new(args.output, args.overwrite)
    request = inputs.request_from(args)
    if is_live(request.source):
        request = replace(request, duration_s=min(request.duration_s or calibration.USUAL_S, calibration.LONGEST_S))
    with interruptible_input(request) as job_input:
        if job_input.recording:
            job_input.recording.require_apart_from(args.output)
        learnt = calibration.learn(deque(job_input.timelines, maxlen=1)[0] if job_input.stream else job_input.first)
    for doubt in learnt.doubts():
        output.warn(doubt)
    learnt.save(args.output)

    reference = learnt.reference
    spurs = learnt.spur_count(job_input.settings.ts)
    level = round(float(10 * np.log10(reference.power)), 2)
    if args.json:
        output.print_json({"path": str(args.output), "duration_s": learnt.seconds, "noise_dbfs": level, "spurs": spurs})
    else:
        print(output.printable(f"Wrote {args.output}: {learnt.describe()}; {level} dBFS, {spurs} spur(s) counting DC."))
