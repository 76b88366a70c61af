"""The open folder: which of its recordings are listed, and which one is chosen."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from workbench.gui.models.annotate.document import DocumentModel
from workbench.gui.models.base.notices import Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.folder.reading import FolderReader
from workbench.gui.models.folder.table import FolderRows
from workbench.gui.workers.pool import Workers
from workbench.jobs.folder.entries import FolderEntry
from workbench.jobs.folder.filtering import filter_for
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.metadata.metadata_file import MetadataFile


class FolderModel(QObject):
    """`open_recording` asks about unsaved edits, and returns whether the user went ahead."""

    changed = Signal()
    chosen_changed = Signal()
    opened = Signal()

    def __init__(
        self,
        source: SourceModel,
        document: DocumentModel,
        notices: Notices,
        workers: Workers,
        open_recording: Callable[[OpenRequest], bool],
    ) -> None:
        super().__init__(source)
        self._source, self._document, self._notices, self._open_recording = source, document, notices, open_recording
        self.reader, self.rows = FolderReader(workers, self), FolderRows(self)
        self.request = self._asked = OpenRequest()  # how each of its recordings is opened
        self.filter_text = ""
        self._chosen: FolderEntry | None = None  # it may be still opening, or have failed to
        self._opens_the_first = True
        self._metadata: MetadataFile | None = None
        self.reader.listed.connect(self._show_listing)
        self.reader.progressed.connect(self._show_rows)
        self.reader.failed.connect(notices.fail)
        source.opened.connect(self._follow_the_source)
        document.changed.connect(self._note_saving)

    @property
    def path(self) -> Path | None:
        return self.reader.folder

    @property
    def chosen(self) -> Path | None:
        return self._chosen.path if self._chosen else None

    @property
    def paths(self) -> list[Path]:
        """Of the recordings that are listed."""
        return [entry.path for entry in self.rows.rows]

    def open(self, request: OpenRequest, folder: Path, opens_the_first: bool) -> None:
        self._asked, self._opens_the_first = request, opens_the_first
        self.reader.open(folder, request.overrides)

    def close(self) -> None:
        self.reader.close()
        self._chosen, self.filter_text = None, ""
        self._show_rows()

    def set_filter(self, text: str) -> None:
        self.filter_text = text
        self._show_rows()

    def choose(self, entry: FolderEntry) -> None:
        is_there = entry.path in self._open_paths() and not self._source.opening
        if is_there or self._open_recording(replace(self.request, source=str(entry.path))):
            self._chosen = entry
        self.chosen_changed.emit()

    def step(self, direction: int) -> None:
        """Go on from the chosen one, even if the filter now hides it."""
        rows, place = self.rows.rows, 0
        if self._chosen and direction > 0:
            place = bisect_right(rows, self._chosen.order, key=lambda entry: entry.order)
        elif self._chosen:
            place = bisect_left(rows, self._chosen.order, key=lambda entry: entry.order) - 1
        if 0 <= place < len(rows):
            self.choose(rows[place])
        elif self.path:
            self._notices.tell(f"The list has no {'later' if direction > 0 else 'earlier'} recording.")

    def _show_listing(self, is_asked_for: bool) -> None:
        if is_asked_for:
            self.request, self.filter_text, self._chosen = self._asked, "", None
        self._show_rows()
        if self.chosen not in self.reader.entries:  # a bare file's first save gives it metadata, which is then listed
            self._chosen = self._open_entry() or self._chosen
        if is_asked_for:
            self.opened.emit()
            if self._opens_the_first and self._chosen is None:
                self.step(1)
        self.chosen_changed.emit()

    def _show_rows(self) -> None:
        self.rows.show(list(filter(filter_for(self.filter_text), self.reader.entries.values())))
        self.changed.emit()

    def _open_paths(self) -> list[Path]:
        recording = self._source.current.recording if self._source.current else None
        return [recording.path, *([recording.metadata.path] if recording.metadata else [])] if recording else []

    def _open_entry(self) -> FolderEntry | None:
        return next(filter(None, (self.reader.entries.get(path.absolute()) for path in self._open_paths())), None)

    def _follow_the_source(self) -> None:
        self._chosen = self._open_entry()
        self.chosen_changed.emit()

    def _note_saving(self) -> None:
        """Not every file system reports changes, so a save is looked for."""
        metadata = self._document.recording.metadata if self._document.recording else None
        before, self._metadata = self._metadata, metadata
        if before and metadata and before.path == metadata.path and before.digest != metadata.digest:
            self.reader.refresh()
