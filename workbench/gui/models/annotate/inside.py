"""What is inside the selected box: its waveform, its figures, and its symbols as the cursors part them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.viewport import Interval
from workbench.gui.workers.worker import Worker
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box

if TYPE_CHECKING:  # they are loaded by the first look, to keep start-up quick
    from workbench.jobs.export.waveform import Waveform
    from workbench.sensing.measure.symbols import SymbolCursors, Symbols

_AROUND_CURSORS = 0.3  # of their span, in view on each side


class InsideModel(QObject):
    changed = Signal()
    cursors_changed = Signal()
    symbols_changed = Signal()
    wanted_changing = Signal()
    wanted_changed = Signal()

    def __init__(self, source: SourceModel, selected_box: Callable[[], Box | None], worker: Worker) -> None:
        super().__init__(source)
        self._source, self._selected_box = source, selected_box
        self.wanted = False
        self.waveform: Waveform | None = None
        self.cursors: SymbolCursors | None = None
        self.are_cursors_moved = False  # so the symbols are those between them, and not the estimate's
        self.symbols: Symbols | None = None
        self.problem = ""
        self.view = Interval(self)  # seconds from the box's start
        self._asked: object = None
        source.opened.connect(self._put_away)
        self._lane = worker.lane(self._show, lambda error: self._show(None, str(error)))
        self._symbols_lane = worker.lane(self._show_symbols, lambda _: self._show_symbols(None))

    def set_wanted(self, wanted: bool) -> None:
        self.wanted_changing.emit()
        self.wanted, self._asked = wanted, object()
        self.wanted_changed.emit()
        self.refresh()

    def refresh(self) -> None:
        timeline, box = self._source.timeline, self._selected_box() if self.wanted else None
        if (asked := box and (timeline, box)) != self._asked:
            self._asked = asked
            self._lane.cancel()
            self._show(None, "" if box else "Select a box to look inside it.")
            if timeline and box:
                self._lane.call(_waveform_in, timeline, box)

    def move_cursors(self, cursors: "SymbolCursors") -> None:
        """They may not cross, nor come closer than a sample to a symbol."""
        if self.waveform and cursors.period_s * self.waveform.rate > 0.99:
            self.cursors, self.are_cursors_moved = cursors, True
            self._symbols_lane.call(self.waveform.symbols_at, cursors)
            self.cursors_changed.emit()

    def set_symbol_count(self, count: int) -> None:
        """Keep the rate, and move the second cursor."""
        if self.cursors and count != self.cursors.symbols:
            cursors = self.cursors._replace(stop_s=self.cursors.start_s + count * self.cursors.period_s, symbols=count)
            if self.are_cursors_moved or self.symbols is None:
                self.move_cursors(cursors)
            else:
                self.cursors = cursors
                self.cursors_changed.emit()

    def reset_cursors(self) -> None:
        self._symbols_lane.cancel()
        self.cursors, self.are_cursors_moved = self.waveform.first_cursors() if self.waveform else None, False
        self.cursors_changed.emit()
        self._show_symbols(self.waveform.symbols if self.waveform else None)

    def switch_zoom(self) -> None:
        """Go from the whole box to the cursors, or back."""
        if self.cursors and (self.view.low, self.view.high) == self.view.limits:
            spare = _AROUND_CURSORS * (self.cursors.stop_s - self.cursors.start_s)
            self.view.show(self.cursors.start_s - spare, self.cursors.stop_s + spare)
        else:
            self.view.show_all()

    def _put_away(self) -> None:
        if self.wanted:
            self.set_wanted(False)

    def _show(self, waveform: "Waveform | None", problem: str = "") -> None:
        self.waveform, self.problem = waveform, problem
        self.reset_cursors()
        if waveform:
            self.view.reset((0.0, waveform.duration_s), shortest=4 / waveform.rate)
            if waveform.symbols:
                self.switch_zoom()
        self.changed.emit()

    def _show_symbols(self, symbols: "Symbols | None") -> None:
        self.symbols = symbols
        self.symbols_changed.emit()


def _waveform_in(timeline: Timeline, box: Box) -> "Waveform":
    from workbench.jobs.export.waveform import waveform_in

    return waveform_in(timeline, box)
