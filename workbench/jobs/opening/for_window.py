"""Opens a recording for exploring: settings that fit it and a band worth watching."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.bundled import DEMOS, FIRST_DEMO
from workbench.jobs.noise.stored import with_stored_reference
from workbench.jobs.opening.on_channel import on_channel
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.starting_point import describe_fit, fit_settings, suggest_watch
from workbench.jobs.tuning.watched_frequency import WatchedFrequency, recorded_tuning
from workbench.progress import Checkpoint
from workbench.sensing.tuning.settings import Settings
from workbench.sources.file import blank_timeline, file_timeline
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Annotation, Placement
from workbench.storage.metadata import fields
from workbench.storage.opening.open_path import open_with
from workbench.storage.recording import Recording

_SHORTEST_BLANK, _LONGEST_BLANK = 1 << 18, 1 << 34


@dataclass(frozen=True)
class Opened:
    request: OpenRequest
    recording: Recording | None  # None for a live source
    timeline: Timeline
    settings: Settings
    watch: WatchedFrequency
    notes: tuple[str, ...]
    annotations: tuple[Annotation, ...] = ()
    watch_reason: str = ""  # where the band was chosen for the user

    @property
    def name(self) -> str:
        return self.recording.path.name if self.recording else str(self.request.source)


def open_for_exploring(request: OpenRequest, preferred: Settings, checkpoint: Checkpoint) -> Opened:
    recording = open_with(Path(request.source) if request.source else FIRST_DEMO, request.overrides, checkpoint)
    if recording.path in DEMOS.values():  # they belong to the installation, so edits go to a copy
        recording = replace(recording, metadata=None)
    annotations = Placement(recording).read_all(fields.objects(recording.document, "annotations"))
    # The window has choosers in place of flags.
    notes = [re.sub(r"(; choose with|\. Give) --.*", ".", note) for note in recording.notes]
    notes = [note.replace("--join", "File → Join") for note in notes]
    if unreadable := sum(annotation.box is None for annotation in annotations):
        notes.append(f"{unreadable:,} annotation(s) have numbers that cannot be read. They are kept, but not shown.")
    if recording.dataset:
        timeline = file_timeline(recording, request.start_s, request.duration_s)
        if request.self_calibrate is not False:
            timeline, warning = with_stored_reference(timeline, recording)
            notes += [warning] if warning else []
        if timeline.time_shift_s:
            notes.append(f"The time axis counts as if all were at this rate: add {timeline.time_shift_s:+.6g} s.")
    else:
        ends = [annotation.box.stop for annotation in annotations if annotation.box]
        timeline = blank_timeline(recording, min(_LONGEST_BLANK, max([_SHORTEST_BLANK, *ends])))
        notes.append("There are no samples, so only the metadata is shown.")
    preferred, watched = recorded_tuning(recording, preferred)
    tuned = on_channel(request, timeline)
    wanted = replace(preferred, **tuned.given)
    longest = max(segment.length for segment in timeline.segments)
    settings = fit_settings(wanted, timeline.sample_rate, longest, keep=tuned.given)
    notes += describe_fit(wanted, settings)
    watch, reason = tuned.watch or watched, ""
    if watch is None:
        watch, reason = suggest_watch(timeline, settings)
    return Opened(request, recording, timeline, settings, watch, tuple(notes), annotations, reason)
