"""The answer, the four pictures and the four sliders."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.annotate.inside import InsideView
from workbench.gui.views.detect.matrices import CovarianceView, PartialMatrixView
from workbench.gui.views.detect.sliders import Sliders
from workbench.gui.views.detect.trace import TraceView
from workbench.gui.views.explore.display_bar import DisplayBar
from workbench.gui.views.explore.overview import OverviewView
from workbench.gui.views.explore.spectrum import SpectrumView
from workbench.gui.views.explore.waterfall import WaterfallView
from workbench.gui.views.plots.frames import Split, titled
from workbench.gui.views.plots.heatmap import colour_bar_width
from workbench.gui.views.plots.plot import TIME_AXIS_OVERHANG
from workbench.gui.views.watch.answer import AnswerBar
from workbench.gui.views.widgets.layouts import FLUSH, column


class WatchPage(QWidget):
    plot_added = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.spectrum, self.waterfall = SpectrumView(workspace), WaterfallView(workspace)
        self.partial, self.covariance = PartialMatrixView(workspace), CovarianceView(workspace)
        self.trace, self.overview = TraceView(workspace), OverviewView(workspace)
        self.plots = self.spectrum, self.waterfall, self.partial, self.covariance, self.trace, self.overview
        self.rivals: dict[str, TraceView] = {}
        self.display_bar: DisplayBar | None = None  # built when first wanted
        self.inside: InsideView | None = None  # likewise
        self._shown: list[str] = []
        self._time_across = self._is_widened = False

        self._spectrum = titled("Spectrum", "The band is marked in white, and M's window in orange.", self.spectrum)
        self._partial = titled(
            "M: the watched band, close up", "Each column is a periodogram. A pilot is a bright row.", self.partial
        )
        self._covariance = titled(
            "C: how alike its moments are",
            "The covariance between M's columns, over its mean diagonal T₂. Noise fills only the diagonal. "
            "T is the sum of C over its trace.",
            self.covariance,
        )
        self._traces = QWidget()
        self._trace_rows = column((self.trace, 1), of=self._traces, margins=FLUSH, spacing=1)
        down, across = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
        self._span, self._matrices, self._steps = Split("whole", down), Split("m and c", across), Split("steps", down)
        self._columns = Split("pictures", across, (self._span, 1), (self._steps, 1))
        self.answer, self.sliders = AnswerBar(workspace), Sliders(workspace, QBoxLayout.Direction.LeftToRight)
        self._arrange()
        self._layout = column(self.answer, (self._columns, 1), self.sliders, of=self, margins=(0, 0, 4, 0), spacing=2)
        follow(self._follow_look, workspace.display.changed)
        workspace.tuning.changed.connect(self._show_rivals)
        workspace.inside.wanted_changed.connect(self._show_inside)

    def show_display_bar(self, shown: bool) -> None:
        if self.display_bar is None and shown:
            self.display_bar = DisplayBar(self._workspace)
            self._layout.insertWidget(1, self.display_bar)
        if self.display_bar:
            self.display_bar.setVisible(shown)

    def widen_waterfall(self, widened: bool) -> None:
        self._is_widened = widened
        self._arrange()

    def _show_inside(self) -> None:
        """The box's plots take the place of the traces."""
        if self.inside is None:
            self.inside = InsideView(self._workspace.inside)
            self._trace_rows.insertWidget(0, self.inside, 1)
            for plot in self.inside.plots:
                self.plot_added.emit(plot)
        self._show_traces()

    def _show_traces(self) -> None:
        is_inside = self._workspace.inside.wanted
        self.trace.setVisible(not is_inside)
        for name, view in self.rivals.items():
            view.setVisible(name in self._workspace.tuning.rivals and not is_inside)
        if self.inside:
            self.inside.setVisible(is_inside)

    def _follow_look(self) -> None:
        self._spectrum.setVisible(self._workspace.display.look.spectrum)
        if self._workspace.display.look.time_across != self._time_across:
            self._arrange()

    def _arrange(self) -> None:
        """A wide waterfall has the traces under it. With time across, they share its time axis."""
        self._time_across = self._workspace.display.look.time_across
        is_wide = self._time_across or self._is_widened
        above = [] if self._time_across else [(self._spectrum, 22)]
        beside = [(self._spectrum, 28)] if self._time_across else []
        if is_wide:
            self._steps.hold(*beside, (self._matrices, 72))
            self._span.hold(*above, (self.waterfall, 68), (self._traces, 28))
        else:
            self._span.hold(*above, (self.waterfall, 68))
            self._steps.hold((self._matrices, 64), (self._traces, 36))
        self._matrices.setOrientation(Qt.Orientation.Vertical if is_wide else Qt.Orientation.Horizontal)
        self._matrices.hold((self._partial, 50), (self._covariance, 50))
        span_share = 70 if is_wide else 44
        self._columns.hold((self._span, span_share), (self._steps, 100 - span_share))
        self._line_up_traces()

    def _line_up_traces(self) -> None:
        for view in self.trace, *self.rivals.values():
            view.set_right_margin(8 + colour_bar_width(self.waterfall) if self._time_across else TIME_AXIS_OVERHANG)

    def _show_rivals(self) -> None:
        if (wanted := self._workspace.tuning.rivals) == self._shown:
            return
        for name in wanted:
            if name not in self.rivals:
                self.rivals[name] = view = TraceView(self._workspace, name)
                self._trace_rows.insertWidget(self._trace_rows.count() - 1, view)
                self.plot_added.emit(view)
        self._show_traces()
        self._line_up_traces()
        self._shown = wanted
