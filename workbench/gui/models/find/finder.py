"""The signals found in the open recording. Each is a proposal until it is accepted or rejected."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from workbench.gui.models.annotate.boxes import BoxesModel
from workbench.gui.models.annotate.document import DocumentModel
from workbench.gui.models.base.derived import Inputs
from workbench.gui.models.base.tables import TextTable
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.signals import on_any
from workbench.gui.workers.worker import Worker
from workbench.jobs.annotate.saving import Findings, merged
from workbench.jobs.find.annotations import AnnotatedBoxes, box_of, feature_annotations
from workbench.jobs.find.defaults import SEARCH_PFA
from workbench.progress import Checkpoint
from workbench.sensing.find.feature import Feature
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.settings import require_valid
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Annotation
from workbench.storage.annotate.authorship import accepted, relabelled
from workbench.storage.metadata.extension import FIND_GENERATOR
from workbench.units import format_hertz, format_seconds

if TYPE_CHECKING:  # it is loaded by the first search, to keep start-up quick
    from workbench.jobs.find.job import FindJob

COLUMNS = "Start", "Duration", "Offset", "SNR in box", "Width", "Power", "Name"


class FinderModel(QObject):
    changed = Signal()
    selection_changed = Signal()

    def __init__(
        self, inputs: Inputs, document: DocumentModel, boxes: BoxesModel, tasks: Tasks, worker: Worker
    ) -> None:
        super().__init__(inputs.source)
        self._source, self._tuning, self._notices = inputs.source, inputs.tuning, inputs.notices
        self._document, self._boxes = document, boxes
        self.pfa = SEARCH_PFA
        self.label = ""  # for those accepted next
        self.proposals: list[Feature] = []  # the signals, and then the lines if they are shown
        self.lines: list[Feature] = []
        self.shows_lines = False
        self.selected: list[Feature] = []
        self.bounds: NDArray[np.float64] = np.empty((0, 4))  # seconds from and to, hertz from and to
        self.table = TextTable(COLUMNS, self)
        self.task = Task(tasks)
        self._jobs: list[FindJob] = []  # the worker puts the job here once it has made it
        self._rejected: set[Feature] = set()
        self._accepted: dict[Feature, int] = {}  # with the edit that accepted each
        self._annotated = AnnotatedBoxes([], (0, 1))  # as they were when the search began
        self._is_annotated: dict[Feature, bool] = {}
        self._rows: dict[Feature, list[str]] = {}
        self._fit_lane = worker.lane(self._add_fitted, self._notices.fail)
        on_any(self._collect, self.task.changed, document.undo_changed)
        document.branching.connect(self._forget_undone)
        boxes.selection_changed.connect(self._give_way)
        self._source.opened.connect(self._forget)

    @property
    def complete(self) -> bool:
        return bool(self._jobs) and self.task.progress == 1 and not self.task.running

    @property
    def found(self) -> list[Feature]:
        return self._jobs[0].features if self._jobs else []

    @property
    def already_annotated(self) -> int:
        """How many of those found are not proposed, because an annotation has much the same box."""
        return sum(self._is_annotated.values())

    @property
    def cautions(self) -> list[str]:
        return self._jobs[0].cautions if self._jobs else []

    def show_lines(self, shown: bool) -> None:
        self.shows_lines = shown
        self._collect()

    def set_pfa(self, pfa: float) -> None:
        require_valid(pfa=pfa)
        self.pfa = pfa
        self.changed.emit()

    def start(self) -> None:
        timeline, plan = self._source.timeline, self._tuning.plan
        if timeline and plan and self._document.recording:
            self._forget()
            self._annotated = AnnotatedBoxes(self._document.annotations, timeline.span)
            plan = replace(plan, settings=replace(plan.settings, pfa=self.pfa))
            self.task.start("Finding signals", partial(_search, timeline, plan, self._jobs))

    def describe(self, feature: Feature) -> str:
        row = dict(zip(COLUMNS, self._rows[feature], strict=True))
        name = row["Name"] or "Proposal"
        return f"{name}  {row['Duration']} · {row['Width']} · {row['Power']} · SNR {row['SNR in box']}"

    def select(self, features: Sequence[Feature]) -> None:
        if list(features) != self.selected:
            self.selected = list(features)
            if features:
                self._boxes.select([])
            self.selection_changed.emit()

    def step(self, direction: int) -> None:
        """Select the next proposal (1) or the one before (-1)."""
        if self.proposals:
            here = self.proposals.index(self.selected[0]) if self.selected else min(0, -direction)
            self.select([self.proposals[(here + direction) % len(self.proposals)]])

    def accept(self, features: Sequence[Feature]) -> None:
        """Make annotations of them, as one edit. Undoing it makes them proposals again."""
        if fresh := self.annotations_for(features):
            following = self._following(features)
            fresh = [relabelled(each, self.label) for each in fresh] if self.label else fresh
            self._document.set_annotations("accept the proposals", [*self._document.annotations, *fresh])
            self._notices.tell(f"Added {len(fresh):,} annotation(s).")
            self.note_accepted(features)
            self.select(following)

    def annotations_for(self, features: Sequence[Feature]) -> list[Annotation]:
        """Return them as a person's acceptance makes them."""
        if not (self._jobs and self._document.placement and self._document.recording):
            return []
        job = self._jobs[0]
        fresh = list(map(accepted, feature_annotations(features, job.plan, self._document.placement)))
        return merged([], Findings(fresh, FIND_GENERATOR, job.timeline), self._document.recording)[0]

    def note_accepted(self, features: Sequence[Feature]) -> None:
        """The last edit has made annotations of them."""
        self._accepted |= dict.fromkeys(features, self._document.undo_stack.index())
        self._collect()

    def reject(self, features: Sequence[Feature]) -> None:
        following = self._following(features)
        self._rejected.update(features)
        self._collect()
        self.select(following)

    def fit_box_at(self, time_s: float, offset_hz: float) -> None:
        timeline, plan = self._source.timeline, self._tuning.plan
        if timeline and plan:
            self._fit_lane.call(_fitted, timeline, plan, int(time_s * timeline.sample_rate), offset_hz)

    def _following(self, leaving: Sequence[Feature]) -> list[Feature]:
        gone = set(leaving)
        first = next((index for index, each in enumerate(self.proposals) if each in gone), 0)
        return [each for each in self.proposals[first:] + self.proposals[:first] if each not in gone][:1]

    def _give_way(self) -> None:
        """Either annotations or proposals are selected, so that it is plain which a key acts on."""
        if self._boxes.selected:
            self.select([])

    def _add_fitted(self, fitted: list[Feature | None]) -> None:
        if fitted[0]:
            self._boxes.add(box_of(fitted[0]))
        else:
            self._notices.tell("No signal stands out there. Shift-drag to draw a box by hand.")

    def _collect(self) -> None:
        undo_index = self._document.undo_stack.index()
        settled = self._rejected | {feature for feature, index in self._accepted.items() if index <= undo_index}
        found = self.found
        self._is_annotated |= {each: each in self._annotated for each in found if each not in self._is_annotated}
        waiting = [each for each in found if each not in settled and not self._is_annotated[each]]
        self.lines = [each for each in waiting if each.kind == "line"]
        proposals = [each for each in waiting if each.kind == "signal"] + self.lines * self.shows_lines
        if proposals != self.proposals:
            rate = self._jobs[0].timeline.sample_rate if self._jobs else 1.0
            self.proposals, remaining = proposals, set(proposals)
            self.selected = [each for each in self.selected if each in remaining]
            self.bounds = np.array([box_of(each) for each in proposals], float).reshape(-1, 4) / [rate, rate, 1, 1]
            self._rows = {each: self._rows.get(each) or _row(each, rate) for each in proposals}
            self.table.set_rows([self._rows[each] for each in proposals])
            self.selection_changed.emit()
        self.changed.emit()

    def _forget_undone(self) -> None:
        undo_index = self._document.undo_stack.index()
        self._accepted = {feature: index for feature, index in self._accepted.items() if index <= undo_index}

    def _forget(self) -> None:
        self._jobs, self._rejected, self._accepted, self._is_annotated = [], set(), {}, {}
        self._fit_lane.cancel()
        self.task.cancel()
        self._collect()


def _fitted(timeline: Timeline, plan: Plan, sample: int, offset_hz: float) -> list[Feature | None]:
    from workbench.jobs.find.fitting import fit_feature

    return [fit_feature(timeline, plan, sample, offset_hz)]


def _search(timeline: Timeline, plan: Plan, jobs: "list[FindJob]", checkpoint: Checkpoint) -> None:
    from workbench.jobs.find.job import FindJob

    jobs.append(FindJob(timeline, plan))
    jobs[0].run(checkpoint)


def _row(feature: Feature, rate: float) -> list[str]:
    return [
        f"{feature.sample_start / rate:.3f} s",
        format_seconds(feature.sample_count / rate, 3),
        f"{'+' if feature.peak_offset_hz >= 0 else ''}{format_hertz(feature.peak_offset_hz)}",
        f"{feature.snr_db:z.0f} dB",
        format_hertz(feature.upper_offset_hz - feature.lower_offset_hz, 3),
        f"{feature.power_dbfs:.1f} dBFS",
        feature.standard or ("Steady line" if feature.kind == "line" else ""),
    ]
