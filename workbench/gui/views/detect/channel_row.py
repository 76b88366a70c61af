"""Chooses a channel, and the plan that it is in."""

from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import FLUSH, row
from workbench.gui.views.widgets.text import named
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sources.channels import built_in_plans

_FROM_A_FILE = "From a file…"


class ChannelRow(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._channels = workspace, workspace.channels
        tip = "A channel of the plan. It sets the band, and the sliders that suit its standard."
        self.channel, self.plans = Entry("TV channel", self.watch, workspace.notices, tip), PlanChooser(workspace)
        row((self.channel, 2), (self.plans, 3), of=self, margins=FLUSH)
        follow(self._show_channel, self._channels.changed, workspace.tuning.changed, workspace.playback.center_changed)

    def watch(self, name: str) -> None:
        if name:
            self._workspace.band.watch_channel(self._channels.plan.channel(name))

    def _show_channel(self) -> None:
        """Show the channel if the band is on it as choosing it would put it. Otherwise only hint at it."""
        plan, tuning, center_hz = self._channels.plan, self._workspace.tuning, self._workspace.playback.center_hz
        watch, around = tuning.watch, None
        hertz = watch.hertz + (0 if watch.absolute else center_hz or 0)
        if watch.absolute or center_hz:
            around = next(iter(plan.channels_over(hertz, hertz)), None)
        if watch.channel in plan.channels.values():
            around = watch.channel
        is_on_it = around and (
            abs(WatchedFrequency.of(around).hertz - hertz) <= tuning.settings.bf if around.has_pilot else tuning.on_ofdm
        )
        self.channel.show_value(str(around.name) if around and is_on_it else "")
        self.channel.setPlaceholderText(f"in {around.name}" if around else plan.usual[:12])


class PlanChooser(QComboBox):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._channels = workspace, workspace.channels
        named(self, "Channel plan", "The country's channel plan. It is remembered.")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(7)
        self.setPlaceholderText("Which plan?")
        self.activated.connect(self._choose)
        follow(self._show_plan, self._channels.changed)

    def _choose(self, index: int) -> None:
        name = self.itemData(index) or QFileDialog.getOpenFileName(self, "Open a channel plan", "", "JSON (*.json)")[0]
        if name:
            with self._workspace.notices.reporting():
                self._channels.choose(name)
        self._show_plan()

    def _show_plan(self) -> None:
        self.clear()
        for key, name in {plan.key: plan.name for plan in (*built_in_plans(), self._channels.plan)}.items():
            self.addItem(name[:40], key)
        self.addItem(_FROM_A_FILE)
        self.setCurrentIndex(-1 if self._channels.is_a_guess else self.findData(self._channels.plan.key))
