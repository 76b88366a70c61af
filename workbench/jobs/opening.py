"""Opens a recording for exploring: settings that fit it and a band worth watching."""

from dataclasses import dataclass, replace
from pathlib import Path

from workbench.bundled import FIRST_DEMO
from workbench.jobs.request import OpenRequest
from workbench.jobs.starting_point import fit_settings, suggest_watch
from workbench.jobs.watch import Watch, recorded_tuning
from workbench.sensing.settings import Settings
from workbench.sources.file import file_timeline
from workbench.sources.timeline import Timeline
from workbench.storage.opening import open_with
from workbench.storage.recording import Recording
from workbench.units import format_hertz, format_seconds


@dataclass(frozen=True)
class Opened:
    request: OpenRequest
    recording: Recording | None  # None for a live source
    timeline: Timeline
    settings: Settings
    watch: Watch
    notes: tuple[str, ...]


def open_for_exploring(request: OpenRequest, preferred: Settings) -> Opened:
    recording = open_with(Path(request.source) if request.source else FIRST_DEMO, request.overrides)
    timeline = file_timeline(recording, request.start_s, request.duration_s)
    preferred, watched = recorded_tuning(recording, preferred)
    wanted = replace(preferred, **request.given)
    longest = max(segment.length for segment in timeline.segments)
    settings = fit_settings(wanted, timeline.sample_rate, longest, keep=request.given)
    notes = [*recording.notes, *describe_fit(wanted, settings)]
    watch = request.watch or watched
    if watch is None:
        watch, reason = suggest_watch(timeline, settings)
        notes.append(f"Watching {reason}.")
    return Opened(request, recording, timeline, settings, watch, tuple(notes))


def describe_fit(wanted: Settings, fitted: Settings) -> list[str]:
    shown = {
        "ts": f"t_s to {format_seconds(fitted.ts)}",
        "nd": f"N_d to {fitted.nd}",
        "bf": f"B_f to {format_hertz(fitted.bf)}",
    }
    changes = [text for name, text in shown.items() if getattr(wanted, name) != getattr(fitted, name)]
    return [f"Set {', '.join(changes)} to suit this source."] if changes else []
