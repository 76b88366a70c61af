"""Look inside: the selected box's figures, and its plots two at a time."""

from PySide6.QtWidgets import QSpinBox, QWidget

from workbench.gui.models.annotate.inside import InsideModel
from workbench.gui.signals import follow
from workbench.gui.views.annotate.symbols import ConstellationPlot, EyePlot
from workbench.gui.views.annotate.waveform import WaveformPlot
from workbench.gui.views.widgets.controls import choice, flat_button
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.text import Readout, named
from workbench.units import format_hertz, format_seconds, format_symbol_rate

_PAIRS = "Amplitude, frequency", "Phase, constellation", "Eye diagram"
_MOST_COUNTED = 2000
_LINES_HIGH = 16  # or a constellation's points would run together
_CURSORS_TIP = (
    "The symbols between the cursors. Drag a cursor to change their rate, or between them to move both. "
    "A double click goes between the cursors and the whole box."
)


class InsideView(QWidget):
    def __init__(self, inside: InsideModel) -> None:
        super().__init__()
        self._inside = inside
        self.amplitude, self.frequency = WaveformPlot(inside, "amplitude"), WaveformPlot(inside, "frequency")
        self.phase, self.constellation = WaveformPlot(inside, "phase"), ConstellationPlot(inside)
        self.eye = EyePlot(inside)
        self.plots = self.amplitude, self.frequency, self.phase, self.constellation, self.eye
        self.facts, self.cursor_rate = Readout("Inside the box", 10), Readout("The cursors' rate", 10)
        self.pair = choice("Plots", _PAIRS, lambda _: self._show_pair(), "What is plotted. I goes back to T.")
        self.count = named(QSpinBox(minimum=1, maximum=_MOST_COUNTED, suffix=" symbols"), "Symbols", _CURSORS_TIP)
        self.count.setSpecialValueText("1 symbol")
        self.count.setKeyboardTracking(False)
        self.count.valueChanged.connect(inside.set_symbol_count)
        self.reset = flat_button("Reset", inside.reset_cursors, "Put the cursors back at the estimate.")
        controls = row(self.pair, self.count, (self.cursor_rate, 1), self.reset, spacing=4)
        plots = row(*((plot, 2 if plot in (self.constellation, self.eye) else 3) for plot in self.plots), spacing=2)
        column(self.facts, (plots, 1), controls, of=self, margins=FLUSH, spacing=1)
        self.setMinimumHeight(_LINES_HIGH * self.fontMetrics().height())
        follow(self._show_facts, inside.changed)
        follow(self._show_cursors, inside.cursors_changed)

    def _show_pair(self) -> None:
        waveform = self._inside.waveform
        keyed = getattr(self, waveform.keying if waveform else "amplitude")
        pairs = (self.amplitude, self.frequency), (self.phase, self.constellation), (keyed, self.eye)
        for plot in self.plots:
            plot.setVisible(plot in pairs[self.pair.currentIndex()])

    def _show_facts(self) -> None:
        if not any(plot.alone for plot in self.plots):
            self._show_pair()
        if (waveform := self._inside.waveform) is None:
            self.facts.set_text(self._inside.problem, "warning")
            return
        clock, width_hz = waveform.figures.clock, waveform.figures.occupied_hz
        facts = [
            f"{format_symbol_rate(clock.rate_hz)}, keyed in {clock.keying}" if clock else "No symbol rate found",
            f"99% of its power lies in {format_hertz(width_hz, 3)}" if width_hz else "Nothing stands over the noise",
        ]
        part = [] if waveform.is_whole else [f"Its first {format_seconds(waveform.duration_s, 3)} is plotted"]
        self.facts.set_text(". ".join(facts + part))

    def _show_cursors(self) -> None:
        cursors, is_moved = self._inside.cursors, self._inside.are_cursors_moved
        self.count.setEnabled(cursors is not None)
        self.reset.setEnabled(is_moved)
        if cursors:
            self.count.setValue(cursors.symbols)
        if cursors and (is_moved or (self._inside.waveform and self._inside.waveform.symbols)):
            rate = f"of {format_seconds(cursors.period_s)}: {format_symbol_rate(1 / cursors.period_s)}"
            self.cursor_rate.set_text(rate, "threshold" if is_moved else "text")
        else:
            self.cursor_rate.set_text("Drag the cursors to measure a rate" if cursors else "", "muted")
