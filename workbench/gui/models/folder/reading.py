"""Keeps what is known of a folder's files up to date, a few files at a time, with those on show first."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from workbench.errors import WorkbenchError
from workbench.gui.workers.pool import Workers
from workbench.gui.workers.worker import Lane
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.folder.entries import FolderEntry, entries_in, read_entry
from workbench.jobs.folder.preview import preview_of
from workbench.progress import Checkpoint
from workbench.storage.opening.overrides import Overrides

Preview = NDArray[np.uint8] | None

_TURN_S, _MOST_IN_A_TURN = 0.06, 200
_SETTLE_MS = 500  # a save is several changes, and a recorder makes them all the time
_MOST_WATCHED = 100  # folders; the system allows only so many


class _Listed(NamedTuple):
    folder: Path
    entries: list[FolderEntry]


class _Turn(NamedTuple):
    entries: list[FolderEntry]
    previews: dict[Path, Preview]


class FolderReader(QObject):
    """A folder that cannot be listed leaves the last one as it was."""

    listed = Signal(bool)  # whether it was asked for, rather than changed on the disk
    progressed = Signal()
    failed = Signal(object)

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self._workers, self._overrides = workers, Overrides()
        self.folder: Path | None = None
        self.entries: dict[Path, FolderEntry] = {}  # in order
        self.previews: dict[Path, Preview] = {}
        self._unread: dict[Path, None] = {}
        self._on_show: list[Path] = []
        self._asked: tuple[Path, Overrides] | None = None
        self._is_stale = self._is_working = False
        self._lane: Lane | None = None  # made when first needed, as it brings a thread
        self._watcher: QFileSystemWatcher | None = None
        self._settling = QTimer(self, interval=_SETTLE_MS, singleShot=True)
        self._settling.timeout.connect(self.refresh)

    @property
    def unread(self) -> int:
        return len(self._unread)

    def open(self, folder: Path, overrides: Overrides) -> None:
        self._asked = folder, overrides
        self._run(partial(_listing, folder))

    def refresh(self) -> None:
        self._is_stale = self.folder is not None
        self._go_on()

    def show_first(self, paths: Iterable[Path]) -> None:
        self._on_show = list(paths)
        self._go_on()

    def close(self) -> None:
        if self._lane:
            self._lane.cancel()
        self._settling.stop()
        self._watch([])
        self.folder, self._asked, self._is_stale, self._is_working = None, None, False, False
        self.entries, self.previews, self._unread = {}, {}, {}

    def _run(self, work: Callable[[Checkpoint], object]) -> None:
        self._lane = self._lane or self._workers.new_task_worker().lane(self._take, self._refuse)
        self._is_working = True
        self._lane.run(work)

    def _go_on(self) -> None:
        if self._is_working or self.folder is None:
            return
        if self._is_stale:
            self._is_stale = False
            self._run(partial(_listing, self.folder))
            return
        first = [self.entries[path] for path in self._on_show if path in self._unread]
        undrawn = [path for path in self._on_show if path in self.entries and path not in self.previews]
        rest = [] if first or undrawn else [self.entries[path] for path in islice(self._unread, _MOST_IN_A_TURN)]
        if first or undrawn or rest:
            self._run(partial(_turn, first + rest, undrawn, self._overrides))

    def _take(self, result: Any) -> None:
        if isinstance(result, _Listed):
            self._adopt(result)
        else:
            for entry in result.entries:
                self.entries[entry.path] = entry
                del self._unread[entry.path]
            self.previews |= result.previews
            self.progressed.emit()
        self._is_working = False
        self._go_on()

    def _adopt(self, listed: _Listed) -> None:
        asked, self._asked = self._asked, None
        if asked:
            self.folder, self._overrides = asked
            self.entries, self.previews, self._unread = {}, {}, {}
        known, unread = self.entries, self._unread
        changed = [each for each in listed.entries if each.path not in known or known[each.path].stamp != each.stamp]
        self.entries = {each.path: known.get(each.path, each) for each in listed.entries}
        for entry in changed:  # it keeps its old words until it has been read again
            self.entries[entry.path] = replace(self.entries[entry.path], stamp=entry.stamp)
            self.previews.pop(entry.path, None)
        self._unread = dict.fromkeys(p for p in chain((each.path for each in changed), unread) if p in self.entries)
        self._watch(list(dict.fromkeys([listed.folder, *(path.parent for path in self.entries)]))[:_MOST_WATCHED])
        self.listed.emit(asked is not None)

    def _refuse(self, error: WorkbenchError) -> None:
        asked, self._asked = self._asked, None
        if asked:
            self.failed.emit(error)
        elif self.folder:  # it has been emptied, or removed
            self._adopt(_Listed(self.folder, []))
        self._is_working = False
        self._go_on()

    def _watch(self, folders: list[Path]) -> None:
        if self._watcher is None and folders:
            self._watcher = QFileSystemWatcher(self)
            self._watcher.directoryChanged.connect(self._note_change)
        if self._watcher:
            watched, wanted = set(self._watcher.directories()), {each.as_posix() for each in folders}
            for name in watched - wanted:
                self._watcher.removePath(name)
            for name in wanted - watched:
                if self._watcher.addPath(name):
                    self._note_change()  # it may have changed between being listed and being watched

    def _note_change(self) -> None:
        if self.folder and not self._settling.isActive():
            self._settling.start()


def _listing(folder: Path, checkpoint: Checkpoint) -> _Listed:
    return _Listed(folder, entries_in(folder))


def _turn(entries: list[FolderEntry], undrawn: list[Path], overrides: Overrides, checkpoint: Checkpoint) -> _Turn:
    turn, pacer = _Turn([], {}), Pacer(_TURN_S, _TURN_S)
    for entry in entries:
        turn.entries.append(read_entry(entry, overrides, checkpoint))
        if pacer.due():
            return turn
    for path in undrawn:
        turn.previews[path] = preview_of(path, overrides, checkpoint)
        if pacer.due():
            break
    return turn
