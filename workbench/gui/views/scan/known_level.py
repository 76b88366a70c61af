"""The Scan page's menu for levels in dBm, and its question about the known signal."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QMenu, QWidget

from workbench.errors import SettingsError
from workbench.gui.models.scan.survey import SurveyModel
from workbench.gui.views.widgets import dialogs
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.layouts import column, form
from workbench.gui.views.widgets.text import Note, named
from workbench.jobs.scan.known_level import KnownLevel

_HOW = (
    "Feed the receiver a steady signal whose power you know, such as a generator's. From then on, levels read in dBm "
    "whenever this receiver has the gain and the rate that a survey would use now. Repeat it at other frequencies "
    "to follow the receiver across a band."
)


class LevelsMenu(QMenu):
    def __init__(self, survey: SurveyModel, parent: QWidget) -> None:
        super().__init__("dBm", parent)
        self._survey = survey
        self.measure = add_action(self, "&Measure a known level…", lambda: KnownLevelDialog(survey, parent).open())
        self.forget = add_action(self, "&Forget this receiver's known levels…", self._forget)
        self.aboutToShow.connect(self._enable)

    def _enable(self) -> None:
        for action in self.measure, self.forget:
            action.setEnabled(self._survey.levels.receiver is not None)

    def _forget(self) -> None:
        question = f"Forget every level that was measured with {self._survey.levels.receiver}?"
        if dialogs.ask(self, question, "Forget them"):
            self._survey.forget_known_levels()


class KnownLevelDialog(QDialog):
    def __init__(self, survey: SurveyModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._survey = survey
        self.setWindowTitle("Measure a known level")
        self.frequency = named(QLineEdit(placeholderText="such as 500 MHz"), "Its frequency")
        self.level = named(QLineEdit(placeholderText="such as -60 dBm"), "Its power")
        self.problem, buttons = Note(colour="error"), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        measure = buttons.addButton("Measure", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._measure)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        fields = form(("Its frequency", self.frequency), ("Its power at the input", self.level))
        column(Note(_HOW), fields, self.problem, buttons, of=self)
        measure.setDefault(True)  # which holds only once it is in the dialog
        self.resize(460, 220)

    def _measure(self) -> None:
        try:
            known = KnownLevel.of(self.frequency.text(), self.level.text())
        except SettingsError as error:
            self.problem.setText(str(error))
        else:
            self.accept()
            self._survey.measure(known)
