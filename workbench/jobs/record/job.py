"""Records a source from start to end."""

from collections.abc import Callable, Iterator
from pathlib import Path

from workbench.jobs.detect.job import jobs_for
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.record.trigger import Rolls, Trigger
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.settings import Settings
from workbench.storage.disk.names import pair_of
from workbench.storage.metadata.extension import DETECTOR_KEY, detector_fields
from workbench.storage.metadata.fields import Fields

NOT_ANALYSED = "Not analysed"


def recording_header(hardware: str, settings: Settings, watch: WatchedFrequency | None) -> Fields:
    header: Fields = {"core:hw": hardware} if hardware else {}
    return header | ({DETECTOR_KEY: detector_fields(settings, watch.hertz, watch.absolute)} if watch else {})


def make_recorder(job_input: JobInput, name: Path, overwrite: bool) -> Recorder:
    if job_input.recording:
        job_input.recording.require_apart_from(*pair_of(name))
    return Recorder(
        name, recording_header(job_input.hardware, job_input.settings, job_input.watch), overwrite=overwrite
    )


def record(job_input: JobInput, recorder: Recorder, rolls: Rolls | None, warn: Callable[[str], None]) -> Iterator[None]:
    """Record everything, or with `rolls` only around detections. Yields whenever there is progress."""
    try:
        if rolls is None:
            recorder.keep(job_input.first, job_input.first.start)
            for timeline in job_input.timelines:
                recorder.write(timeline)
                yield
        else:
            trigger = Trigger(recorder, rolls)
            for job in jobs_for(job_input, warn):
                for step in job.steps(lambda t, samples: recorder.mark(t, samples, NOT_ANALYSED)):
                    trigger.consider(step, job.plan, job.watch)
                    recorder.write(step.timeline)
                    yield
    finally:
        recorder.close()
