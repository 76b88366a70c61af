"""Records a source from start to end."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from workbench.jobs.detect.job import jobs_for
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.record.on_signal import SignalRecorder
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.record.trigger import Rolls, Trigger
from workbench.jobs.record.wording import fell_behind
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.settings import Settings
from workbench.sources.live.device import Pace
from workbench.sources.live.stream import LiveStream
from workbench.storage.disk.names import pair_of
from workbench.storage.metadata.extension import DETECTOR_KEY, detector_fields
from workbench.storage.metadata.fields import Fields
from workbench.storage.record.notes import NOT_ANALYSED


def recording_header(hardware: str, settings: Settings, watch: WatchedFrequency | None) -> Fields:
    header: Fields = {"core:hw": hardware} if hardware else {}
    return header | ({DETECTOR_KEY: detector_fields(settings, watch.hertz, watch.absolute)} if watch else {})


def make_recorder(job_input: JobInput, name: Path, overwrite: bool, most_bytes: float | None = None) -> Recorder:
    if job_input.recording:
        job_input.recording.require_apart_from(*pair_of(name))
    header = recording_header(job_input.hardware, job_input.settings, job_input.watch)
    return Recorder(name, header, overwrite=overwrite, most_bytes=most_bytes)


def waits_for_its_reader(stream: LiveStream | None) -> bool:
    return stream is None or (stream.hardware is not None and stream.hardware.pace is Pace.WAITS)


def record_signals(
    job_input: JobInput, recorder: Recorder, rolls: Rolls, false_per_hour: float, warn: Callable[[str], None]
) -> Iterator[None]:
    """Record around whatever appears. Yields whenever there is progress."""
    first, waits = job_input.first, waits_for_its_reader(job_input.stream)
    with closing(SignalRecorder(recorder, rolls, first, first.start, waits, false_per_hour)) as signals:
        for timeline in job_input.timelines:
            had_kept_up = not signals.unsearched_s
            yield from signals.steps(timeline)
            if had_kept_up and signals.unsearched_s:
                warn("The search cannot keep up, so what it has no time for is kept whole, and the disk fills faster.")
            if recorder.is_full:
                break
    if signals.unsearched_s:
        warn(fell_behind(signals.unsearched_s))


def record(job_input: JobInput, recorder: Recorder, rolls: Rolls | None, warn: Callable[[str], None]) -> Iterator[None]:
    """Record everything, or with `rolls` only around detections. Yields whenever there is progress."""
    try:
        if rolls is None:
            recorder.keep(job_input.first, job_input.first.start)
            for timeline in job_input.timelines:
                recorder.write(timeline)
                if recorder.is_full:
                    return
                yield
        else:
            trigger = Trigger(recorder, rolls)
            for job in jobs_for(job_input, warn):
                for step in job.steps(lambda t, samples: recorder.mark(t, samples, NOT_ANALYSED)):
                    trigger.consider(step, job.plan, job.watch)
                    recorder.write(step.timeline)
                    if recorder.is_full:
                        return
                    yield
    finally:
        recorder.close()
