"""The list of proposals. Choosing one goes to it."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QToolButton, QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.annotate.panel import box_buttons, groups_button
from workbench.gui.views.widgets.controls import button
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import column, form, row
from workbench.gui.views.widgets.tables import SelectionLink, make_table
from workbench.gui.views.widgets.text import Note
from workbench.jobs.find.annotations import box_of


class FinderPanel(QWidget):
    def __init__(self, workspace: Workspace, box_actions: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._finder = workspace, finder = workspace, workspace.finder
        self.start = button("Find every signal", finder.start)
        self.accept = button("Accept (Y)", lambda: finder.accept(finder.selected))
        self.reject = button("Reject (X)", lambda: finder.reject(finder.selected))
        self.accept_all = button("Accept all", lambda: finder.accept(finder.proposals))
        self.reject_all = button("Reject all", lambda: finder.reject(finder.proposals))
        tip, notices = "The chance of finding anything at all in a recording of noise.", workspace.notices
        self.pfa = Entry("Search P_FA", lambda text: finder.set_pfa(units.parse_probability(text)), notices, tip)
        self.label = Entry("Label for those accepted", self._set_label, notices, hint="for those you accept")
        self.table = make_table("Proposals", finder.table, widths=(8, 9, 10, 10, 9, 11, 11), narrow=True)
        self._link = SelectionLink(self.table, lambda: finder.proposals, finder.select)
        self.table.clicked.connect(self._tune_to)
        self.lines = QToolButton(autoRaise=True)
        self.lines.setCheckable(True)
        self.lines.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.lines.setToolTip("<p>Narrow lines that are there all the time. Most are the receiver's own.</p>")
        self.lines.toggled.connect(finder.show_lines)
        self.summary, self.cautions = Note(), Note(colour="warning")

        search = row((self.start, 3), QLabel("P<sub>FA</sub>"), (self.pfa, 1))
        results = (self.table, 1), self.lines, self.summary, self.cautions
        buttons = row(self.accept, self.reject), row(self.accept_all, self.reject_all), box_buttons(box_actions)
        label = form(("Label", row((self.label, 1), groups_button(workspace, self))))
        column(search, *results, label, *buttons, of=self, margins=(2, 6, 2, 2))
        finder.changed.connect(self._show_state)
        follow(self._show_selection, finder.table.modelReset, finder.selection_changed)

    def _set_label(self, text: str) -> None:
        self._finder.label = text
        self.label.show_value(text)

    def _tune_to(self, index: QModelIndex) -> None:
        feature = self._link.item_at(index.row())
        self._workspace.show_box(box_of(feature))
        self._workspace.band.move_to(feature.peak_offset_hz)

    def _show_selection(self) -> None:
        self._link.show(self._finder.selected)
        self._show_state()

    def _show_state(self) -> None:
        finder, waiting = self._finder, len(self._finder.proposals)
        self.pfa.show_value(units.format_probability(finder.pfa))
        for each in self.accept, self.reject:
            each.setEnabled(bool(finder.selected))
        for each in self.accept_all, self.reject_all:
            each.setEnabled(bool(waiting))
        self.lines.setVisible(bool(finder.lines))
        self.lines.setText(f"{len(finder.lines):,} steady line{'s' * (len(finder.lines) != 1)}")
        self.lines.setArrowType(Qt.ArrowType.DownArrow if finder.shows_lines else Qt.ArrowType.RightArrow)
        self.cautions.setText("\n".join(finder.cautions))
        self.cautions.setVisible(bool(finder.cautions))
        left_out = f" Left out, as already annotated: {finder.already_annotated:,}." if finder.already_annotated else ""
        if finder.task.running:
            self.summary.setText(f"Searching… {waiting:,} so far.")
        elif waiting:
            stopped = "" if finder.complete else "The search was stopped. "
            self.summary.setText(f"{stopped}{waiting:,} to decide. J goes to the next.{left_out}")
        elif finder.complete:
            has_signals = any(each.kind == "signal" for each in finder.found)
            nothing = "No signal found." if finder.found else "Nothing found."
            self.summary.setText(f"{'All are decided.' if has_signals else nothing}{left_out}")
        else:
            self.summary.setText(
                "Proposes a box for each transmission. A double click on the waterfall boxes just one."
            )
