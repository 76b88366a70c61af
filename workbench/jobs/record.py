"""Records a source from start to end."""

from collections.abc import Callable, Iterator
from pathlib import Path

from workbench.jobs.detect import DetectJob
from workbench.jobs.feed import Feed
from workbench.jobs.recorder import Recorder
from workbench.jobs.trigger import Rolls, Trigger
from workbench.jobs.watch import Watch
from workbench.sensing.settings import Settings
from workbench.storage.extension import DETECTOR_KEY, detector_fields
from workbench.storage.fields import Fields
from workbench.storage.writer import pair_of

NOT_ANALYSED = "Not analysed"


def recording_header(hardware: str, settings: Settings, watch: Watch | None) -> Fields:
    header: Fields = {"core:hw": hardware} if hardware else {}
    return header | ({DETECTOR_KEY: detector_fields(settings, watch.hertz, watch.absolute)} if watch else {})


def make_recorder(feed: Feed, name: Path, overwrite: bool) -> Recorder:
    if feed.recording:
        feed.recording.require_apart_from(*pair_of(name))
    return Recorder(name, recording_header(feed.hardware, feed.settings, feed.watch), overwrite=overwrite)


def record(feed: Feed, recorder: Recorder, rolls: Rolls | None, warn: Callable[[str], None]) -> Iterator[None]:
    """Record everything, or with `rolls` only around detections. Yields whenever there is progress."""
    try:
        if rolls is None:
            recorder.keep(feed.first, 0 if feed.stream else feed.first.start)
            for timeline in feed.timelines:
                recorder.write(timeline)
                yield
        else:
            job, trigger = DetectJob(feed, warn), Trigger(recorder, rolls)
            for timeline, decisions in job.batches(lambda t, samples: recorder.mark(t, samples, NOT_ANALYSED)):
                trigger.consider(timeline, job.plan, decisions)
                recorder.write(timeline)
                yield
    finally:
        recorder.close()
