"""A file or a live source, opened for a job that runs from start to end."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from workbench.errors import SourceError, WorkbenchError
from workbench.jobs.live.warnings import loss_warnings, receiver_cautions
from workbench.jobs.noise import calibration, self_calibration
from workbench.jobs.noise.far_tunings import can_visit, noise_elsewhere
from workbench.jobs.noise.stored import with_stored_reference
from workbench.jobs.opening.on_channel import on_channel
from workbench.jobs.opening.request import RECONNECT_S, OpenRequest
from workbench.jobs.opening.stream import start_stream
from workbench.jobs.tuning.simulated_channels import fill_simulated_band
from workbench.jobs.tuning.starting_point import ANY_LENGTH, describe_fit, suited_to
from workbench.jobs.tuning.watched_frequency import WatchedFrequency, recorded_tuning
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.tuning.settings import Settings
from workbench.sources.devices.pipe import is_pipe
from workbench.sources.devices.registry import is_live
from workbench.sources.file import file_timelines
from workbench.sources.live.detour import Detour, finished
from workbench.sources.live.stream import LiveStream, StreamOptions
from workbench.sources.timeline import Timeline
from workbench.storage.opening.open_path import open_with
from workbench.storage.recording import Recording
from workbench.units import format_rate

_ENOUGH_TO_CHOOSE_A_BAND_S = 1.0
_STAYS_AT_CENTER = "The receiver stays at --center, so it is not self-calibrated. --self-calibrate allows it."


@dataclass(frozen=True)
class JobInput:
    first: Timeline
    timelines: Iterator[Timeline]  # the first and any later ones; raises if a live source is lost
    settings: Settings
    watch: WatchedFrequency | None
    recording: Recording | None = None
    stream: LiveStream | None = None
    reference: NoiseReference | None = None
    later: tuple["JobInput", ...] = ()  # the rest of a file whose rate changes, one for each rate
    given: Collection[str] | None = None  # the settings that the user chose; None if all of them
    notes: tuple[str, ...] = ()  # what was done to the receiver, to tell the user
    noise_elsewhere: float | None = None  # a live receiver's noise for each hertz, at far tunings
    calibrates_itself: bool = False  # a recording with no reference is to learn one from its own quiet times

    def parts(self) -> list["JobInput"]:
        """Return one input for each rate."""
        return [replace(self, timelines=iter([self.first]), later=()), *self.later] if self.later else [self]

    @property
    def hardware(self) -> str:
        if self.recording:
            return self.recording.global_text("core:hw")
        return self.stream.hardware.name if self.stream and self.stream.hardware else ""


def file_input(
    recording: Recording, request: OpenRequest, warn: Callable[[str], None], as_recorded: bool = True
) -> JobInput:
    """With `as_recorded`, settings stored in a recording of ours take the place of the defaults."""
    timelines = file_timelines(recording, request.start_s, request.duration_s)
    request = on_channel(request, timelines[0]) if as_recorded else request
    stored, watched = recorded_tuning(recording, Settings())
    wanted, watch = replace(stored if as_recorded else Settings(), **request.given), request.watch or watched
    if wanted != Settings(**request.given):
        warn("Using the detector settings that were in force during recording. Flags override them.")
    if as_recorded and request.self_calibrate is not False and not request.noise_ref:
        timelines[0], warning = with_stored_reference(timelines[0], recording)
        if warning:
            warn(warning)
    reference = _reference(request, timelines[0], wanted, warn)

    def input_for(timeline: Timeline) -> JobInput:
        fits = timeline.sample_rate == timelines[0].sample_rate
        if reference and not fits:
            warn(f"The noise reference is not used where the rate is {format_rate(timeline.sample_rate)}.")
        return JobInput(
            timeline,
            iter([timeline]),
            wanted,
            watch,
            recording,
            None,
            reference if fits else None,
            given=request.given.keys(),
            calibrates_itself=bool(request.self_calibrate) and not (reference and fits),
        )

    return replace(input_for(timelines[0]), timelines=iter(timelines), later=tuple(map(input_for, timelines[1:])))


@contextmanager
def open_input(request: OpenRequest, warn: Callable[[str], None], as_recorded: bool = True) -> Iterator[JobInput]:
    assert request.source is not None
    if request.receiver and (is_pipe(request.source) or not is_live(request.source)):
        warn("The receiver's settings, such as --gain and --ppm, have no effect on a file or a pipe.")
    if not is_live(request.source):
        recording = open_with(Path(request.source), request.overrides)
        job_input = file_input(recording, request, warn, as_recorded)
        for note in recording.notes:
            warn(note)
        yield job_input
        return

    request = on_channel(request)
    settings = Settings(**request.given)
    reconnect_s = RECONNECT_S if request.reconnect_s is None else request.reconnect_s
    stream, watch = start_stream(request, settings.bf, StreamOptions(reconnect_s=reconnect_s, held=True, warn=warn))
    fill_simulated_band(stream.device, request.plan)
    try:
        notes, noise = (
            _prepare_receiver(stream, request, settings, watch, warn) if watch and stream.intake.held else ((), None)
        )
        timelines = _until_lost(stream)
        if (first := next(timelines, None)) is None:
            raise SourceError("The stream ended before its first sample.")
        while (
            watch is None
            and first.growing
            and first.stop - first.start < _ENOUGH_TO_CHOOSE_A_BAND_S * first.sample_rate
        ):
            first = next(timelines)
        if as_recorded:  # other jobs choose their own settings
            settings = _suited_to_stream(first, settings, watch, request, warn)
        reference = _reference(request, first, settings, warn)
        yield JobInput(
            first,
            chain([first], timelines),
            settings,
            watch,
            None,
            stream,
            reference,
            notes=notes,
            noise_elsewhere=noise,
        )
    finally:
        stream.close()
        for warning in loss_warnings(stream):
            warn(warning)


def _prepare_receiver(
    stream: LiveStream, request: OpenRequest, settings: Settings, watch: WatchedFrequency, warn: Callable[[str], None]
) -> tuple[tuple[str, ...], float | None]:
    """Wait for it to open, and let it calibrate itself. Return what to tell the user, and its noise elsewhere."""
    with Detour(stream) as detour:
        finished(detour.connecting())
        for caution in receiver_cautions(stream, watch.offset_from(stream.settings.center_hz)):
            warn(caution)
        noise = None
        if can_visit(stream, request.self_calibration_choice):
            with suppress(WorkbenchError):  # a lost stream reports itself, and only an SNR needs this
                noise = finished(noise_elsewhere(stream, detour))
        if not self_calibration.is_wanted(stream, request.self_calibration_choice):
            is_prevented = self_calibration.is_wanted(stream, request.self_calibrate) and not request.noise_ref
            return (_STAYS_AT_CENTER,) if is_prevented else (), noise
        center_hz, may_move = stream.settings.center_hz, request.overrides.center is None and watch.absolute
        try:
            steps = self_calibration.calibrating(
                stream, detour, center_hz + watch.offset_from(center_hz), settings, may_move
            )
            return (finished(steps).describe(),), noise
        except WorkbenchError as error:
            if stream.ended:
                raise
            warn(f"The receiver is not self-calibrated, so a spur may read as a signal. {error}")
            return (), noise


def _suited_to_stream(
    first: Timeline, wanted: Settings, watch: WatchedFrequency | None, request: OpenRequest, warn: Callable[[str], None]
) -> Settings:
    """Choose as for a file of the same samples, taking a stream that has not ended to be long."""
    whole = replace(first, segments=[replace(first.segments[-1], stop=ANY_LENGTH)]) if first.growing else first
    settings = suited_to(whole, wanted, watch, request.given)
    for note in describe_fit(wanted, settings):
        warn(note)
    return settings


def _reference(
    request: OpenRequest, timeline: Timeline, settings: Settings, warn: Callable[[str], None]
) -> NoiseReference | None:
    if request.noise_ref is None:
        own = timeline.reference_at(timeline.stop)
        return own if self_calibration.serves(own, settings) else None
    given = request.noise_ref
    loaded = calibration.load(given, timeline.sample_rate) if isinstance(given, Path) else given
    loaded.require_usable_on(timeline)
    if mismatch := next(filter(None, map(loaded.mismatch, timeline.segments)), None):
        warn(mismatch)
    return loaded.reference


def _until_lost(stream: LiveStream) -> Iterator[Timeline]:
    yield from stream.timelines()
    if stream.error:
        raise stream.error
