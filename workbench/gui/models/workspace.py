"""All of one window's models, and how opening a source resets them."""

import tempfile
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject

from workbench.bundled import DEMOS
from workbench.gui.models.annotate.boxes import BoxesModel
from workbench.gui.models.annotate.document import DocumentModel
from workbench.gui.models.annotate.inside import InsideModel
from workbench.gui.models.annotate.table import AnnotationTable
from workbench.gui.models.base.channels import ChannelsModel
from workbench.gui.models.base.derived import Inputs
from workbench.gui.models.base.notices import Level, Notices
from workbench.gui.models.base.playback import PlaybackModel
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.models.base.tuning import TuningModel
from workbench.gui.models.base.viewport import Viewport
from workbench.gui.models.detect.band import BandModel
from workbench.gui.models.detect.detection import DetectionModel
from workbench.gui.models.detect.prediction import PredictionModel
from workbench.gui.models.detect.presence import PresenceModel
from workbench.gui.models.detect.whole_file import WholeFileModel
from workbench.gui.models.explore.display import DisplayModel
from workbench.gui.models.explore.following import Following
from workbench.gui.models.explore.pictures import PicturesModel
from workbench.gui.models.find.finder import FinderModel
from workbench.gui.models.folder.folder import FolderModel
from workbench.gui.models.identify.naming import NamingModel
from workbench.gui.models.live.attached_devices import AttachedDevicesModel
from workbench.gui.models.live.decisions import LiveDecisionsModel
from workbench.gui.models.live.receiver import ReceiverControls
from workbench.gui.models.noise.reference import NoiseModel
from workbench.gui.models.record.recorder import RecorderModel
from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.signals import on_any
from workbench.gui.workers.pool import Workers
from workbench.jobs.find.annotations import box_of
from workbench.jobs.folder.entries import is_folder
from workbench.jobs.opening.for_window import Opened
from workbench.jobs.opening.on_channel import in_plan
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.opening.verify import verify_checksum
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.tuning.settings import Settings
from workbench.sources.devices.registry import is_live
from workbench.storage.annotate.annotations import Box
from workbench.storage.preferences import Preferences
from workbench.storage.scan.tables.reader import is_scan

_SHORTEST_TO_PLAY_S = 0.5


class Workspace(QObject):
    def __init__(self, preferences: Preferences, journals: Path | None = None) -> None:
        super().__init__()
        self.preferences = preferences
        self.workers = workers = Workers(self)
        self.notices = Notices(self)
        self.source = SourceModel(workers.opening, self)
        self.tuning = TuningModel(preferences, self)
        self.channels = ChannelsModel(preferences, self.notices, self)
        self.viewport = Viewport(self)
        self.playback = PlaybackModel(self.source, self.tuning, self)
        inputs = Inputs(self.source, self.tuning, self.playback, self.viewport, self.notices)
        self.detection = DetectionModel(inputs, workers.processing)
        self.presence = PresenceModel(inputs, self.detection, workers.processing)
        self.naming = NamingModel(inputs, self.channels, self.presence, workers.naming)
        self.display = DisplayModel(self.source, preferences)
        self.pictures = PicturesModel(inputs, self.display, workers)

        self.attached_devices = AttachedDevicesModel(workers.opening, self.notices)
        live = self.source, self.tuning, self.notices, preferences
        self.receiver, self.recording = ReceiverControls(*live), RecorderModel(*live)
        self.presence.noise_elsewhere = lambda: self.receiver.self_calibration.noise_elsewhere
        self.band = BandModel(inputs, self.channels, self.receiver, workers.reading)
        cache = self.detection.cache
        self.live_decisions = LiveDecisionsModel(inputs, self.receiver, self.recording, workers.processing, cache)

        self.tasks = Tasks(workers, self.notices)
        self.document = DocumentModel(self.source, self.notices, journals)
        self.boxes = BoxesModel(self.source, self.document, self.notices, workers.background)
        self.annotation_table = AnnotationTable(self.source, self.boxes, self.notices)
        self.whole_file = WholeFileModel(self.source, self.tuning, self.playback, self.document, self.tasks)
        self.noise = NoiseModel(inputs, workers.opening, self.boxes, preferences)
        self.finder = FinderModel(inputs, self.document, self.boxes, self.tasks, workers.opening)
        self.inside = InsideModel(self.source, self.selected_box, workers.opening)
        self.folder = FolderModel(self.source, self.document, self.notices, workers, self.open)
        surveys = journals.with_name("surveys") if journals else Path(tempfile.gettempdir())
        self.scan = SurveyModel(inputs, self.channels, workers, surveys)
        self.prediction = PredictionModel(self.tuning, self.detection, self.notices, workers.reading)
        #: Asked before the open recording is left; the window puts its question about unsaved edits here.
        self.may_leave: Callable[[], bool] = lambda: True

        self._following = Following(inputs)
        self._verifying = Task(self.tasks)
        self._place_to_keep: tuple[OpenRequest, float, float, float] | None = None
        self.source.stream_changed.connect(self._pause_without_stream)
        self.receiver.scene_changed.connect(self.naming.note_new_signal)
        self.source.lost.connect(self.detection.clear_verdict)
        self.playback.set_looping(preferences.get("loop", True))
        self.source.opened.connect(self._start_on)
        self.tuning.changed.connect(self._explain_band)
        self.tuning.changed.connect(self.notices.forget_refusal)
        on_any(self.inside.refresh, self.boxes.selection_changed, self.finder.selection_changed)
        self.playback.frame_due.connect(workers.deliver)
        self.playback.frame_due.connect(self._pace_frames)
        self.playback.state_changed.connect(self._playback_changed)
        self.notices.show("preferences", preferences.problem)

    def open(self, request: OpenRequest) -> bool:
        """Return False if the user chose to stay with unsaved edits."""
        path = Path(request.source).expanduser() if request.source and not is_live(request.source) else None
        if path and is_folder(path):
            # Opening a recording would end the one that is being made.
            self.folder.open(request, path.resolve(), opens_the_first=not self.recording.active)
        elif path and not request.overrides.force_samples and is_scan(path):
            self.scan.open_log(path)
        elif not self.may_leave():
            return False
        else:
            if request.plan:
                self.channels.use(request.plan)
            request = in_plan(request, self.channels.plan)
            # Remembered settings could make the demo show nothing.
            self.source.open(request, self.preferences.settings if request.source else Settings())
        return True

    def reopen(self, **changes: Any) -> None:
        """Open the same recording in another way, keeping the tuning, the place and any edits."""
        if self.source.current:
            request = replace(self.source.current.request, watch=self.tuning.watch, given=asdict(self.tuning.settings))
            request = replace(request, **changes)
            self._place_to_keep = request, self.viewport.time.low, self.viewport.time.high, self.playback.sample
            self.source.open(request, self.tuning.settings)

    def selected_box(self) -> Box | None:
        """Return that of the selected annotation or proposal."""
        if self.boxes.current:
            return self.boxes.current.box
        return box_of(self.finder.selected[0]) if self.finder.selected else None

    def show_box(self, box: Box) -> None:
        if timeline := self.source.timeline:
            self.playback.hold_at((box.start + box.stop) / 2 / timeline.sample_rate)
            view, (lower, upper) = self.viewport.frequency, self.boxes.edges_of(box)
            if upper < view.low or lower > view.high:
                view.centre_on((lower + upper) / 2)

    def recent_statistics(self) -> tuple[NDArray[np.float64], Pipeline | None]:
        """Return the statistics in view, or while live those since the settings last changed."""
        trace = self.detection.trace
        if trace is None:
            return np.empty(0), None
        if self.source.live and self.playback.playing:
            return np.array(self.live_decisions.recent_statistics), trace.pipeline
        seconds, view = trace.centres / trace.plan.source_rate, self.viewport.time
        return trace.statistics[
            (seconds >= view.low) & (seconds <= view.high) & np.isfinite(trace.statistics)
        ], trace.pipeline

    def verify(self) -> None:
        if recording := self.document.recording:
            done = partial(self.notices.tell, "The samples match core:sha512.")
            self._verifying.start("Checking core:sha512", partial(verify_checksum, recording), done)

    def reconnect(self) -> None:
        if request := self.receiver.request_to_reconnect():
            self.source.open(request, self.tuning.settings)

    def close(self) -> None:
        self.playback.set_playing(False)
        self.source.close()
        self.recording.close()
        self.folder.reader.close()
        self.document.close()
        self.prediction.close()
        self.naming.close()
        self.scan.log.close()
        self.notices.forget_passing()
        self.workers.stop()

    def _pause_without_stream(self) -> None:
        if self.source.timeline and self.source.timeline.live and not self.source.live:
            self.playback.set_playing(False)

    def _start_on(self, opened: Opened) -> None:
        timeline, rate = opened.timeline, opened.timeline.sample_rate
        self.playback.set_playing(False)
        self.notices.forget_passing()
        self.presence.clear()
        self.detection.clear()
        self.pictures.clear()
        self.tuning.reset(opened.settings, opened.watch, timeline)
        self.noise.start_on(opened)
        self.viewport.frequency.reset(timeline.span, shortest=rate / 4096)
        self._following.start_on(timeline)
        self._verifying.cancel()
        self.playback.seek(timeline.start)
        self.pictures.refresh()
        self.notices.show("source", " ".join(opened.notes), Level.INFO)
        self._explain_band()
        if self.folder.path and self.folder.chosen:  # or stepping through it would push all else off the list
            self.preferences.remember_recent(str(self.folder.path))
        elif opened.recording and opened.recording.path not in DEMOS.values():
            self.preferences.remember_recent(str(opened.recording.path.absolute()))
        if self._place_to_keep and self._place_to_keep[0] is opened.request:
            self.viewport.time.show(*self._place_to_keep[1:3])
            self.playback.seek(self._place_to_keep[3])
        else:
            has_samples = opened.recording is None or opened.recording.dataset is not None
            is_long_enough = timeline.stop - timeline.start >= _SHORTEST_TO_PLAY_S * rate
            self.playback.set_playing(timeline.live or (has_samples and is_long_enough))

    def _explain_band(self) -> None:
        opened = self.source.current
        reason = opened.watch_reason if opened and opened.watch == self.tuning.watch else ""
        self.notices.show("band's reason", reason and f"Watching {reason}.", Level.INFO)

    def _pace_frames(self) -> None:
        self.playback.ease_off(self.source.live and self.workers.processing.is_overworked)

    def _playback_changed(self) -> None:
        self.workers.set_playing(self.playback.playing)
        self.preferences.set("loop", self.playback.looping)
