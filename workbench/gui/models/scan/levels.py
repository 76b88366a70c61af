"""Whether the live receiver's levels can be given in dBm, as it is set now."""

from typing import SupportsFloat

from PySide6.QtCore import QObject, Signal

from workbench.gui.models.base.notices import Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.signals import on_any
from workbench.jobs.whitespace.dbm import DBFS, conditions_of, scale_for
from workbench.sources.live.receiver import ReceiverSettings


class LiveLevelsModel(QObject):
    changed = Signal()

    def __init__(self, source: SourceModel, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self._source, self._notices = source, notices
        self.scale, self.offset_db = DBFS, 0.0  # to add to dBFS, where the receiver is tuned
        self.is_held = False  # while a survey has the receiver, at a gain of its own
        self._followed: tuple[str, ReceiverSettings] | None = None
        on_any(self._follow, source.polled, source.stream_changed)

    @property
    def unit(self) -> str:
        return self.scale.unit

    @property
    def receiver(self) -> str | None:
        return self._followed[0] if self._followed else None

    def text(self, dbfs: SupportsFloat) -> str:
        return f"{float(dbfs) + self.offset_db:.1f} {self.unit}"

    def look_up_again(self) -> None:
        before, followed = self.scale, self._followed
        self.scale = scale_for([conditions_of(*followed)]) if followed else DBFS
        self.offset_db = float(self.scale.offset_at(followed[1].center_hz if followed else 0))
        if self.scale.caution and self.scale != before:
            self._notices.tell(self.scale.caution)
        self.changed.emit()

    def _follow(self) -> None:
        stream = self._source.stream if self._source.live else None
        now = (stream.hardware.name, stream.settings) if stream and stream.hardware else None
        if now != self._followed and not (self.is_held and now):
            self._followed = now
            self.look_up_again()
