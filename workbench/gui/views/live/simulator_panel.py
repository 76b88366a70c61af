"""The simulator's controls, and its truth set against the verdict."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.controls import button, choice, tick_box
from workbench.gui.views.widgets.entries import SliderEntry
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.text import Readout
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
        simulate = workspace.band.simulate
        self.signal = choice("Simulated signal", SCENE_NAMES.values(), lambda index: simulate(list(SCENE_NAMES)[index]))
        self.switches = {"on": self._switch("on", "Signal on")}
        self.sliders = {field: self._slider(field) for field in _SLIDERS}
        self.switches |= {"dc_spike": self._switch("dc_spike", "DC spike"), "spurs": self._switch("spurs", "Spurs")}
        move = button("Move it here", self._move_to_band, "Put the transmitter at the watched frequency.")
        reset = button("Reset counts", workspace.live_decisions.reset_counts)
        faults, sliders = row(self.switches["dc_spike"], self.switches["spurs"]), self.sliders.values()
        column(row(self.signal, self.switches["on"]), *sliders, faults, row(move, reset), None, of=self, spacing=4)
        follow(self._show_scene, self._receiver.scene_changed, workspace.source.stream_changed)

    def _switch(self, field: str, title: str) -> QCheckBox:
        return tick_box(title, partial(self._change, field))

    def _slider(self, field: str) -> SliderEntry:
        title, parse, show, _ = _SLIDERS[field]
        return SliderEntry(title, title, parse, show, partial(self._change, field), self._workspace.notices)

    def _change(self, field: str, value: float) -> None:
        self._receiver.change_scene(**{field: value})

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
        self.truth, self.score = Readout("Truth", 10), Readout("Score", 42)
        column(self.truth, self.score, of=self, margins=FLUSH, spacing=0)
        self.hide()
        workspace.detection.moment_changed.connect(self._show_truth)
        follow(self._show_counts, workspace.live_decisions.changed, workspace.source.stream_changed)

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
