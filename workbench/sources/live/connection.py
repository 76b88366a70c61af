"""One opening of a device, on two threads: one streams and one controls."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace

from workbench.errors import SourceError, WorkbenchError
from workbench.sources.live.device import Block, Device
from workbench.sources.live.intake import Intake
from workbench.sources.live.receiver import ReceiverSettings

_POLL_S = 0.05
_log = logging.getLogger(__name__)


class Connection:
    """`changed` guards the intake. `must_wait` says whether a block has to wait for the stream's readers."""

    def __init__(
        self, device: Device, intake: Intake, changed: threading.Condition, must_wait: Callable[[Block], bool]
    ) -> None:
        self.error: WorkbenchError | None = None
        self.is_streaming = False
        self.signs_of_life = 0  # it rises with each block and each change of settings
        self.stopping = threading.Event()
        self._device, self._intake, self._changed, self._must_wait = device, intake, changed, must_wait
        # Daemons, so that a driver call that never returns cannot keep the process alive.
        self._reader = threading.Thread(target=self._guard, args=(self._read,), name="source reader", daemon=True)
        self._control = threading.Thread(target=self._guard, args=(self._run,), name="source control", daemon=True)
        self._control.start()

    def stop(self, error: WorkbenchError | None = None) -> None:
        with self._changed:
            if not self.stopping.is_set():
                self.error = error
                self.stopping.set()
                self._intake.disconnected()
                self._changed.notify_all()

    def wait_for_release(self, seconds: float | None) -> bool:
        self._control.join(seconds)
        return not self._control.is_alive()

    def _guard(self, work: Callable[[], None]) -> None:
        try:
            work()
        except WorkbenchError as error:
            self.stop(error)
        except Exception as error:
            _log.exception("The source failed")
            self.stop(WorkbenchError(f"The source failed with {type(error).__name__}: {error}"))

    def _run(self) -> None:
        try:
            self._guard(self._control_device)
        finally:
            # Closing a dongle while it is being read hangs, so the read must have returned first.
            while self._reader.is_alive():
                self._device.cancel()
                self._reader.join(_POLL_S)
            self._device.close()

    def _control_device(self) -> None:
        hardware, intake = self._device.open(self.stopping), self._intake
        with self._changed:
            if self.stopping.is_set():
                return
            intake.connected(hardware)
        self._apply_or_undo(intake.wanted, None)
        self.is_streaming = True
        self._reader.start()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self.stopping.is_set() or intake.needs_change)
                if self.stopping.is_set():
                    return
                wanted, before = intake.wanted, intake.begin_change()
            self._apply_or_undo(wanted, before)

    def _apply_or_undo(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> None:
        try:
            self._apply(wanted, current)
        except SourceError as error:
            if (fallback := self._intake.last_good) is None:
                raise
            self._apply(fallback, None)
            with self._changed:
                self._intake.undo(wanted, fallback, str(error))
                self._changed.notify_all()

    def _apply(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> None:
        self.signs_of_life += 1
        tuned = self._device.configure(_past_converter(wanted), current and _past_converter(current))
        applied = replace(tuned, center_hz=tuned.center_hz - wanted.converter_offset_hz)
        # Until the change takes hold, samples come at the old rate, which may be the faster.
        stale = self._device.stale_samples(max(applied.rate, current.rate if current else 0))
        with self._changed:
            if not self.stopping.is_set():
                self._intake.finish_change(wanted, applied, stale)
                self._changed.notify_all()

    def _read(self) -> None:
        self._device.stream(self._receive)
        self.stop()

    def _receive(self, block: Block) -> None:
        with self._changed:
            while not self.stopping.is_set() and self._must_wait(block):
                self._changed.wait(_POLL_S / 5)
            if not self.stopping.is_set():
                self.signs_of_life += 1
                self._intake.receive(block)
                if self._intake.is_complete:
                    self.stop()
                self._changed.notify_all()


def _past_converter(settings: ReceiverSettings) -> ReceiverSettings:
    """A device is told the frequency at its own input."""
    return replace(settings, center_hz=settings.center_hz + settings.converter_offset_hz)
