"""A live source that outlasts faults. No call here waits on the device, so a dead one cannot hang its user."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from workbench.errors import SettingsError, SourceError, WorkbenchError
from workbench.sources.live.connection import Connection
from workbench.sources.live.device import Block, Device, Hardware, Pace, SlowToOpen
from workbench.sources.live.history import History
from workbench.sources.live.intake import Intake
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.timeline import Timeline
from workbench.units import format_rate

STALL_S, _DEAD_S = 1.5, 4.0  # without samples: when to say so, and when to open the device again
_OPEN_S, _CLOSE_S, _RETRY_S, _POLL_S = 15.0, 2.0, 0.5, 0.05
_STALLED = f"The stream stalled: no samples came for {STALL_S:g} s."
_SLOW_TO_OPEN = "The receiver is slow to open, perhaps because it is loading its firmware. Waiting for it."
_REAL_TIME = 1.01  # a live writer's crystal may be fast


@dataclass(frozen=True, kw_only=True)
class StreamOptions:
    skip_s: float = 0.0  # dropped at the start
    duration_s: float | None = None  # after which it ends by itself
    reconnect_s: float = 0.0  # how long to go without samples before giving up
    held: bool = False  # it keeps no samples until a Detour has ended
    real_time: bool = False  # read a pipe no faster than its rate
    warn: Callable[[str], None] = lambda _: None  # told of outages and a slow link, on the stream's own thread


class LiveStream:
    """Starts at once. `after` is a stream being closed, which may hold the same device."""

    def __init__(
        self,
        device: Device,
        settings: ReceiverSettings,
        options: StreamOptions | None = None,
        after: "LiveStream | None" = None,
    ) -> None:
        self.device = device
        self.outage: str | None = None  # why no samples are coming, while there is still hope
        self._options = options = options or StreamOptions()
        self.changed = threading.Condition()  # guards the intake, and is notified whenever that changes
        self.intake = Intake(settings, options.skip_s, options.duration_s, options.held)
        self._places: dict[Hashable, int] = {}
        self._began: float | None = None
        self._error: WorkbenchError | None = None
        self._ended = threading.Event()
        self._connection: Connection | None = None
        self._quiet_s, self._said_slow = 0.0, False
        self._after = after
        self._keeper = threading.Thread(target=self._keep_connected, name="source keeper", daemon=True)
        self._keeper.start()

    @property
    def hardware(self) -> Hardware | None:
        return self.intake.hardware

    @property
    def settings(self) -> ReceiverSettings:
        """As last asked for."""
        return self.intake.settings

    @property
    def refusal(self) -> str | None:
        """Why the last change was undone."""
        return self.intake.refusal

    @property
    def lost_samples(self) -> int:
        return self.intake.lost_samples

    @property
    def error(self) -> WorkbenchError | None:
        """Why the stream ended, if nobody asked it to."""
        return self._error

    @property
    def ended(self) -> bool:
        return self._ended.is_set()

    @property
    def settling(self) -> bool:
        """Whether the samples for the settings last asked for are yet to come."""
        with self.changed:
            timeline = self.timeline()
            return not self.ended and (self.intake.needs_change or not (timeline and timeline.growing))

    @property
    def slow_link(self) -> str | None:
        """A warning with a remedy, while samples come more slowly than they are taken."""
        arrivals, hardware = self.intake.arrivals, self.hardware
        if hardware is None or arrivals is None or (carried := arrivals.carried_rate) is None:
            return None
        lower = max((rate for rate in hardware.tuner.rates if rate < 0.99 * carried), default=None)
        remedy = f"Use a lower rate, such as {format_rate(round(lower))}." if lower else "Use a faster link."
        return (
            f"The link is too slow: it carries {carried / self.settings.rate:.0%} of "
            f"{format_rate(round(self.settings.rate))}, so samples come late and may be lost. {remedy}"
        )

    def change(self, settings: ReceiverSettings) -> None:
        """Ask for new settings. Raises SettingsError if the receiver cannot do them."""
        with self.changed:
            if self.hardware and not self.hardware.tuner.ranges_hz and settings != self.settings:
                raise SettingsError(f"The {self.hardware.tuner.name} is tuned by the program that writes to it.")
            self.intake.settings = self.hardware.tuner.fit(settings) if self.hardware else settings
            self.intake.refusal = None
            self.changed.notify_all()

    def timeline(self) -> Timeline | None:
        with self.changed:
            return self.intake.history.snapshot()

    def timelines(self) -> Iterator[Timeline]:
        """Yield the history whenever it has changed, until the stream ends. Check `error` afterwards.

        A pipe waits for whoever is iterating.
        """
        history, reader = self.intake.history, object()
        last: Timeline | None = None
        try:
            while True:
                with self.changed:
                    self.note_place(reader, last.stop if last else history.next_sample)
                    finished, successor, timeline = self.ended, history.successor, history.snapshot()
                    if timeline is last and not (finished or successor):
                        self.changed.wait(_POLL_S)
                if timeline is not None and timeline is not last:
                    last = timeline
                    yield timeline
                if successor:
                    history, last = successor, None
                elif finished:
                    return
        finally:
            self.note_place(reader, None)

    def note_place(self, reader: Hashable, sample: int | None) -> None:
        """Say how far a reader has got, so that a pipe waits for it. None means that it has left."""
        with self.changed:
            if sample is None:
                self._places.pop(reader, None)
            else:
                self._places[reader] = sample

    def stop(self) -> None:
        self._end(None)

    def close(self) -> None:
        """Stop, and give the device a moment to be released."""
        self.stop()
        self._keeper.join(_CLOSE_S)

    def _end(self, error: WorkbenchError | None) -> None:
        with self.changed:
            if not self.ended:
                if self._connection:
                    self._connection.stop()
                self._error = error
                self._ended.set()
                self.changed.notify_all()

    def _must_wait(self, block: Block) -> bool:
        """Whether a pipe's next block would push out samples that a reader still needs, or comes too early."""
        if self.hardware is None or self.hardware.pace is not Pace.WAITS:
            return False
        history: History = self.intake.history
        self._began = self._began or time.perf_counter()
        first = round(self._options.skip_s * history.rate)
        if self._options.real_time:
            if history.next_sample - first > _REAL_TIME * history.rate * (time.perf_counter() - self._began):
                return True
        elif not self._places:
            return history.next_sample > first  # its reader is yet to come
        slowest = min(self._places.values(), default=history.next_sample)
        stop = history.next_sample + len(block.data) // history.format.sample_bytes
        return slowest < history.next_sample and stop > max(first + history.capacity, slowest + history.capacity // 4)

    def _keep_connected(self) -> None:
        if self._after:
            self._after.close()
            self._after = None
        while True:
            with self.changed:
                if self.ended:
                    return
                self._connection = connection = Connection(self.device, self.intake, self.changed, self._must_wait)
            self._watch(connection)
            error = connection.error
            if isinstance(error, SourceError) and self._can_reconnect():
                self._report_outage(str(error))
            else:
                self._end(error)
            while not connection.wait_for_release(_POLL_S):
                self._pass_quietly(_POLL_S)
            self._ended.wait(_RETRY_S)
            self._pass_quietly(_RETRY_S)

    def _can_reconnect(self) -> bool:
        is_pipe = self.hardware is not None and self.hardware.pace is Pace.WAITS
        return self.intake.last_fresh is not None and not is_pipe and self._quiet_s < self._options.reconnect_s

    def _watch(self, connection: Connection) -> None:
        """Return when the connection is over. Time is counted in polls, so a suspended process is not a stall."""
        signs, fresh, silent_s = 0, self.intake.last_fresh, 0.0
        opening_s = self.device.opening_s if isinstance(self.device, SlowToOpen) else _OPEN_S
        while not connection.stopping.wait(_POLL_S):
            if self.hardware and self.hardware.pace is Pace.WAITS:
                continue
            silent_s = silent_s + _POLL_S if connection.signs_of_life == signs else 0.0
            signs = connection.signs_of_life
            if fresh != self.intake.last_fresh:
                fresh, self._quiet_s = self.intake.last_fresh, 0.0
                if self.outage:
                    self.outage = None
                    self._options.warn("The source is back.")
            elif silent_s or self.outage:
                self._pass_quietly(_POLL_S)
            if silent_s > (_DEAD_S if connection.is_streaming else opening_s):
                connection.stop(SourceError(_STALLED if connection.is_streaming else "The source did not answer."))
            elif silent_s > STALL_S and connection.is_streaming and self._can_reconnect():
                self._report_outage(_STALLED)
            elif silent_s - _POLL_S <= _OPEN_S < silent_s and not connection.is_streaming:
                self._options.warn(_SLOW_TO_OPEN)
            if not self._said_slow and (warning := self.slow_link):
                self._said_slow = True
                self._options.warn(warning)

    def _report_outage(self, reason: str) -> None:
        if not (self.outage or self.ended):
            self.outage = reason
            self._options.warn(f"{reason} Trying to reconnect.")

    def _pass_quietly(self, seconds: float) -> None:
        self._quiet_s += seconds
        if self.outage and self._quiet_s >= self._options.reconnect_s:
            self._end(SourceError(self.outage))
