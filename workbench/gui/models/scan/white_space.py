"""The gaps in the scans on show, the frequencies chosen in them, and the baseline that later sweeps are held to."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError, WorkbenchError
from workbench.gui.models.base.channels import ChannelsModel
from workbench.gui.models.base.notices import Level
from workbench.gui.models.base.tables import TextTable
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.signals import follow
from workbench.jobs.report import white_space as wording
from workbench.jobs.whitespace import choices
from workbench.jobs.whitespace.baseline import Baseline
from workbench.jobs.whitespace.digest import Digester
from workbench.jobs.whitespace.frequencies import Coordination, coordinate_in, in_the_light_of
from workbench.jobs.whitespace.gaps import WhiteSpace, white_space_in
from workbench.storage.preferences import Preferences
from workbench.units import parse_count

#: For each field of the limits and the needs: its text at first, and how to read it.
_FIELDS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "ranges": ("", choices.parse_bands),
    "excluded": ("", choices.parse_bands),
    "guard_hz": ("250k", choices.parse_distance),
    "count": ("8", parse_count),
    "spares": (str(choices.SPARES), parse_count),
    "spacing": ("350k,100k,50k", choices.parse_spacing),
    "step_hz": ("25k", choices.parse_distance),
    "kept_hz": ("", choices.parse_frequencies),
}
_OF_THE_EQUIPMENT = "ranges", "count", "spares", "spacing", "step_hz"  # which goes from place to place
_PREFERENCE = "equipment"


class WhiteSpaceModel(QObject):
    changed = Signal()

    def __init__(self, survey: SurveyModel, channels: ChannelsModel, tasks: Tasks, preferences: Preferences) -> None:
        super().__init__(survey)
        self._survey, self._channels, self._preferences, self._notices = survey, channels, preferences, tasks.notices
        self._choosing, self._reading = Task(tasks), Task(tasks)
        self.texts = {name: text for name, (text, _) in _FIELDS.items()}
        self.limits, self.needs = choices.Limits(plan=channels.plan), choices.Needs(count=int(self.texts["count"]))
        self.space: WhiteSpace | None = None
        self.result: Coordination | None = None
        self.gap_table, self.frequency_table = TextTable([""] * 5, self), TextTable([""] * 4, self)
        remembered: dict[str, Any] = preferences.get(_PREFERENCE, {})
        for name in _OF_THE_EQUIPMENT:
            with suppress(WorkbenchError):
                self._take(name, str(remembered.get(name, "")))
        survey.place_left.connect(self.clear)
        follow(self._refresh, survey.log.changed, channels.changed)

    @property
    def baseline(self) -> Baseline | None:
        return self._survey.lookout.baseline

    @property
    def is_stale(self) -> bool:
        """Whether the frequencies on show were chosen for other settings than those now typed."""
        if self.result is None:
            return False
        asked = self.needs if self.result.needs.count else replace(self.result.needs, spacing=self.needs.spacing)
        is_another_list = self.result.needs.kept_hz != self.needs.kept_hz
        return is_another_list or (self.result.needs, self.result.space.limits) != (asked, self.limits)

    def set(self, name: str, text: str) -> None:
        """Empty text is the usual value. Raises WorkbenchError."""
        self._take(name, text)
        self._preferences.set(_PREFERENCE, {each: self.texts[each] for each in _OF_THE_EQUIPMENT})
        self._refresh()

    def choose(self) -> None:
        self._coordinate("Choosing frequencies", self.needs)

    def check(self) -> None:
        if self.needs.kept_hz:
            self._coordinate("Checking the list", replace(self.needs, count=0))
        else:
            self._notices.tell("Type the frequencies to check under In use.")

    def clear(self) -> None:
        self._choosing.cancel()
        self._show(None)

    def take_as_baseline(self) -> None:
        if self.space:
            self.use_baseline(Baseline(self.space.digest))

    def read_baseline(self, paths: Sequence[Path]) -> None:
        read: list[Baseline] = []
        self._reading.start(
            "Reading the baseline",
            lambda checkpoint: read.append(Baseline(Digester(paths).whole(checkpoint))),
            lambda: self.use_baseline(read[0]),
        )

    def use_baseline(self, baseline: Baseline | None) -> None:
        self._survey.lookout.baseline = baseline
        if baseline:
            cautions = wording.baseline_cautions(baseline, self._survey.target.spans)
            said = " ".join([f"Whatever {baseline.name} lacks will be marked as new.", *cautions])
            self._notices.tell(said, Level.WARNING if cautions else Level.INFO)
        self._survey.changed.emit()

    def _take(self, name: str, text: str) -> None:
        usual, parse = _FIELDS[name]
        value: Any = parse(text or usual) if text or usual else ()
        if name == "count" and value < 1:
            raise SettingsError("The count must be 1 or more.")
        if hasattr(self.limits, name):
            self.limits = replace(self.limits, **{name: value})
        else:
            self.needs = replace(self.needs, **{name: value})
        self.texts[name] = text or usual

    def _coordinate(self, title: str, needs: choices.Needs) -> None:
        if space := self.space:
            made: list[Coordination] = []
            self._choosing.start(
                title,
                lambda checkpoint: made.append(coordinate_in(space, needs, checkpoint)),
                lambda: self._show(made[0]),
            )

    def _show(self, result: Coordination | None) -> None:
        self.result = result
        self._survey.lookout.chosen_hz = [each.frequency_hz for each in result.answer] if result else []
        self._survey.withdraw_alert()
        self._refresh()

    def _refresh(self) -> None:
        digest, self.limits = self._survey.log.whole, replace(self.limits, plan=self._channels.plan)
        if digest is None or not digest.spectra.sweeps:
            self.space = None
        elif self.space is None or (self.space.digest, self.space.limits) != (digest, self.limits):
            self.space = white_space_in(digest, self.limits)
        if self.result and self.space:
            self.result = in_the_light_of(self.space, self.result)
        for table, (headings, *rows) in (
            (self.gap_table, wording.gap_table(self.space)),
            (self.frequency_table, wording.frequency_table(self.result)),
        ):
            table.set_rows(rows, headings)
        self.changed.emit()
