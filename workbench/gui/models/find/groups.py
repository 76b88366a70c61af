"""The annotations and proposals in groups that look alike, each of which takes one label in one edit."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.models.annotate.document import DocumentModel
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.models.find.elsewhere import OtherRecordings
from workbench.gui.models.find.finder import FinderModel
from workbench.gui.signals import on_any
from workbench.jobs.find.annotations import box_of
from workbench.jobs.find.specimens import Neighbours, Specimen, in_groups, specimens_of
from workbench.progress import Checkpoint, part_of
from workbench.sensing.find.feature import Feature
from workbench.storage.annotate.annotations import Annotation, Box
from workbench.storage.recording import Recording

_LISTING = 0.1  # of the time


class _Grouping:
    """What the task makes. The window reads it once that has ended."""

    def __init__(self, own: list[Specimen], others: list[Specimen] | None) -> None:
        self.own, self.others = own, others  # None until the folder has been listed
        self.groups: list[list[Specimen]] = []
        self.problems: list[str] = []

    def run(self, beside: Neighbours | None, checkpoint: Checkpoint) -> None:
        if beside and self.others is None:
            self.others = specimens_of(beside, self.problems.append, part_of(checkpoint, 0, _LISTING))
        specimens = self.own + (self.others or [] if beside else [])
        self.groups = in_groups(specimens, self.problems.append, part_of(checkpoint, _LISTING, 1))


class GroupsModel(QObject):
    regrouped = Signal()
    changed = Signal()  # labels, what is taken out, or progress

    def __init__(
        self,
        source: SourceModel,
        document: DocumentModel,
        finder: FinderModel,
        tasks: Tasks,
        neighbours: Callable[[Recording], Neighbours],
    ) -> None:
        super().__init__(source)
        self._source, self._document, self._finder, self._notices = source, document, finder, tasks.notices
        self._neighbours = neighbours
        self.groups: list[list[Specimen]] = []
        self.problems: list[str] = []
        self.taken_out: set[Specimen] = set()
        self.with_folder = self._is_wanted = self._is_stale = False
        self._clicks: list[Specimen] = []  # since the last edit, for Undo
        self._own: list[Specimen] = []
        self._others: list[Specimen] | None = None
        self.task, self.elsewhere = Task(tasks), OtherRecordings(tasks)
        self._soon = QTimer(self, interval=0, singleShot=True)  # an edit reaches the document before the finder
        self._soon.timeout.connect(self._follow)
        on_any(self._soon.start, document.changed, finder.changed)
        on_any(self.changed.emit, self.task.changed, self.elsewhere.changed, document.undo_changed)
        document.undo_changed.connect(self._clicks.clear)
        source.opened.connect(self._forget)

    @property
    def is_ready(self) -> bool:
        return not (self._is_stale or self.task.running or self.elsewhere.task.running)

    @property
    def undo_text(self) -> str:
        """Empty if there is nothing to undo."""
        stack = self._document.undo_stack
        return "the last click" if self._clicks else stack.undoText() if stack.canUndo() else ""

    def set_wanted(self, wanted: bool) -> None:
        """Nothing is measured while nobody looks."""
        self._is_wanted = wanted
        if wanted:
            self._follow()
        else:
            self.task.cancel()

    def include_folder(self, included: bool) -> None:
        """The folder is read afresh each time that it is included."""
        self.with_folder, self._others = included, None
        self._regroup()

    def switch(self, specimen: Specimen) -> None:
        """Take it out of its group, or put it back."""
        self.taken_out ^= {specimen}
        self._clicks.append(specimen)
        self.changed.emit()

    def undo(self) -> None:
        if self._clicks:
            self.taken_out ^= {self._clicks.pop()}
            self.changed.emit()
        else:
            self._document.undo_stack.undo()

    def label(self, specimens: Sequence[Specimen], label: str) -> None:
        """Label all that are not taken out, as one edit. Proposals are accepted, and other recordings are saved."""
        self._follow()
        present = {*self._own, *(self._others or [])}
        chosen = [each for each in specimens if each in present and each not in self.taken_out]
        proposals = {each: each.origin for each in chosen if isinstance(each.origin, Feature)}
        olds = {each: each.origin for each in chosen if isinstance(each.origin, Annotation)}
        news = {each: each.labelled(old, label) for each, old in olds.items()}
        here = {olds[each]: new for each, new in news.items() if not each.elsewhere}
        fresh = map(
            Specimen.labelled, proposals, self._finder.annotations_for([*proposals.values()]), [label] * len(proposals)
        )
        before = {each: old for each, old in olds.items() if each.elsewhere}

        def elsewhere_too(is_done: bool) -> None:
            self.elsewhere.write({each: news[each] for each in before} if is_done else before)

        if chosen:
            annotations = [*(here.get(each, each) for each in self._document.annotations), *fresh]
            self._document.set_annotations("label a group", annotations, elsewhere_too if before else None)
            self._finder.note_accepted([*proposals.values()])
            self._follow()
            self._notices.tell(f"Labelled {len(chosen):,} box(es).")

    def _follow(self) -> None:
        """Match the specimens to the boxes that there are now. Only a new or a lost one changes the groups."""
        timeline = self._source.timeline
        if not (self._is_wanted and timeline) or self._finder.task.running:
            self.changed.emit()
            return
        origins: list[tuple[Box, Annotation | Feature]] = [
            (each.box, each) for each in self._document.annotations if each.box
        ]
        origins += [(box_of(each), each) for each in self._finder.proposals]
        known, own = defaultdict(list), []
        for each in reversed(self._own):
            known[_place(each.box)].append(each)
        for box, origin in origins:
            specimen = found.pop() if (found := known[_place(box)]) else Specimen(timeline, box, origin)
            specimen.origin = origin
            own.append(specimen)
        is_same, self._own = set(own) == set(self._own), own
        if not is_same or (self._is_stale and not self.task.running):
            self._regroup()
        self.changed.emit()

    def _regroup(self) -> None:
        grouping, self._is_stale = _Grouping(self._own, self._others), True
        recording = self._document.recording
        beside = self._neighbours(recording) if recording and self.with_folder else None
        self.task.start("Grouping boxes", partial(grouping.run, beside), partial(self._show, grouping))

    def _show(self, grouping: _Grouping) -> None:
        if self._others is None or grouping.problems:
            self.problems = grouping.problems
        self.groups, self._others, self._is_stale = grouping.groups, grouping.others, False
        self.regrouped.emit()
        self.changed.emit()

    def _forget(self) -> None:
        self.task.cancel()
        self.groups, self.problems, self._own, self._others, self._is_stale = [], [], [], None, True
        self.taken_out.clear()
        self.regrouped.emit()
        self._soon.start()


def _place(box: Box) -> tuple[float, ...]:
    """A proposal's edges come back from the metadata with a rounding error."""
    return box.start, box.stop, round(box.lower or 0, 3), round(box.upper or 0, 3)
