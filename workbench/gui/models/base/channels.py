"""The channel plan in force."""

from PySide6.QtCore import QLocale, QObject, Signal

from workbench.errors import SettingsError
from workbench.gui.models.base.notices import Notices
from workbench.sources.channels import DEFAULT_PLAN, ChannelPlan, channel_plan, plan_for_locale
from workbench.storage.preferences import Preferences

_WHICH_PLAN = "Which TV channel plan is used where you are? Choose it under More. Until then, channels are the US's."


class ChannelsModel(QObject):
    """It begins as the user last chose, or else as the system's locale suggests."""

    changed = Signal()

    def __init__(self, preferences: Preferences, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        stored, suggested = preferences.get("channel_plan", ""), plan_for_locale(QLocale().name())
        self.is_a_guess = not (stored or suggested)
        try:
            self.plan = channel_plan(stored or suggested or DEFAULT_PLAN)
        except SettingsError as error:
            self.plan = channel_plan(suggested or DEFAULT_PLAN)
            notices.show("plan", f"{error} The {self.plan.name} plan is in force.")
        if self.is_a_guess:
            notices.show("plan", _WHICH_PLAN)
        self.changed.connect(
            lambda: notices.show("plan", self.plan.doubt and f"In the channel plan: {self.plan.doubt}")
        )

    def choose(self, name: str) -> None:
        """Take a plan's name or file, and remember it. Raises SettingsError."""
        self.use(channel_plan(name))
        self._preferences.set("channel_plan", self.plan.key)

    def use(self, plan: ChannelPlan) -> None:
        self.plan, self.is_a_guess = plan, False
        self.changed.emit()
