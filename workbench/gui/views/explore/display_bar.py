"""The controls for the spectrum and the waterfall, in one row that is hidden until wanted."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QSizePolicy, QWidget

from workbench import units
from workbench.gui.models.explore.look import COLOUR_MAPS
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.controls import tick_box
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import row
from workbench.gui.views.widgets.text import characters, named
from workbench.jobs.explore.resolution import FFT_SIZES
from workbench.sensing.spectral.stft import WINDOWS

_AVERAGES_S = (0.1, 0.3, 1.0, 3.0)


class DisplayBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._display = workspace, workspace.display
        self._row = row(of=self, margins=(2, 0, 0, 0), spacing=4)
        self.choices: dict[str, QComboBox] = {}
        self._add_choice("fft_size", "FFT size", {"FFT: auto": None} | {f"FFT {size}": size for size in FFT_SIZES})
        self._add_choice("window", "FFT window", {name: name for name in WINDOWS})
        self._add_choice("colour_map", "Colour map", {name.capitalize(): name for name in COLOUR_MAPS})
        self._row.addWidget(QLabel("dBFS"))
        self.levels = {
            field: self._add_level(field, name) for field, name in (("low_db", "Lower"), ("high_db", "Upper"))
        }
        averages = {"No average": 0.0} | {f"Average {seconds:g} s": seconds for seconds in _AVERAGES_S}
        self._add_choice("average_s", "Spectrum averaging", averages)
        titles = {"spectrum": "Spectrum", "peak_hold": "Peak hold", "grid": "Grid", "time_across": "Time across"}
        self.switches = {field: self._add_switch(field, title) for field, title in titles.items()}
        self._row.addStretch()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        follow(self._show_look, self._display.changed)
        follow(self._show_automatic_size, workspace.pictures.waterfall.changed)

    def _add_choice(self, field: str, name: str, values: Mapping[str, object]) -> None:
        self.choices[field] = box = named(QComboBox(), name, name)
        for text, value in values.items():
            box.addItem(text, value)
        box.activated.connect(lambda index: self._display.change(**{field: box.itemData(index)}))
        self._row.addWidget(box)

    def _add_level(self, field: str, name: str) -> Entry:
        tip = f"{name} colour level, in dBFS. Clear it for automatic."
        entry = Entry(f"{name} colour level", partial(self._set_level, field), self._workspace.notices, tip, "auto")
        entry.setFixedWidth(characters(self, 6))
        self._row.addWidget(entry)
        return entry

    def _add_switch(self, field: str, title: str) -> QCheckBox:
        self._row.addWidget(box := tick_box(title, lambda on: self._display.change(**{field: on})))
        return box

    def _set_level(self, field: str, text: str) -> None:
        self._display.change(**{field: None if text.lower() in ("", "auto") else units.parse_decibels(text)})

    def _show_look(self) -> None:
        look = self._display.look
        for field, box in self.choices.items():
            box.setCurrentIndex(max(0, box.findData(getattr(look, field))))
        for field, entry in self.levels.items():
            entry.show_value("" if getattr(look, field) is None else f"{getattr(look, field):g}")
        for field, switch in self.switches.items():
            switch.setChecked(getattr(look, field))

    def _show_automatic_size(self) -> None:
        picture = self._workspace.pictures.waterfall.value
        is_automatic = picture and self._display.look.fft_size is None
        self.choices["fft_size"].setItemText(0, f"Auto {picture.resolution.fft_size}" if is_automatic else "FFT: auto")
