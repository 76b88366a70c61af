"""Messages for the user: standing ones, each under a topic so that it can be withdrawn, and the latest passing one."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.errors import WorkbenchError

_PASSING = "passing"
_PASSING_MS = 15_000
_REMEMBERED = 200
_ABOUT_THE_WATCHED_BAND = {"band", "band's reason", "clipping", "fault", "spurs", "settings", "source", "transmitter"}
_ABOUT_ITS_NOISE = {"reference", "mismatch", "noise power", "self-calibration", "own reference"}


class Level(IntEnum):
    INFO = 0
    WARNING = 1
    ERROR = 2


class Message(NamedTuple):
    time: datetime
    topic: str
    level: Level
    text: str


class Notices(QObject):
    changed = Signal()
    failed = Signal(str)  # something asked for did not happen; shown until dismissed

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history: deque[Message] = deque(maxlen=_REMEMBERED)
        self._by_topic: dict[str, Message] = {}
        self._hidden_topics: set[str] = set()
        self._expiry = QTimer(self, interval=_PASSING_MS, singleShot=True)
        self._expiry.timeout.connect(self.forget_passing)

    def show(self, topic: str, text: str | None, level: Level = Level.WARNING) -> None:
        """Say what holds until it is withdrawn, which an empty `text` does."""
        before = self._by_topic.get(topic)
        if (before.text if before else None) == (text or None):
            return
        self._by_topic.pop(topic, None)
        if text:
            self._by_topic[topic] = self._remember(topic, level, text, replacing=None if topic == _PASSING else before)
        self.changed.emit()

    def set_watching(self, watching: bool) -> None:
        """Beside a survey or an experiment, what is said of the watched band would seem to be said of that."""
        self._hidden_topics = set() if watching else _ABOUT_THE_WATCHED_BAND | _ABOUT_ITS_NOISE
        self.changed.emit()

    def tell(self, text: str, level: Level = Level.INFO) -> None:
        """Say what has just happened. It gives way to the next such message, to a new source, or to time."""
        self.show(_PASSING, text, level)
        self._expiry.start()

    def forget_passing(self) -> None:
        self._expiry.stop()
        self.show(_PASSING, None)

    def forget_refusal(self) -> None:
        """Withdraw a passing error, because what the user did next has worked."""
        if _PASSING in self._by_topic and self._by_topic[_PASSING].level == Level.ERROR:
            self.forget_passing()

    def fail(self, error: WorkbenchError) -> None:
        self._remember(_PASSING, Level.ERROR, str(error))
        self.failed.emit(str(error))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show a failure within as a banner."""
        try:
            yield
        except WorkbenchError as error:
            self.fail(error)

    def attempt(self, change: Callable[[], object]) -> bool:
        """Make a change that the user asked for, or say in passing why not. Return whether it was made."""
        try:
            change()
        except WorkbenchError as error:
            self.tell(str(error), Level.ERROR)
            return False
        self.forget_refusal()
        return True

    @property
    def current(self) -> list[tuple[Level, str]]:
        """The passing one first, then the gravest, and the newest first among equals."""
        ordered = sorted(self._by_topic.values(), key=lambda each: (each.topic == _PASSING, each.level))
        return [(each.level, each.text) for each in reversed(ordered) if each.topic not in self._hidden_topics]

    def _remember(self, topic: str, level: Level, text: str, replacing: Message | None = None) -> Message:
        """A message that comes and goes, or keeps a count, is listed once."""
        for earlier in [each for each in self.history if each is replacing or each.text == text]:
            self.history.remove(earlier)
        self.history.append(message := Message(datetime.now(), topic, level, text))
        return message
