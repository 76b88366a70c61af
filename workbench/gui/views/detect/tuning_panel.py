"""The detector's controls beyond the four sliders, and what they all come to."""

import re

from PySide6.QtWidgets import QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.detect.channel_row import ChannelRow
from workbench.gui.views.detect.detectors_row import DetectorsRow
from workbench.gui.views.widgets.controls import button, choice
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import column, form, row
from workbench.gui.views.widgets.text import Note, Readout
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
        self.find_line = button("Centre the band on the strongest line", workspace.band.centre_on_line, tip)
        self.sizes, self.timing = Readout("N, K and bin width", 20), Readout("Sensing time", 20)
        tip = "The analytical γ gives the P_FA asked for. The paper's does not."
        self.rule = choice("Threshold rule", ["Analytical", "Paper (Theorem 2)"], self._choose_rule, tip)
        tip = "α_w: the noise correlation assumed. The paper's table follows from 0.32."
        self.alpha_w = Entry(
            "alpha w", lambda text: self._tuning.change(alpha_w=units.parse_number(text)), notices, tip
        )
        tip = "Dwells from one decision to the next. P_FA stays per decision."
        self.hop = Entry("Hop", self._set_hop, notices, tip, hint="no overlap")
        tip = "How often white noise may make the answer say that a line is present."
        self.false_rate = Entry("False switch-ons", self._set_false_rate, notices, tip)
        self.changes, self.sensitivity = Readout("Changed settings", 10), Readout("Predicted sensitivity", 20)
        self.reset = button("Reset to defaults", self._tuning.restore_defaults)
        self.real_rate, self.detectors = Note(colour="warning"), DetectorsRow(workspace)
        tip = "Sets the t_s and N_d with which SCS reaches this SNR soonest."
        self.reach = Entry("SNR to reach", self._reach, notices, tip, hint="a pilot at, say, -25 dB")
        self._rule_form = form(
            ("Tune to find", self.reach),
            ("Detector", self.detectors),
            ("Hop, in dwells", self.hop),
            ("False switch-ons", self.false_rate),
            ("Threshold", self.rule),
            ("α<sub>w</sub>", self.alpha_w),
        )
        where = form(("Channel", self.channels), self.find_line)
        outcome = self.sizes, self.timing, self.sensitivity, row((self.changes, 1), self.reset)
        column(where, *outcome, self._rule_form, self.real_rate, None, of=self, margins=(6, 6, 6, 0), spacing=3)
        self._cautioned: object = None
        workspace.detection.moment_changed.connect(self._show_cautions)
        follow(self._show_tuning, self._tuning.changed)
        follow(self._show_prediction, workspace.prediction.changed)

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
