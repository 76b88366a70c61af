"""The list of proposals. Choosing one goes to it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.annotate.panel import box_buttons
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.tables import make_table, select_rows, selected_rows
from workbench.gui.views.widgets.text import Note
from workbench.jobs.find.annotations import box_of


class FinderPanel(QWidget):
    def __init__(self, workspace: Workspace, box_actions: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._finder = workspace, finder = workspace, workspace.finder
        self._syncing = False
        self.start = _button("Find every signal", finder.start)
        self.accept = _button("Accept (Y)", lambda: finder.accept(finder.selected))
        self.reject = _button("Reject (X)", lambda: finder.reject(finder.selected))
        self.accept_all = _button("Accept all", lambda: finder.accept(finder.proposals))
        self.reject_all = _button("Reject all", lambda: finder.reject(finder.proposals))
        self.pfa = Entry("Search P_FA", lambda text: finder.set_pfa(units.parse_probability(text)), workspace.notices)
        self.pfa.setToolTip("<p>The chance of finding anything at all in a recording of noise.</p>")
        self.label = Entry("Label for those accepted", self._set_label, workspace.notices)
        self.label.setPlaceholderText("for those you accept")
        self.table = make_table("Proposals", finder.table, widths=(8, 9, 11, 7, 9, 11, 11), narrow=True)
        self.table.selectionModel().selectionChanged.connect(self._select_rows)
        self.table.clicked.connect(self._tune_to)
        self.lines = QToolButton(autoRaise=True)
        self.lines.setCheckable(True)
        self.lines.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.lines.setToolTip("<p>Narrow lines that are there all the time. Most are the receiver's own.</p>")
        self.lines.toggled.connect(finder.show_lines)
        self.summary, self.cautions = Note(), Note(colour="warning")

        search, label, buttons, layout = QHBoxLayout(), QFormLayout(), QGridLayout(), QVBoxLayout(self)
        search.addWidget(self.start, 3)
        search.addWidget(QLabel("P<sub>FA</sub>"))
        search.addWidget(self.pfa, 1)
        label.addRow("Label", self.label)
        for index, button in enumerate((self.accept, self.reject, self.accept_all, self.reject_all)):
            buttons.addWidget(button, *divmod(index, 2))
        layout.setContentsMargins(2, 6, 2, 2)
        layout.addLayout(search)
        layout.addWidget(self.table, 1)
        for widget in self.lines, self.summary, self.cautions:
            layout.addWidget(widget)
        layout.addLayout(label)
        layout.addLayout(buttons)
        layout.addLayout(box_buttons(box_actions))
        finder.table.modelReset.connect(self._show_selection)
        finder.changed.connect(self._show_state)
        finder.selection_changed.connect(self._show_selection)
        self._show_selection()

    def _set_label(self, text: str) -> None:
        self._finder.label = text
        self.label.show_value(text)

    def _select_rows(self) -> None:
        if not self._syncing:
            self._syncing = True
            self._finder.select([self._finder.proposals[row] for row in selected_rows(self.table)])
            self._syncing = False

    def _tune_to(self, index: QModelIndex) -> None:
        feature = self._finder.proposals[self._finder.table.row_shown_at(index.row())]
        self._workspace.show_box(box_of(feature))
        self._workspace.band.move_to(feature.peak_offset_hz)

    def _show_selection(self) -> None:
        if not self._syncing:
            self._syncing, chosen = True, set(self._finder.selected)
            select_rows(self.table, [row for row, each in enumerate(self._finder.proposals) if each in chosen])
            self._syncing = False
        self._show_state()

    def _show_state(self) -> None:
        finder, waiting = self._finder, len(self._finder.proposals)
        self.pfa.show_value(units.format_probability(finder.pfa))
        for button in self.accept, self.reject:
            button.setEnabled(bool(finder.selected))
        for button in self.accept_all, self.reject_all:
            button.setEnabled(bool(waiting))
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


def _button(text: str, run: Callable[[], None]) -> QPushButton:
    button = QPushButton(text)
    button.clicked.connect(lambda: run())
    return button
