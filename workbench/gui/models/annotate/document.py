"""The open recording's editable metadata: undo, saving, other programs' changes, and recovery."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from workbench.errors import RecordingError, WorkbenchError
from workbench.gui.guard import guarded
from workbench.gui.models.base.notices import Notices
from workbench.gui.models.base.source import SourceModel
from workbench.jobs.annotate.saving import Findings, merged
from workbench.jobs.opening.for_window import Opened
from workbench.storage.annotate.annotations import Annotation, Placement
from workbench.storage.annotate.corrections import corrected
from workbench.storage.annotate.edits import Edits, edited_document
from workbench.storage.annotate.journal import Journal
from workbench.storage.metadata import fields, json_text
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import MetadataFile
from workbench.storage.opening.building import require_sections
from workbench.storage.recording import Recording

_JOURNAL_MS = 300
_WATCH_MS = 1000

#: The part of an edit that lies outside the document. It gets True to do that, and False to undo it.
Also = Callable[[bool], None]


@dataclass(frozen=True)
class State:
    annotations: tuple[Annotation, ...] = ()
    header: tuple[tuple[str, str], ...] = ()  # the texts that have been edited


class _DocumentEdit(QUndoCommand):
    def __init__(self, text: str, model: "DocumentModel", after: State, also: Also | None) -> None:
        super().__init__(text)
        self._model, self._before, self._after, self._also = model, model.state, after, also

    @guarded
    def redo(self) -> None:
        self._model.restore(self._after)
        if self._also:
            self._also(True)

    @guarded
    def undo(self) -> None:
        self._model.restore(self._before)
        if self._also:
            self._also(False)


class DocumentModel(QObject):
    changed = Signal()
    changed_elsewhere = Signal()
    undo_changed = Signal()
    branching = Signal()  # a new edit is about to make whatever was undone final

    def __init__(self, source: SourceModel, notices: Notices, journals: Path | None) -> None:
        super().__init__(source)
        self._notices, self.journals = notices, journals
        self.recording: Recording | None = None  # with the metadata as last read or saved
        self.placement: Placement | None = None
        self.state = self._saved = State()
        self.undo_stack = QUndoStack(self, undoLimit=500)
        self.undo_stack.indexChanged.connect(self.undo_changed)
        self._journal: Journal | None = None
        self._seen_stamp: object = None
        self._journal_timer = QTimer(self, interval=_JOURNAL_MS, singleShot=True)
        self._journal_timer.timeout.connect(self.write_journal)
        self._watcher = QTimer(self, interval=_WATCH_MS)
        self._watcher.timeout.connect(self._look_for_changes)
        source.opened.connect(self._adopt)

    @property
    def annotations(self) -> tuple[Annotation, ...]:
        return self.state.annotations

    @property
    def modified(self) -> bool:
        return self.state != self._saved

    def header_text(self, key: str) -> str:
        return dict(self.state.header).get(key, self.recording.global_text(key) if self.recording else "")

    def set_annotations(self, action: str, annotations: Iterable[Annotation], also: Also | None = None) -> None:
        self._push(action, replace(self.state, annotations=tuple(annotations)), also)

    def add_findings(self, action: str, findings: Findings) -> None:
        if self.recording:
            annotations, replaced = merged(self.annotations, findings, self.recording)
            self.set_annotations(action, annotations)
            removed = f", and removed {replaced:,} from an earlier run" if replaced else ""
            self._notices.tell(f"Added {len(findings.annotations):,} annotation(s){removed}.")

    def set_header_text(self, key: str, text: str) -> None:
        if text != self.header_text(key):
            self._push(
                "edit the details", replace(self.state, header=tuple((dict(self.state.header) | {key: text}).items()))
            )

    def restore(self, state: State) -> None:
        self.state = state
        if not self._journal_timer.isActive():
            self._journal_timer.start()
        self.changed.emit()

    def document(self) -> Fields:
        """Return what a save would write."""
        assert self.recording is not None
        return corrected(self.recording, self._edited(self.recording))

    def save(self) -> None:
        """Raises ReadOnlyError, ChangedElsewhereError or RecordingError, and then keeps the edits."""
        if self.recording is None:
            return
        edited = self._edited(self.recording)
        document = corrected(self.recording, edited)
        saved = self.recording.require_metadata().save(document)
        # The document stays as first read, so that undoing past a save still restores its texts.
        self.recording, self._saved = replace(self.recording, metadata=saved), self.state
        if document is not edited:  # every box has new numbers, which later edits must start from
            self.merge_from_disk()
        self.write_journal()
        self._notices.show("document", None)
        self._notices.tell(f"Saved {saved.path}.")
        self.changed.emit()

    def merge_from_disk(self) -> None:
        """Take in another program's version of the file, and lay the unsaved edits over it."""
        if self.recording is None:
            return
        path, edits = self.recording.require_metadata().path, self._edits()
        contents = json_text.read_limited(path)
        document = json_text.parse_object(contents, path.name, [])
        require_sections(document)
        recording = replace(self.recording, document=document, metadata=MetadataFile.as_read(path, contents))
        placement = Placement(recording)
        self._start_from(recording, placement, placement.read_all(fields.objects(document, "annotations")))
        self._lay_over("merge the edits", edits)

    def discard(self) -> None:
        self.undo_stack.clear()
        self.restore(self._saved)
        self.write_journal()

    def write_journal(self) -> None:
        self._journal_timer.stop()
        try:
            if self._journal:
                self._journal.write(self._edits())
        except RecordingError as error:
            self._notices.show("document", str(error))

    def close(self) -> None:
        self._leave()
        self.undo_stack.blockSignals(True)  # it signals as it is destroyed

    def _edited(self, recording: Recording) -> Fields:
        return edited_document(recording.document, _entries(self.state), dict(self.state.header))

    def _leave(self) -> None:
        self._watcher.stop()
        if self._journal_timer.isActive():
            self.write_journal()

    def _push(self, action: str, state: State, also: Also | None = None) -> None:
        if self.recording and (state != self.state or also):
            self.branching.emit()
            self.undo_stack.push(_DocumentEdit(action, self, state, also))

    def _edits(self) -> Edits:
        if self.recording is None:
            return Edits()
        keys, saved = dict(self.state.header + self._saved.header), dict(self._saved.header)
        header = {
            k: self.header_text(k) for k in keys if self.header_text(k) != saved.get(k, self.recording.global_text(k))
        }
        return Edits.between(_entries(self._saved), _entries(self.state), header)

    def _lay_over(self, action: str, edits: Edits) -> None:
        if edits and self.placement:
            known = {id(annotation.fields): annotation for annotation in self.annotations}
            merged = (known.get(id(e)) or self.placement.read(e) for e in edits.laid_over(_entries(self.state)))
            self._push(action, State(tuple(merged), tuple(edits.header.items())))

    def _start_from(
        self, recording: Recording | None, placement: Placement | None, annotations: tuple[Annotation, ...]
    ) -> None:
        self.recording, self.placement = recording, placement
        self.undo_stack.clear()
        self.state = self._saved = State(annotations)
        self.changed.emit()

    def _adopt(self, opened: Opened) -> None:
        self._leave()
        recording = opened.recording
        same_file = bool(self.recording and recording and _identity(self.recording) == _identity(recording))
        edits = self._edits() if same_file else Edits()  # another channel of it, say
        self._start_from(recording, Placement(recording) if recording else None, opened.annotations)
        self._journal = Journal(self.journals, *_identity(recording)) if self.journals and recording else None
        self._notices.show("document", None)
        try:
            if not edits and self._journal and (edits := self._journal.read()):
                self._notices.show("document", "Recovered edits that were never saved. Save them, or undo.")
        except WorkbenchError as error:
            self._notices.show("document", str(error))
        self._lay_over("recover the edits", edits)
        self._seen_stamp = None
        if recording and recording.metadata:
            self._watcher.start()

    def _look_for_changes(self) -> None:
        metadata = self.recording.metadata if self.recording else None
        try:
            if metadata and (stamp := metadata.path.stat().st_mtime_ns) != self._seen_stamp:
                self._seen_stamp = stamp
                if metadata.changed_elsewhere():
                    self.changed_elsewhere.emit()
        except (OSError, RecordingError):
            pass  # gone or unreadable for now; saving will say so if it matters


def _entries(state: State) -> list[Fields]:
    return [annotation.fields for annotation in state.annotations]


def _identity(recording: Recording) -> tuple[Path, int]:
    return recording.path.resolve(), recording.member
