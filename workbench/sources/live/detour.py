"""Borrows a live receiver to take samples at other frequencies."""

import time
from collections.abc import Generator
from dataclasses import replace
from typing import TypeVar

from workbench.errors import SettingsError, SourceError
from workbench.sensing.noise.reference import NoiseReference
from workbench.sources.live.device import Hardware
from workbench.sources.live.history import History
from workbench.sources.live.intake import Look
from workbench.sources.live.stream import LiveStream
from workbench.sources.timeline import Timeline

_WAIT_S = 0.02
_LONGEST_BACKLOG_S = 10.0
_MOST_RESTARTS = 20

Result = TypeVar("Result")
#: Work that yields while it waits, so that whoever runs it can drop it.
Steps = Generator[None, None, Result]


def finished(steps: Steps[Result]) -> Result:
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: Result = stop.value
            return result


class Detour:
    """While it lasts, the stream's readers see a gap. Afterwards the receiver returns to the stream's settings.

        with Detour(stream) as detour:
            timeline = finished(detour.taking(433.9e6, 65536))

    A newer detour takes the receiver from an older one, which then raises SettingsError.
    """

    def __init__(self, stream: LiveStream) -> None:
        self._stream, self._intake = stream, stream.intake
        with stream.changed:
            self._intake.held, self._intake.look = self, None

    def __enter__(self) -> "Detour":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._stream.changed:
            if self._intake.held is self:
                self._intake.held, self._intake.look = False, None
                self._stream.changed.notify_all()

    def taking(self, center_hz: float, count: int) -> Steps[Timeline]:
        """Give `count` unbroken samples, all taken after the receiver reached `center_hz`.

        Raises SourceError if the source ends, refuses, or falls too far behind.
        """
        return (yield from self.awaiting((yield from self.asking(center_hz, count))))

    def asking(self, center_hz: float, count: int) -> Steps[Look]:
        """Start a look, so that other work can be done before `awaiting` it."""
        stream, intake = self._stream, self._intake
        hardware = yield from self.connecting()
        if not hardware.tuner.ranges_hz:
            raise SettingsError(f"The {hardware.tuner.name} cannot be tuned from here.")
        with stream.changed:
            self._require_receiver()
            settings = hardware.tuner.fit(replace(stream.settings, center_hz=center_hz))
            history = History(settings.rate, hardware.format)
            if not 0 < count <= history.capacity // 2:
                raise SettingsError(f"A look takes from 1 to {history.capacity // 2:,} samples; got {count:,}.")
            intake.look = look = Look(settings, count, history)
            stream.changed.notify_all()
        return look

    def awaiting(self, look: Look) -> Steps[Timeline]:
        stream = self._stream
        while True:
            with stream.changed:
                stream.changed.wait_for(lambda: look.result, _WAIT_S)
                if look.result:
                    return look.result
                if look.refusal:
                    raise SourceError(look.refusal)
                self._require_receiver()
                self._require_progress(look)
            yield

    def connecting(self) -> Steps[Hardware]:
        """Wait until the receiver is open, and its rate is settled."""
        stream, intake = self._stream, self._intake
        while True:
            with stream.changed:
                self._require_receiver()
                if stream.hardware and intake.has_begun and intake.history.rate == stream.settings.rate:
                    return stream.hardware
                intake.look = None
                stream.changed.notify_all()
                stream.changed.wait(_WAIT_S)
            yield

    def return_with(self, center_hz: float, reference: NoiseReference | None) -> None:
        """Have the stream go on at `center_hz`, with a self-calibration that holds from its next sample."""
        with self._stream.changed:
            self._require_receiver()
            self._stream.change(replace(self._stream.settings, center_hz=center_hz))
            self._intake.history.set_reference(reference)

    def _require_receiver(self) -> None:
        if self._stream.ended:
            raise self._stream.error or SourceError("The stream ended.")
        if self._intake.held is not self:
            raise SettingsError("Something else took over the receiver.")

    def _require_progress(self, look: Look) -> None:
        arrivals, slow = self._intake.arrivals, self._stream.slow_link
        if slow and arrivals and arrivals.backlog_s(time.perf_counter()) > _LONGEST_BACKLOG_S:
            raise SourceError(slow)
        if look.restarts > _MOST_RESTARTS:
            raise SourceError(f"The receiver loses samples too often to give {look.count:,} in a row. Lower the rate.")
