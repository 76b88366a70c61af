"""The verdict, large enough for the back of a room, and the paper's decision. Words carry them, not just colour."""

from PySide6.QtWidgets import QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.layouts import FLUSH, column
from workbench.gui.views.widgets.placard import Placard, PlacardLine
from workbench.gui.views.widgets.text import Readout
from workbench.jobs.detect import wording
from workbench.jobs.detect.cautions import snr_text
from workbench.jobs.detect.moment import WAITING, Moment
from workbench.jobs.detect.outlook import Outlook
from workbench.sensing.frontend.dwells import FAULT_EXPLANATIONS
from workbench.sensing.identify.standards import ATSC_1
from workbench.sensing.registry import algorithm_named, algorithms
from workbench.units import format_hertz


class VerdictView(Placard):
    """Whether a transmitter is on, from many decisions together."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Verdict")
        self._workspace = workspace
        self.headline = self.details = self.strength = self.caveat = ""
        self.sentence = ""  # the same but for the caveat, in one line
        self.setToolTip(
            "<p>Many decisions are weighed together, so this holds still where one decision would not. "
            "The Detector tab sets how often noise may switch it on.</p>"
        )
        follow(self._refresh, workspace.detection.moment_changed, workspace.presence.changed, workspace.naming.changed)

    def _refresh(self) -> None:
        detection, presence = self._workspace.detection, self._workspace.presence
        moment, outlook, lit = detection.moment, presence.outlook, False
        said, self.details, self.strength, self.caveat = self.sentence, "", "", ""
        if moment is None:
            self.headline = "NO VERDICT"
            self.details = (
                "see the message below" if detection.problem not in (None, WAITING) else detection.problem or ""
            )
            self.sentence = f"No verdict: {self.details}" if self.details else "Open a recording, or choose a Source."
        elif moment.decision.problem:
            self.headline, self.details = "NOT JUDGED", moment.decision.problem.replace("_", " ")
            self.sentence = f"This moment is not judged: {FAULT_EXPLANATIONS[moment.decision.problem]}."
        elif outlook is None:
            self.headline, self.sentence = "WEIGHING…", "Weighing what is in the watched band…"
        elif outlook.present:
            lit = True
            self._describe(outlook, moment)
        else:
            lit = self._describe_absence(outlook, moment)
        is_outdated = bool(moment and outlook and presence.outdated)
        if is_outdated:
            self.details, self.strength = "weighing again…", ""
        lines = (
            PlacardLine(self.headline, 0.36 if self.strength and self.caveat else 0.44, bold=True),
            PlacardLine(self.details, 0.21 if self.strength else 0.26),
            PlacardLine(self.strength, 0.21 if self.strength else 0.0),
            PlacardLine(self.caveat, 0.18 if self.caveat else 0.0),
        )
        self.show_lines(lines, lit, dimmed=is_outdated)
        if self.sentence != said:
            self.update()

    def _describe(self, outlook: Outlook, moment: Moment) -> None:
        workspace, scene = self._workspace, self._workspace.receiver.scene
        has_no_lines_of_its_own = scene is not None and not (scene.spurs or scene.dc_spike)
        if moment.pipeline.floor or has_no_lines_of_its_own:
            self.headline = "● SIGNAL PRESENT"
        else:
            self.headline = "● LINES PRESENT" if workspace.tuning.on_ofdm else "● LINE PRESENT"
            spread = outlook.spread  # no spur is wide
            if outlook.steady and not (spread and spread.is_plain and not spread.may_be_filtered_noise):
                subject = "they" if workspace.tuning.on_ofdm else "it"
                self.caveat = f"Steady, so {subject} may be the receiver's own spur{'s' * workspace.tuning.on_ofdm}"
        lasted = wording.duration_text(outlook.seconds)
        facts = ["from the start" if outlook.from_the_start else f"{'over' if outlook.steady else 'for'} {lasted}"]
        if line := outlook.line:  # OFDM has no one line to speak of
            facts.append(self._frequency_text(outlook.offset_hz + line.offset_hz, moment))
        self.details, self.strength = " · ".join(facts), measured_strength(workspace) or ""
        # A name is for all that is near, so it is the line's own only where its standard has one.
        standard, is_pilot = _standard_in(workspace), workspace.band.is_on_a_tv_pilot
        if standard and (is_pilot if standard == ATSC_1 else workspace.tuning.on_ofdm):
            subject = standard
        else:
            subject = "A signal" if "SIGNAL" in self.headline or workspace.tuning.on_ofdm else "A line"
        place, strength = (f" at {facts[1]}" if line else ""), (f", with {self.strength}" if self.strength else "")
        self.sentence = f"● {subject}{place} has been on {facts[0].replace('over', 'for over')}{strength}."

    def _describe_absence(self, outlook: Outlook, moment: Moment) -> bool:
        """T sees only lines, so say what else is known to be there. Return whether that is a signal."""
        spread, learnt, standard = outlook.spread, self._workspace.noise.learnt, _standard_in(self._workspace)
        self.strength = measured_strength(self._workspace) or ""
        if spread and self.strength:
            width = format_hertz(float(f"{spread.width_hz:.2g}"))
            self.headline, self.details = "● WIDE SIGNAL", f"{'over ' * spread.is_cut_off}{width} wide"
            self.sentence = f"● {standard or 'A signal'}, {self.details}, covers the band, with {self.strength}."
            self.caveat = "It has no line here, so T does not see it"
            return True
        if learnt and learnt.lines:
            line = learnt.lines[0]
            self.headline = "○ ONLY A STEADY LINE"
            self.details = self._frequency_text(learnt.offset_hz + line.offset_hz, moment)
            self.strength, self.caveat = snr_text(line.height_db, line.bin_width), "It may be a spur, so T ignores it"
            self.sentence = f"○ The band holds only a steady line at {self.details}, with {self.strength}."
        elif standard:
            self.headline, self.details = "○ NO LINE", f"{standard} is in the span, but has none here"
            self.sentence = f"○ {standard} is in the span, but has no line in the watched band."
        elif spread and spread.is_plain:
            self.headline, self.details = "○ NO LINE", "the band is on a steady plateau, or its edge"
            self.sentence = f"○ There is no line: {self.details}."
            self.caveat = "A wide signal, or noise through a filter"
        else:
            self.headline, self.details = "○ NOT PRESENT", "nothing steady in this band"
            band = f"{format_hertz(moment.plan.settings.bf, 3)} of {self._frequency_text(moment.offset_hz, moment)}"
            self.sentence = f"○ Nothing is detected within {band}."
            if outlook.floor_is_uneven:
                self.details = "no line over the floor"
                self.caveat = "The floor is uneven, which alone can lift T over γ"
        return False

    def _frequency_text(self, offset_hz: float, moment: Moment) -> str:
        return wording.line_frequency_text(offset_hz, self._workspace.playback.center_hz, moment.plan.bin_width)


def measured_strength(workspace: Workspace) -> str | None:
    """Return the SNR of the signal in the band, with its bandwidth, if there is a signal and that is known."""
    outlook, is_named = workspace.presence.outlook, _standard_in(workspace) is not None
    if outlook is None:
        return None
    if not (outlook.present or is_named) and (outlook.spread is None or outlook.spread.may_be_filtered_noise):
        return None
    is_broadcast = is_named or (outlook.present and workspace.tuning.on_ofdm)
    return wording.strength_text(outlook, workspace.band.is_on_a_tv_pilot, is_broadcast)


def _standard_in(workspace: Workspace) -> str | None:
    return workspace.naming.result.standard if workspace.naming.result else None


class DecisionView(Placard):
    """The one decision at the cursor: T against γ."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("This decision")
        self._workspace = workspace
        self.comparison = self.tally = ""
        self.setToolTip("<p>The paper's decision on this one window. Noise passes γ as often as P_FA says.</p>")
        follow(self._refresh, workspace.detection.moment_changed, workspace.detection.trace_changed)

    def _refresh(self) -> None:
        moment = self._workspace.detection.moment
        self.comparison, self.tally = wording.decision_text(moment.decision) if moment else "", self._tally()
        self.show_lines((PlacardLine(self.comparison, 0.52, bold=True), PlacardLine(self.tally, 0.38)))

    def _tally(self) -> str:
        trace, view = self._workspace.detection.trace, self._workspace.viewport.time
        if trace is None:
            return ""
        if trace.progress < 1 and not self._workspace.playback.playing:
            return f"working on the view: {trace.progress:.0%}"
        seconds = trace.centres / trace.plan.source_rate
        visible = (seconds >= view.low) & (seconds <= view.high)
        judged = trace.judged[visible].sum()
        return f"T passes γ in {trace.detected[visible].sum():,} of {judged:,} decisions in view" if judged else ""


class RivalVerdicts(QWidget):
    """Each compared detector's decision on the same window."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.lines = {name: Readout(f"{algorithm.title} verdict", 10) for name, algorithm in algorithms().items()}
        column(*self.lines.values(), of=self, margins=FLUSH, spacing=0)
        follow(self._refresh, workspace.detection.moment_changed, workspace.tuning.changed)

    def _refresh(self) -> None:
        rivals = self._workspace.tuning.rivals
        for name, line in self.lines.items():
            line.setVisible(name in rivals)
            decision, title = self._workspace.detection.rival_decisions.get(name), algorithm_named(name).title
            if decision is None or decision.statistic is None:
                line.set_text(f"{title}: no verdict", "muted")
            else:
                text = f"{'●' if decision.detected else '○'} {title}: "
                text += wording.comparison_text(decision.statistic, decision.threshold)
                line.set_text(text, "detected" if decision.detected else "text")
