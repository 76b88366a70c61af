"""Puts a recording's own self-calibration back in force, so that replay agrees with what was seen live."""

from dataclasses import replace

from workbench.errors import WorkbenchError
from workbench.jobs.noise import calibration
from workbench.sources.timeline import Timeline
from workbench.storage.record.noise_sidecar import stored_sidecar
from workbench.storage.recording import Recording


def with_stored_reference(timeline: Timeline, recording: Recording) -> tuple[Timeline, str | None]:
    """Return the timeline, and a warning if the recording names a reference that cannot be used."""
    try:
        if (path := stored_sidecar(recording)) is None:
            return timeline, None
        loaded = calibration.load(path)
        loaded.require_usable_on(timeline)
    except (WorkbenchError, OSError, ValueError) as error:
        return (
            timeline,
            f"The recording's self-calibration is not used, so decisions may differ from live ones. {error}",
        )
    return replace(timeline, references=((0, replace(loaded.reference, sample_rate=timeline.sample_rate)),)), None
