"""What the detector finds in a whole recording, which another thread may read as it comes."""

import numpy as np

from workbench.jobs.detect.events import Event
from workbench.jobs.detect.job import DetectJob
from workbench.jobs.detect.runs import RunCollector
from workbench.jobs.opening.for_job import JobInput
from workbench.progress import Checkpoint
from workbench.sensing.tuning.plan import Plan

_COLUMNS = 1024


class OverallDetection:
    def __init__(self, job_input: JobInput, plan: Plan) -> None:
        self._input = job_input
        self.events: list[Event] = []
        self.runs = RunCollector(plan, job_input.first)
        self.highest = np.full(_COLUMNS, np.nan)  # T over γ, across the recording

    def run(self, checkpoint: Checkpoint) -> None:
        timeline = self._input.first
        job = DetectJob(self._input, warn=lambda _: None, threads=1)  # the window gives its own warnings
        for step in job.steps(checkpoint=checkpoint):
            self.events += job.events_in(step)
            self.runs.add(step.decisions)
            for decision in step.decisions:
                if decision.statistic is not None:
                    middle = decision.sample_start + decision.sample_count // 2 - timeline.start
                    column = middle * _COLUMNS // (timeline.stop - timeline.start)
                    self.highest[column] = np.fmax(self.highest[column], decision.statistic / decision.threshold)
