"""Decides where each block belongs: in the history, in a look at another tuning, or nowhere."""

import time
from dataclasses import dataclass, replace

from workbench.sources.live.clock import Arrivals
from workbench.sources.live.device import Block, Hardware, Pace
from workbench.sources.live.history import HISTORY_S, History
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.timeline import Timeline

_PIPE_HISTORY_S = 60.0


@dataclass(eq=False)
class Look:
    """A request for unbroken samples at other settings. They never enter the stream's history."""

    settings: ReceiverSettings
    count: int
    history: History
    result: Timeline | None = None
    refusal: str | None = None
    restarts: int = 0  # after losses


class Intake:
    """The state of a stream that outlasts any one connection. Its owner provides the locking."""

    def __init__(self, settings: ReceiverSettings, skip_s: float, duration_s: float | None, held: bool) -> None:
        self.settings = settings
        self.hardware: Hardware | None = None
        self.history = History(settings.rate)
        self.held: object = held  # by a Detour, or for one. Meanwhile nothing enters the history
        self.look: Look | None = None
        self.refusal: str | None = None
        self.lost_samples = self.doubted_samples = 0
        self.arrivals: Arrivals | None = None
        self.applied: ReceiverSettings | None = None  # None while samples cannot be trusted
        self.last_good: ReceiverSettings | None = None  # to go back to after a refusal
        self.last_fresh: float | None = None  # when the last trusted sample was taken
        self._asked: ReceiverSettings | None = None  # what the device made `applied` of
        self._stale, self._skip_s, self._left_s = 0, skip_s, duration_s
        self._broken_off = self.has_begun = False

    @property
    def wanted(self) -> ReceiverSettings:
        return self.look.settings if self.look else self.settings

    @property
    def needs_change(self) -> bool:
        return self.wanted != self._asked

    @property
    def is_complete(self) -> bool:
        return self._left_s is not None and self._left_s * self.history.rate < 0.5

    def connected(self, hardware: Hardware) -> None:
        self.settings, self.hardware = hardware.tuner.fit(self.settings), hardware
        self._stale, self.arrivals = 0, None

    def disconnected(self) -> None:
        self.history.interrupt()
        self._settle_doubt()
        self.applied = self._asked = self.arrivals = None
        self._broken_off = True

    def begin_change(self) -> ReceiverSettings | None:
        """Stop trusting samples, and return the settings that were in force."""
        current, self.applied = self.applied, None
        self.history.interrupt()
        return current

    def finish_change(self, asked: ReceiverSettings, applied: ReceiverSettings, stale_samples: int) -> None:
        assert self.hardware is not None
        self.applied, self._asked, self.has_begun = applied, asked, True
        if self.settings == asked and not self.look:
            self.settings = self._asked = self.last_good = applied
        self.last_good = self.last_good or applied
        tuner = self.hardware.tuner.behind_converter(applied.converter_offset_hz)
        if applied.rate != asked.rate:  # so that it is not refused when it is asked for with the next change
            tuner = replace(tuner, rate_ranges=(*tuner.rate_ranges, (applied.rate, applied.rate)))
        self.hardware = replace(self.hardware, tuner=tuner)
        waits = self.hardware.pace is Pace.WAITS
        if waits or (applied.rate, self.hardware.format) != (self.history.rate, self.history.format):
            self._settle_doubt()
            successor = History(applied.rate, self.hardware.format, _PIPE_HISTORY_S if waits else HISTORY_S)
            self.history.successor = successor
            self.history = successor
        if waits:  # a pipe's samples are numbered as a file's are
            self.history.next_sample = round(self._skip_s * applied.rate)
        if self.hardware.pace is Pace.CLOCKED:
            self.arrivals = self.arrivals or Arrivals(applied.rate, self.hardware.burst_samples)
            self.arrivals.retuned(applied.rate, stale_samples, time.perf_counter())
        else:
            self._stale = stale_samples

    def undo(self, refused: ReceiverSettings, before: ReceiverSettings, reason: str) -> None:
        if self.look and self.look.settings == refused:
            self.look.refusal, self.look = reason, None
        elif self.settings == refused:
            self.settings, self.refusal = before, reason

    def receive(self, block: Block) -> None:
        now, arrivals, history = time.perf_counter(), self.arrivals, self.history
        count = len(block.data) // history.format.sample_bytes
        if block.lost_before != 0:
            self._lose(arrivals.lost_here(block.lost_before, count, now) if arrivals else block.lost_before or 1)
        stale = arrivals.take_stale(count) if arrivals else min(count, self._stale)
        self._stale = max(0, self._stale - stale)
        loss = (
            arrivals.arrived(count, 0 if history.is_empty else history.next_sample + count, now) if arrivals else None
        )
        stale = count if self.applied is None else stale
        if stale and not self._broken_off:  # or they are part of the outage
            history.interrupt(stale)
        if self.applied and stale < count:
            fresh = replace(block, data=block.data[stale * history.format.sample_bytes :])
            self._accept(fresh, count - stale, self.applied, arrivals.backlog_s(now) if arrivals else 0.0)
        if loss:
            history.set_doubt(loss.where)
            self._lose(loss.samples)
        elif arrivals:
            history.set_doubt(arrivals.doubt(history.next_sample))

    def _accept(self, block: Block, count: int, applied: ReceiverSettings, age_s: float) -> None:
        history, size, taken = self.history, self.history.format.sample_bytes, time.perf_counter() - age_s
        if self._broken_off and self.last_fresh is not None:
            self._lose(max(1, round((taken - self.last_fresh) * history.rate) - count))
        self._broken_off, self.last_fresh = False, taken
        if self.held or self.needs_change:
            history.interrupt(count)
            if self.look and not self.needs_change:
                self._add_to_look(self.look, block, applied, age_s)
            return
        first = min(count, round(self._skip_s * history.rate))
        self._skip_s -= first / history.rate
        last = count if self._left_s is None else min(count, first + round(self._left_s * history.rate))
        if self._left_s is not None:
            self._left_s -= (last - first) / history.rate
        if last > first:
            data = block.data[size * first : size * last]
            history.append(data, applied, block.signal_on, age_s + (count - last) / history.rate)

    def _add_to_look(self, look: Look, block: Block, applied: ReceiverSettings, age_s: float) -> None:
        if look.result is None:
            look.history.append(block.data, applied, block.signal_on, age_s)
            timeline = look.history.snapshot()
            assert timeline is not None
            if (segment := timeline.segments[-1]).length >= look.count:
                whole = replace(segment, stop=segment.start + look.count, growing=False)
                look.result = replace(timeline, segments=(whole,), live=False)

    def _lose(self, count: int) -> None:
        self.history.interrupt(count, lost=not self.held)
        if self.look:
            self.look.history.interrupt()
            self.look.restarts += 1
        if not (self.held or self.history.is_empty):
            self.lost_samples += count

    def _settle_doubt(self) -> None:
        if (doubt := self.history.settle_doubt()) and not self.history.is_empty:
            self.doubted_samples += doubt.most_lost
