"""The Record button's state."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QStandardPaths, QTimer, Signal

from workbench.errors import RecordingError, SettingsError, os_reason
from workbench.gui.models.base.notices import Level, Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.tuning import TuningModel
from workbench.jobs.record.background_recorder import BackgroundRecorder
from workbench.jobs.record.job import recording_header, waits_for_its_reader
from workbench.jobs.record.on_signal import SignalRecorder
from workbench.jobs.record.recorder import Recorder, require_disk_limit
from workbench.jobs.record.trigger import Rolls, Trigger, start_before
from workbench.jobs.record.wording import fell_behind, files_of, limit_reached
from workbench.sources.timeline import Timeline
from workbench.storage.disk.names import free_name
from workbench.storage.disk.space import free_bytes
from workbench.storage.preferences import Preferences
from workbench.storage.record.notes import MARKER, NOT_ANALYSED
from workbench.units import format_bytes

_STATUS_MS = 200


class RecorderModel(QObject):
    changed = Signal()
    progressed = Signal()

    def __init__(self, source: SourceModel, tuning: TuningModel, notices: Notices, preferences: Preferences) -> None:
        super().__init__(source)
        self._source, self._tuning, self._notices, self._preferences = source, tuning, notices, preferences
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        self.folder = Path(preferences.get("record_folder", "") or Path(documents) / "scs-workbench")
        self.on_detection = self.on_signal = False
        self.disk_limit: float | None = None
        with suppress(SettingsError):
            require_disk_limit(limit := preferences.get("disk_limit_bytes", 0.0) or None)
            self.disk_limit = limit
        self.rolls = Rolls(pre_s=5.0, post_s=2.0)
        with suppress(SettingsError):
            self.rolls = Rolls(preferences.get("pre_roll_s", 5.0), preferences.get("post_roll_s", 2.0))
        self.trigger: Trigger | None = None
        self.last_path: Path | None = None
        self._running: BackgroundRecorder | None = None
        self._markers = 0
        self._timer = QTimer(self, interval=_STATUS_MS)
        self._timer.timeout.connect(self._check)
        tuning.changed.connect(self._update_header)

    @property
    def recorder(self) -> Recorder | None:
        return self._running.recorder if self._running else None

    @property
    def active(self) -> bool:
        return self._running is not None

    @property
    def status(self) -> str:
        if self._running is None:
            return ""
        recorder, free = self._running.recorder, free_bytes(self.folder)
        is_armed = self.trigger or self._running.signals
        minutes, seconds = divmod(int(recorder.seconds), 60)
        state = "Saving" if self._running.stopping else "● ARMED" if is_armed else "● REC"
        parts = [f"{state} {minutes}:{seconds:02}"]
        if self._running.signals:
            parts.append(f"{recorder.signals:,} signal(s)")
        parts.append(format_bytes(recorder.bytes_written))
        if recorder.most_bytes and (free is None or recorder.most_bytes - recorder.bytes_written < free):
            parts[-1] += f" of {format_bytes(recorder.most_bytes)}"
        elif free is not None:
            parts.append(f"{format_bytes(free)} free")
        if self._running.signals and self._running.signals.unsearched_s:
            parts.insert(1, "falling behind")
        if recorder.lost_samples:
            parts.append(f"{recorder.lost_samples:,} samples lost")
        return "  ·  ".join(parts)

    def set_folder(self, folder: Path) -> None:
        self.folder = folder
        self._preferences.set("record_folder", str(folder))
        self.changed.emit()

    def set_on_detection(self, on_detection: bool) -> None:
        self.on_detection, self.on_signal = on_detection, False
        self.changed.emit()

    def set_on_signal(self, on_signal: bool) -> None:
        self.on_detection, self.on_signal = False, on_signal
        self.changed.emit()

    def set_disk_limit(self, most_bytes: float | None) -> None:
        require_disk_limit(most_bytes)
        self.disk_limit = most_bytes
        self._preferences.set("disk_limit_bytes", float(most_bytes or 0))
        self.changed.emit()

    def change_rolls(self, **changes: Any) -> None:
        self.rolls = replace(self.rolls, **changes)
        self._preferences.set("pre_roll_s", float(self.rolls.pre_s))
        self._preferences.set("post_roll_s", float(self.rolls.post_s))
        self.changed.emit()

    def toggle(self) -> None:
        if self._running:
            self.trigger = None
            self._running.stop()
        else:
            with self._notices.reporting():
                self._start()
        self.changed.emit()

    def drop_marker(self) -> None:
        timeline = self._source.stream.timeline() if self._source.stream else None
        if self.recorder and timeline:
            self._markers += 1
            self.recorder.mark(timeline, range(timeline.stop - 1, timeline.stop), f"{MARKER} {self._markers}")
            self._notices.tell(f"Dropped marker {self._markers}.")

    def note_skipped(self, timeline: Timeline, samples: range) -> None:
        """The detector fell behind. A search of the whole span does not depend on it."""
        if self._running and not self._running.signals:
            self._running.recorder.mark(timeline, samples, NOT_ANALYSED)

    def close(self) -> None:
        if self._running:
            self._running.stop()
            self._running.wait()
            self._check()

    def _start(self) -> None:
        stream = self._source.stream
        if stream is None or stream.hardware is None or (timeline := stream.timeline()) is None:
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RecordingError(f"Cannot record into {self.folder}: {os_reason(error)}.") from error
        name = f"scs_{datetime.now(UTC):%Y%m%dT%H%M%SZ}_{stream.settings.center_hz / 1e6:.3f}MHz"
        header = recording_header(stream.hardware.name, self._tuning.settings, self._tuning.watch)
        recorder = Recorder(free_name(self.folder / name), header, most_bytes=self.disk_limit)
        signals = None
        if self.on_signal:
            signals = SignalRecorder(recorder, self.rolls, timeline, timeline.stop, waits_for_its_reader(stream))
        elif self.on_detection:
            self.trigger = Trigger(recorder, self.rolls)
        else:
            start = start_before(timeline, self._tuning.plan, timeline.stop, self.rolls.pre_s)
            recorder.keep(timeline, start)
            if self.rolls.pre_s:
                self._notices.tell(f"Recording from {(timeline.stop - start) / timeline.sample_rate:.1f} s ago.")
        self._running, self._markers = BackgroundRecorder(recorder, stream.timelines(), signals), 0
        self._timer.start()

    def _update_header(self) -> None:
        """A new rate or self-calibration starts another file, which should replay with the settings of its time."""
        if self.recorder:
            hardware = self.recorder.header.get("core:hw", "")
            self.recorder.header = recording_header(hardware, self._tuning.settings, self._tuning.watch)

    def _check(self) -> None:
        if self._running and not self._running.running:
            finished, self._running, self.trigger = self._running, None, None
            self._timer.stop()
            recorder = finished.recorder
            outcome = "Nothing was recorded."
            if recorder.paths:
                self.last_path = recorder.paths[-1]
                boxed = f" with {recorder.signals:,} signal(s)" if finished.signals else ""
                outcome = f"Saved {recorder.seconds:.1f} s{boxed} in {files_of(recorder)}."
                if recorder.lost_samples:
                    outcome += f" {recorder.lost_samples:,} samples were lost."
            for path in recorder.paths:
                self._preferences.remember_recent(str(path))
            unsearched_s = finished.signals.unsearched_s if finished.signals else 0.0
            if unsearched_s:
                outcome += f" {fell_behind(unsearched_s)}"
            self._notices.tell(outcome, Level.WARNING if recorder.lost_samples or unsearched_s else Level.INFO)
            if recorder.is_full:  # perhaps at night, so it must stay on show
                self._notices.fail(RecordingError(f"{limit_reached(recorder)} {outcome}"))
            if finished.error:
                self._notices.fail(RecordingError(f"{finished.error} {outcome}"))
            self.changed.emit()
        self.progressed.emit()
