"""Asks for the rate or format that a file does not state."""

import re
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QLineEdit, QWidget

from workbench.errors import MissingDetailError, SettingsError, WorkbenchError
from workbench.gui.views.widgets.layouts import form
from workbench.gui.views.widgets.text import Note
from workbench.sensing.tuning.settings import require_sample_rate
from workbench.storage.opening.overrides import Overrides
from workbench.storage.samples.datatypes import DATATYPES
from workbench.units import forgotten_unit, parse_hertz

_USUAL_FIRST = ("cu8", "ci8", "ci16_le", "cf32_le")


class DetailsDialog(QDialog):
    def __init__(
        self, error: MissingDetailError, known: Overrides, answer: Callable[[Overrides], None], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("About this recording")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self._known, self._answer, self._missing = known, answer, error.detail
        self.datatype = QComboBox(placeholderText="choose one")
        self.datatype.addItems(list(dict.fromkeys(_USUAL_FIRST + DATATYPES)))
        self.rate = QLineEdit(f"{known.rate:.12g}" if known.rate else "", placeholderText="such as 2.4M")
        self.center = QLineEdit(f"{known.center:.12g}" if known.center else "", placeholderText="optional")
        self.complaint = Note(colour="error")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self._submit)
        buttons.rejected.connect(self.reject)

        # The message's last sentence names a flag, and here there is a field instead.
        question = Note(re.sub(r" Give [^.]*--.*$", "", str(error)), colour="text")
        fields = ("Sample &format", self.datatype), ("Sample &rate", self.rate), ("&Centre frequency", self.center)
        form(question, *fields[self._missing != "datatype" :], self.complaint, buttons, of=self)

    def _submit(self) -> None:
        rate, center = self.rate.text().strip(), self.center.text().strip()
        try:
            overrides = replace(
                self._known,
                rate=parse_hertz(rate) if rate else None,
                center=parse_hertz(center) if center else None,
                datatype=self.datatype.currentText() or self._known.datatype,
            )
            if not (rate if self._missing == "rate" else self.datatype.currentText()):
                raise SettingsError(f"The sample {'rate' if self._missing == 'rate' else 'format'} is needed.")
            if overrides.rate is not None:
                require_sample_rate(overrides.rate)
            doubts = rate and forgotten_unit(rate, is_rate=True), center and forgotten_unit(center)
            if (
                any(doubts)
                and (said := f"{' '.join(filter(None, doubts))} Open again to keep it.") != self.complaint.text()
            ):
                raise SettingsError(said)
        except WorkbenchError as error:
            self.complaint.setText(str(error))
            return
        self.accept()
        self._answer(overrides)
