"""The simulator's controls, and its truth set against the verdict."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.widgets.entries import SliderEntry
from workbench.gui.views.widgets.text import Readout, named
from workbench.sources.devices.simulator import SCENE_NAMES

# The scene's field: its title, reader, unit and slider stops.
_SLIDERS: dict[str, tuple[str, Callable[[str], float], Callable[[float], str], list[float]]] = {
    "snr_db": ("SNR in 6 MHz", units.parse_decibels, "{:g} dB".format, [step / 2 for step in range(-70, 21)]),
    "offset_hz": ("Pilot offset", units.parse_hertz, units.format_offset, [step * 1e3 for step in range(-100, 101)]),
    "uncertainty_db": ("Noise uncertainty", units.parse_decibels, "±{:g} dB".format, [step / 2 for step in range(13)]),
    "fading_hz": ("Fading (Doppler)", units.parse_hertz, units.format_hertz, [0, 0.2, 0.5, 1, 2, 5, 10, 20, 50]),
}


class SimulatorPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._receiver = workspace, workspace.receiver
        self.signal = named(QComboBox(), "Simulated signal")
        self.signal.addItems(list(SCENE_NAMES.values()))
        self.signal.activated.connect(lambda index: workspace.band.simulate(list(SCENE_NAMES)[index]))
        self.switches = {"on": self._switch("on", "Signal on")}
        self.sliders = {field: self._slider(field) for field in _SLIDERS}
        self.switches |= {"dc_spike": self._switch("dc_spike", "DC spike"), "spurs": self._switch("spurs", "Spurs")}
        move = named(
            QPushButton("Move it here"), "Move the signal here", "Put the transmitter at the watched frequency."
        )
        move.clicked.connect(self._move_to_band)
        reset = QPushButton("Reset counts")
        reset.clicked.connect(workspace.live_decisions.reset_counts)

        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        rows: list[list[QWidget]] = [[self.signal, self.switches["on"]]]
        rows += [[slider] for slider in self.sliders.values()]
        rows += [[self.switches["dc_spike"], self.switches["spurs"]], [move, reset]]
        for widgets in rows:
            layout.addLayout(row := QHBoxLayout())
            for widget in widgets:
                row.addWidget(widget)
        layout.addStretch()
        for signal in self._receiver.scene_changed, workspace.source.stream_changed:
            signal.connect(self._show_scene)
        self._show_scene()

    def _switch(self, field: str, title: str) -> QCheckBox:
        box = QCheckBox(title)
        box.clicked.connect(lambda on: self._receiver.change_scene(**{field: on}))
        return box

    def _slider(self, field: str) -> SliderEntry:
        title, parse, show, _ = _SLIDERS[field]
        return SliderEntry(
            title,
            title,
            parse,
            show,
            lambda value: self._receiver.change_scene(**{field: value}),
            self._workspace.notices,
        )

    def _move_to_band(self) -> None:
        if (offset := self._workspace.band.offset_hz) is not None and (center := self._workspace.playback.center_hz):
            self._receiver.change_scene(frequency_hz=center + offset, offset_hz=0.0)

    def _show_scene(self) -> None:
        if scene := self._receiver.scene:
            self.signal.setCurrentIndex(list(SCENE_NAMES).index(scene.signal))
            for field, box in self.switches.items():
                box.setChecked(getattr(scene, field))
            for field, slider in self.sliders.items():
                slider.show_value(getattr(scene, field), _SLIDERS[field][3])


class TruthView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.truth = Readout("Truth", 10)
        self.score = Readout("Score", 42)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for line in self.truth, self.score:
            layout.addWidget(line)
        self.hide()
        workspace.detection.moment_changed.connect(self._show_truth)
        workspace.live_decisions.changed.connect(self._show_counts)
        workspace.source.stream_changed.connect(self._show_counts)
        self._show_counts()

    def _show_truth(self) -> None:
        timeline, moment = self._workspace.source.timeline, self._workspace.detection.moment
        truth = timeline.truth_of(moment.decision) if timeline and moment else None
        self.truth.set_text(f"Truth: signal {'–' if truth is None else 'ON' if truth else 'OFF'}. S switches it.")

    def _show_counts(self) -> None:
        scene, tally = self._workspace.receiver.scene, self._workspace.live_decisions.tally
        self.setVisible(scene is not None and not (scene.neighbours or scene.busy or scene.wide))
        hits, alarms = _rate(tally.hits, tally.with_signal), _rate(tally.false_alarms, tally.without_signal)
        self.score.set_text(f"Hits {hits}  ·  false alarms {alarms}", "muted")


def _rate(count: int, total: int) -> str:
    return f"{count / total:.1%} of {total:,}" if total else "–"
