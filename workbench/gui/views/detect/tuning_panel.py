"""The detector's controls beyond the four sliders, and what they all come to."""

import re

from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.detect.channel_row import ChannelRow
from workbench.gui.views.detect.detectors_row import DetectorsRow
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.text import Note, Readout, named
from workbench.jobs.tuning.cautions import threshold_cautions
from workbench.sensing.tuning.settings import THRESHOLD_RULES

_NAMES = {
    "ts": "t_s",
    "nd": "N_d",
    "bf": "B_f",
    "pfa": "P_FA",
    "hop": "hop",
    "threshold": "threshold",
    "alpha_w": "α_w",
    "detector": "detector",
    "noise_dbfs": "noise power",
    "false_per_hour": "switch-ons",
}


class TuningPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._tuning = workspace, workspace.tuning
        notices = workspace.notices
        self.channels = ChannelRow(workspace)
        self.channel = self.channels.channel
        tip = "Centre the band on the strongest line within ±100 kHz, for a station or a crystal that is off (C)."
        self.find_line = named(QPushButton("Centre the band on the strongest line"), "Centre on line", tip)
        self.find_line.clicked.connect(workspace.band.centre_on_line)
        self.sizes, self.timing = Readout("N, K and bin width", 20), Readout("Sensing time", 20)
        self.rule = named(QComboBox(), "Threshold rule")
        self.rule.addItems(["Analytical", "Paper (Theorem 2)"])
        self.rule.setToolTip("<p>The analytical γ gives the P_FA asked for. The paper's does not.</p>")
        self.rule.activated.connect(self._choose_rule)
        self.alpha_w = Entry("alpha w", lambda text: self._tuning.change(alpha_w=units.parse_number(text)), notices)
        self.alpha_w.setToolTip("<p>α_w: the noise correlation assumed. The paper's table follows from 0.32.</p>")
        self.hop = Entry("Hop", self._set_hop, notices)
        self.hop.setPlaceholderText("no overlap")
        self.hop.setToolTip("<p>Dwells from one decision to the next. P_FA stays per decision.</p>")
        self.false_rate = Entry("False switch-ons", self._set_false_rate, notices)
        self.false_rate.setToolTip("<p>How often white noise may make the answer say that a line is present.</p>")
        self.changes = Readout("Changed settings", 10)
        self.reset = named(QPushButton("Reset to defaults"), "Reset to defaults")
        self.reset.clicked.connect(self._tuning.restore_defaults)
        self.real_rate = Note(colour="warning")
        self.detectors = DetectorsRow(workspace)
        self.sensitivity = Readout("Predicted sensitivity", 20)
        self.reach = Entry("SNR to reach", self._reach, notices)
        self.reach.setPlaceholderText("a pilot at, say, -25 dB")
        self.reach.setToolTip("<p>Sets the t_s and N_d with which SCS reaches this SNR soonest.</p>")
        workspace.prediction.changed.connect(self._show_prediction)
        workspace.detection.moment_changed.connect(self._show_cautions)
        self._cautioned: object = None
        self._lay_out()

        self._tuning.changed.connect(self._show_tuning)
        self._show_tuning()
        self._show_prediction()

    def _lay_out(self) -> None:
        where, self._rule_form = QFormLayout(), QFormLayout()
        where.addRow("Channel", self.channels)
        where.addRow(self.find_line)
        self._rule_form.addRow("Tune to find", self.reach)
        self._rule_form.addRow("Detector", self.detectors)
        self._rule_form.addRow("Hop, in dwells", self.hop)
        self._rule_form.addRow("False switch-ons", self.false_rate)
        self._rule_form.addRow("Threshold", self.rule)
        self._rule_form.addRow("α<sub>w</sub>", self.alpha_w)
        layout = QVBoxLayout(self)
        layout.setSpacing(3)
        layout.setContentsMargins(6, 6, 6, 0)
        layout.addLayout(where)
        for widget in self.sizes, self.timing, self.sensitivity:
            layout.addWidget(widget)
        layout.addLayout(defaults := QHBoxLayout())
        defaults.addWidget(self.changes, 1)
        defaults.addWidget(self.reset)
        layout.addLayout(self._rule_form)
        layout.addWidget(self.real_rate)
        layout.addStretch()

    def _reach(self, text: str) -> None:
        if text:
            self._workspace.prediction.reach(units.parse_decibels(text))

    def _show_prediction(self) -> None:
        prediction = self._workspace.prediction.prediction
        if self._tuning.settings.detector != "scs":
            self.sensitivity.set_text("The Lab measures a rival's sensitivity", "muted")
        elif self._tuning.on_ofdm:
            self.sensitivity.set_text("The Lab measures sensitivity to OFDM", "muted")
        elif prediction is None:
            self.sensitivity.set_text("")
        elif prediction.snr_db is None:
            self.sensitivity.set_text("γ is so high that nothing is found", "warning")
        elif self._workspace.band.is_on_a_tv_pilot:
            verdict = "meets" if prediction.meets_802_22 else "misses"
            text = f"Finds ATSC at {prediction.snr_db:.1f} dB: {verdict} 802.22"
            self.sensitivity.set_text(text, "text" if prediction.meets_802_22 else "warning")
        else:
            self.sensitivity.set_text(f"Finds a line at {prediction.line_db:+.1f} dB over a bin's noise")

    def _show_cautions(self) -> None:
        moment = self._workspace.detection.moment
        if moment and moment.pipeline is not self._cautioned:
            self._cautioned = moment.pipeline
            self.real_rate.setText(" ".join(threshold_cautions(moment.pipeline)))

    def _set_hop(self, text: str) -> None:
        self._tuning.change(hop=units.parse_count(text) if text else None)

    def _set_false_rate(self, text: str) -> None:
        self._tuning.change(false_per_hour=units.parse_number(re.sub(r"\s*(an hour|/h)$", "", text)))

    def _choose_rule(self, index: int) -> None:
        self._tuning.change(threshold=THRESHOLD_RULES[index])

    def _show_tuning(self) -> None:
        settings, plan = self._tuning.settings, self._tuning.plan
        changed = [_NAMES[name] for name in self._tuning.changed_from_defaults]
        self.changes.set_text(
            f"Changed: {', '.join(changed)}" if changed else "Default settings", "warning" if changed else "muted"
        )
        self.reset.setEnabled(bool(changed))
        self.false_rate.show_value(f"{settings.false_per_hour:g} an hour")
        self.hop.show_value(str(settings.hop or ""))
        self.rule.setCurrentIndex(THRESHOLD_RULES.index(settings.threshold))
        self.alpha_w.show_value(f"{settings.alpha_w:g}")
        self._rule_form.setRowVisible(self.alpha_w, (settings.threshold, settings.detector) == ("paper", "scs"))
        self.rule.setEnabled(settings.detector == "scs")
        if plan is None:
            self.sizes.set_text("These settings cannot work." if self._tuning.problem else "", "error")
            self.timing.set_text("")
        else:
            self.sizes.set_text(f"N {plan.fft_size}   K {plan.half_bins}   bins {units.format_hertz(plan.bin_width)}")
            dwell, whole = (units.format_seconds(each, 3) for each in (1 / plan.bin_width, plan.sensing_time))
            self.timing.set_text(f"{plan.dwells} dwells of {dwell}: {whole} a decision")
