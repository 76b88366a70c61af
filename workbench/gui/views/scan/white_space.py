"""The Scan page's tab for placing microphones: the equipment, the gaps and the frequencies."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from workbench.gui.models.base.notices import Notices
from workbench.gui.models.scan.white_space import WhiteSpaceModel
from workbench.gui.signals import follow
from workbench.gui.views.plots.frames import Split, headed
from workbench.gui.views.widgets.controls import button, choice
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import Part, column, row
from workbench.gui.views.widgets.tables import make_table
from workbench.gui.views.widgets.text import Note, characters
from workbench.jobs.report.white_space import shortfall
from workbench.jobs.whitespace.choices import PRESETS
from workbench.sensing.scan.spans import width_of

#: For each of the model's fields: its title, its width in characters or 0 to stretch, its hint and its tip.
_ENTRIES = {
    "ranges": ("Tuning range", 0, "all that was measured", "What the equipment can tune to, such as 470-608."),
    "excluded": ("Exclude", 0, "such as 500-506, 608-614", "Ranges to stay out of, in MHz."),
    "guard_hz": ("Guard", 7, "", "The distance kept from every signal that was seen."),
    "step_hz": ("Step", 7, "", "The equipment's tuning step."),
    "spacing": ("Distances", 17, "", "The least from a carrier to another, to a product of two, and to one of three."),
    "kept_hz": ("In use", 0, "such as 518.2, 519.65", "Frequencies to keep or check, in MHz, or the name of a file."),
    "count": ("Count", 5, "", "How many new frequencies to choose."),
    "spares": ("Spares", 5, "", "How many more to choose, which can go on air beside all the others."),
}


class WhiteSpacePanel(QWidget):
    def __init__(self, model: WhiteSpaceModel, notices: Notices) -> None:
        super().__init__()
        self._model, self.entries = model, dict[str, Entry]()
        self.presets = choice("Equipment", [*(title for title, _ in PRESETS.values()), "My own"], self._use_preset)
        self.check = button("Check", model.check, "Name the clashes among the frequencies in use.")
        self.choose = button("Choose", model.choose, "Choose frequencies in the gaps, and watch them while sweeping.")
        self.clear = button("Clear", model.clear)
        self.gaps = make_table("Gaps", model.gap_table, widths=(13, 11, 14, 15))
        self.frequencies = make_table("Frequencies", model.frequency_table, widths=(8, 11, 15))
        self.gaps_heading, self.frequencies_heading = Note(colour="text"), Note(colour="text")
        fields = partial(self._fields, notices)
        tables = (headed(self.gaps_heading, self.gaps), 44), (headed(self.frequencies_heading, self.frequencies), 56)
        column(
            row(self.presets, *fields("spacing", "step_hz", "ranges", "excluded", "guard_hz")),
            row(*fields("kept_hz"), self.check, *fields("count", "spares"), self.choose, self.clear),
            (Split("white space tables", Qt.Orientation.Horizontal, *tables), 1),
            of=self,
            margins=(0, 4, 0, 0),
            spacing=4,
        )
        follow(self._show, model.changed)

    def _fields(self, notices: Notices, *names: str) -> list[Part]:
        parts: list[Part] = []
        for name in names:
            title, width, hint, tip = _ENTRIES[name]
            entry = self.entries[name] = Entry(title, partial(self._model.set, name), notices, tip, hint)
            if width:
                entry.setFixedWidth(characters(self, width))
            parts += [QLabel(title), (entry, 0 if width else 1)]
        return parts

    def _use_preset(self, place: int) -> None:
        if place < len(PRESETS):
            self._model.set("spacing", ",".join(f"{hertz / 1e3:g}k" for hertz in [*PRESETS.values()][place][1]))
        else:
            self.entries["spacing"].setFocus()
            self.entries["spacing"].selectAll()

    def _show(self) -> None:
        model, space = self._model, self._model.space
        for name, entry in self.entries.items():
            entry.show_value(model.texts[name])
        spacings = [spacing for _, spacing in PRESETS.values()]
        self.presets.setCurrentIndex([*spacings, model.needs.spacing].index(model.needs.spacing))
        for control in self.choose, self.check:
            control.setEnabled(space is not None)
        self.clear.setEnabled(model.result is not None)
        clear_hz = width_of((gap.lower_hz, gap.upper_hz) for gap in space.gaps) if space else 0
        self.gaps_heading.setText(
            f"Gaps: {clear_hz / 1e6:.1f} MHz in all" if space else "Gaps: scan first, or open a scan"
        )
        self.frequencies_heading.setText(self._outcome())

    def _outcome(self) -> str:
        if (result := self._model.result) is None:
            return "Frequencies"
        if self._model.is_stale:
            return f"These are for earlier settings. Press {'Choose' if result.needs.count else 'Check'} again."
        if clashing := sum(bool(each.clashes) for each in (*result.chosen, *result.kept)):
            return " ".join(filter(None, [f"{clashing} of these have a clash.", shortfall(result)]))
        return shortfall(result) or (
            "Frequencies, the quietest first" if result.needs.count else "The list has no clash"
        )
