"""The Lab: set an experiment up, and watch it fill in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from workbench import units
from workbench.errors import SettingsError
from workbench.gui.models.lab.experiment import LabModel
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.export.exporter import CSV, Exporter
from workbench.gui.views.lab.chart import LabChart
from workbench.gui.views.widgets.controls import button, choice
from workbench.gui.views.widgets.layouts import column, form, row
from workbench.gui.views.widgets.tables import make_table, scrolling
from workbench.gui.views.widgets.text import Note, characters, named
from workbench.jobs.lab import presets
from workbench.jobs.lab.choices import SYNTHETIC, USUAL_SNRS, parse_snrs
from workbench.jobs.lab.experiment import Experiment
from workbench.jobs.lab.offered import Offered, offered
from workbench.jobs.lab.recorded import RecordedSignal
from workbench.jobs.lab.results import save_results
from workbench.jobs.lab.signals import Propagation, Signal
from workbench.sensing.registry import algorithms
from workbench.sensing.tuning.settings import Settings
from workbench.sources.devices.simulator import SCENE_NAMES
from workbench.synthesis.fading import PATHS

# The name of each typed field: its label, first text and reader.
_FIELDS: dict[str, tuple[str, str, Callable[[str], Any]]] = {
    "offset_hz": ("Frequency offset", "0", units.parse_hertz),
    "spread_hz": ("… at random, ±", "10k", units.parse_hertz),
    "linewidth_hz": ("Linewidth", "0", units.parse_hertz),
    "rho_db": ("Noise ρ (dB)", "0", units.parse_decibels),
    "snrs_db": ("SNRs (dB)", USUAL_SNRS, parse_snrs),
    "roc": ("Or an ROC at (dB)", "", lambda text: units.parse_decibels(text) if text else None),
    "trials": ("Trials a point", "2000", units.parse_count),
    "seed": ("Seed", "0", units.parse_count),
}
_FROM_WATCH = "It uses t_s, N_d, B_f and P_FA from the Watch page."
_CAPTION = (
    "The paper's comparison of dwell counts, from a stored run of this Lab. Each curve is the chance of missing a TV "
    "station, so further left is better. More dwells help SCS; the table gives the SNR at which each finds nine in ten."
)
_CHANNEL_FIELDS = "offset_hz", "spread_hz", "linewidth_hz", "rho_db"


class LabPage(QWidget):
    def __init__(self, workspace: Workspace, exporter: Exporter) -> None:
        super().__init__()
        self._workspace, self._exporter = workspace, exporter
        self.model = LabModel(workspace.tasks, workspace.workers.reading)
        titles = "Your own", *(f"Preset: {name}" for name in presets.PRESETS)
        self.preset = choice("Experiment", titles, lambda _: self._choose_preset())
        self.preset.setCurrentIndex(1 + list(presets.PRESETS).index(presets.FIRST_PRESET))
        self.detectors = {name: QCheckBox(algorithm.title) for name, algorithm in algorithms().items()}
        for name in "scs", "multiscale":
            self.detectors[name].setChecked(True)
        signals = *(SCENE_NAMES[name] for name in SYNTHETIC), "The open recording"
        self.signal = choice("Signal", signals, lambda _: self._suit_the_signal())
        self.multipath = named(QComboBox(), "Multipath")
        self.multipath.addItems(["None", "All 12 stand-ins", *(f"Stand-in {number + 1}" for number in range(PATHS))])
        self.fields = {name: named(QLineEdit(text), label) for name, (label, text, _) in _FIELDS.items()}
        self.run, self.save = button("", self._run_or_cancel), button("Data…", self._save)
        self.about, self.chart, self.caption = Note(), LabChart(), Note(_CAPTION, "text")
        self.picture = button("Picture…", partial(exporter.plot, self.chart))
        self.table = make_table("Results", self.model.table, widths=())
        self.model.table.modelReset.connect(self.table.resizeColumnsToContents)
        exporter.offer(self.chart)
        self._lay_out()
        self.model.changed.connect(self._show_results)
        self._choose_preset()
        self.table.resizeColumnsToContents()

    def _lay_out(self) -> None:
        controls, ticks, buttons = QWidget(), QGridLayout(), row(self.run, self.save, self.picture)
        for number, box in enumerate(self.detectors.values()):
            ticks.addWidget(box, *divmod(number, 2))
        lists = ("Signal", self.signal), ("Multipath", self.multipath)
        fields = ((_FIELDS[name][0], field) for name, field in self.fields.items())
        form(self.preset, buttons, self.about, ticks, *lists, *fields, of=controls, spacing=4)
        side = scrolling(controls, "Experiment settings")
        side.setFixedWidth(characters(self, 44))
        row(side, (column((self.chart, 7), self.caption, (self.table, 3)), 1), of=self, margins=(0, 0, 4, 0))

    def _chosen_preset(self) -> Experiment | None:
        return list(presets.PRESETS.values())[self.preset.currentIndex() - 1] if self.preset.currentIndex() else None

    def _choose_preset(self) -> None:
        preset = self._chosen_preset()
        fixed: list[QWidget] = [*self.detectors.values(), self.signal, self.multipath]
        for control in *fixed, *(self.fields[name] for name in (*_CHANNEL_FIELDS, "snrs_db", "roc")):
            control.setEnabled(preset is None)
        self.fields["trials"].setText(str(preset.trials) if preset else _FIELDS["trials"][1])
        self.about.setText(preset.title if preset else _FROM_WATCH)
        self._show_results()

    def _experiment(self) -> Experiment:
        typed = {
            name: _FIELDS[name][2](field.text().strip()) for name, field in self.fields.items() if field.isEnabled()
        }
        if preset := self._chosen_preset():
            return replace(preset, **typed)
        if not (names := [name for name, box in self.detectors.items() if box.isChecked()]):
            raise SettingsError("Tick at least one detector.")
        path = self.multipath.currentIndex() - 1
        channel = Propagation(**{name: typed[name] for name in _CHANNEL_FIELDS}, multipath=None if path < 0 else path)
        signal, signal_name = self._signal()
        return Experiment(
            title=presets.custom_title(signal_name, channel),
            curves=presets.comparison(names, self._settings(), channel, signal),
            snrs_db=typed["snrs_db"] if typed["roc"] is None else (typed["roc"],),
            kind="snr" if typed["roc"] is None else "roc",
            trials=typed["trials"],
            seed=typed["seed"],
        )

    def _offered(self) -> Offered | None:
        index = self.signal.currentIndex()
        return offered(SYNTHETIC[index]) if index < len(SYNTHETIC) else None

    def _settings(self) -> Settings:
        """The Watch page's, unless those are for a pilot and the signal has none."""
        tuning, suited = self._workspace.tuning, self._offered()
        if suited and suited.settings != Settings() and not tuning.on_ofdm:
            return replace(tuning.settings, ts=suited.settings.ts, nd=suited.settings.nd, bf=suited.settings.bf)
        return tuning.settings

    def _suit_the_signal(self) -> None:
        if suited := self._offered():
            self.fields["snrs_db"].setText(suited.snrs)
            self.fields["trials"].setText(str(suited.trials))
        is_own = self._settings() == self._workspace.tuning.settings
        self.about.setText(_FROM_WATCH if is_own else "It uses long dwells and a wide band, which suit OFDM.")

    def _signal(self) -> tuple[Signal, str]:
        if suited := self._offered():
            return suited.signal, self.signal.currentText()
        timeline, recording = self._workspace.source.timeline, self._workspace.document.recording
        if timeline is None or recording is None:
            raise SettingsError("Open a recording first. Its whole power is taken as signal, and noise is added.")
        offset_hz = self._workspace.tuning.watch.offset_from(timeline.segments[0].center_hz)
        return RecordedSignal(timeline, offset_hz), recording.path.name

    def _run_or_cancel(self) -> None:
        if self.model.task.running:
            self.model.task.cancel()
            return
        with self._workspace.notices.reporting():
            self.model.run(self._experiment())

    def _save(self) -> None:
        if runner := self.model.runner:
            self._exporter.run("experiment", CSV | {".json": "JSON"}, lambda path, _: save_results(runner, path))

    def _show_results(self) -> None:
        runner, experiment = self.model.runner, self.model.experiment
        is_the_same = self._chosen_preset() == experiment
        self.run.setText("Cancel" if self.model.task.running else "Run again" if is_the_same else "Run")
        self.save.setEnabled(bool(runner and self.model.results.curves))
        self.caption.setVisible(runner is None)
        self.picture.setEnabled(bool(self.model.results.points))
        self.chart.setVisible(experiment.kind != "thresholds")
        self.chart.show_results(experiment, self.model.results)
