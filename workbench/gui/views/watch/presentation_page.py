"""What a room should see: the verdict, the SNR and the paper's four pictures, each with a caption."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.detect.matrices import CovarianceView, PartialMatrixView
from workbench.gui.views.detect.sliders import Sliders
from workbench.gui.views.detect.trace import TraceView
from workbench.gui.views.detect.tuning_panel import TuningPanel
from workbench.gui.views.detect.verdict import DecisionView, VerdictView, measured_strength
from workbench.gui.views.explore.waterfall import WaterfallView
from workbench.gui.views.identify.name import NameView
from workbench.gui.views.live.recording_state import RecordingState
from workbench.gui.views.plots.frames import headed, titled
from workbench.gui.views.widgets.controls import flat_button
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.placard import Placard, PlacardLine
from workbench.gui.views.widgets.tables import scrolling
from workbench.gui.views.widgets.text import Note, Readout, characters
from workbench.jobs.opening.request import OpenRequest

_TYPE_SCALE = 1.3
_PILOT_CAPTIONS = (
    "The band over time: a pilot is a thin line",
    "M: a pilot is one bright row",
    "C: a pilot makes all dwells alike",
)
_OFDM_CAPTIONS = (
    "The band over time: OFDM looks like noise",
    "M: steady carriers are bright rows",
    "C: they make all dwells alike",
)


class SnrView(Placard):
    """The simulator's own SNR or, with any other source, the measured strength."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("SNR")
        self._workspace = workspace
        self.figure = ""
        follow(
            self._refresh, workspace.presence.changed, workspace.receiver.scene_changed, workspace.source.stream_changed
        )

    def _refresh(self) -> None:
        scene, presence = self._workspace.receiver.scene, self._workspace.presence
        strength = None if presence.outdated else measured_strength(self._workspace)
        if scene and not scene.neighbours:
            self.figure = f"{scene.snr_db:zg} dB".replace("-", "−") if scene.transmitting else "off"
            share = 10 ** (-scene.snr_db / 10)
            caption = (
                f"SNR in 6 MHz: the noise is {share:,.0f} times stronger" if share >= 2 else "SNR in 6 MHz, as set"
            )
            caption = caption if scene.transmitting else "The simulated transmitter"
        elif strength:
            self.figure, bandwidth = strength.removeprefix("SNR ").split(" in ")
            caption = f"SNR in {bandwidth}, as measured"
        elif presence.outlook and presence.outlook.present:
            self.figure, caption = "–", "SNR: the noise cannot be heard alone"
        else:
            self.figure, caption = "–", "SNR, once there is a signal to measure"
        self.show_lines((PlacardLine(self.figure, 0.66, bold=True), PlacardLine(caption, 0.2)))


class PresentationPage(QWidget):
    def __init__(self, workspace: Workspace, leave: Callable[[], None]) -> None:
        super().__init__()
        self._workspace = workspace
        self.verdict, self.snr, self.decision = VerdictView(workspace), SnrView(workspace), DecisionView(workspace)
        self.waterfall, self.trace = WaterfallView(workspace, may_turn=False), TraceView(workspace, steady=True)
        self.partial, self.covariance = PartialMatrixView(workspace), CovarianceView(workspace)
        sliders = Sliders(workspace, QBoxLayout.Direction.TopToBottom)
        column(sliders, (TuningPanel(workspace), 1), of=(panel := QWidget()), margins=FLUSH)
        self.controls = scrolling(panel, "Controls")
        self.controls.setFixedWidth(characters(self, 42))
        self.controls.hide()
        self.name, self.keys = NameView(workspace), Readout("Keys", 20)
        self.recording = RecordingState(workspace.recording, 40, self)
        self.use_simulator = flat_button("Use the simulator", partial(workspace.open, OpenRequest("sim")))

        stage, font = QWidget(), self.font()
        font.setPointSizeF(font.pointSizeF() * _TYPE_SCALE)
        stage.setFont(font)
        column((self.decision, 1), self.name, of=(beside := QWidget()), margins=FLUSH)
        verdicts = row((self.verdict, 5), (self.snr, 3), (beside, 4))
        plots = self.waterfall, self.partial, self.covariance
        self.captions = [Note(colour="text") for _ in plots]
        pictures = row(*((headed(caption, plot), 1) for caption, plot in zip(self.captions, plots, strict=True)))
        trace = titled("T adds up C. Noise keeps it near 1, and a signal lifts it over the threshold γ", "", self.trace)
        column((verdicts, 21), (pictures, 44), (trace, 35), of=stage, margins=FLUSH)
        buttons = flat_button("Controls (K)", self.switch_controls), flat_button("Leave (Esc)", leave)
        footer = row((self.keys, 1), (self.recording, 1), self.use_simulator, *buttons)
        column((row(self.controls, (stage, 1)), 1), footer, of=self, margins=(8, 8, 8, 0))
        follow(self._show_keys, workspace.source.stream_changed)
        follow(self._show_captions, workspace.tuning.changed)

    def switch_controls(self) -> None:
        self.controls.setVisible(not self.controls.isVisible())
        self.waterfall.setFocus()

    def _show_captions(self) -> None:
        texts = _OFDM_CAPTIONS if self._workspace.tuning.on_ofdm else _PILOT_CAPTIONS
        for caption, text in zip(self.captions, texts, strict=True):
            caption.setText(text)

    def _show_keys(self) -> None:
        is_simulated = self._workspace.receiver.scene is not None
        keys = "↑ ↓  change the SNR      S  switches the transmitter      " if is_simulated else ""
        self.keys.set_text(f"{keys}Space  pauses", "muted")
        self.use_simulator.setVisible(self._workspace.source.stream is None)
