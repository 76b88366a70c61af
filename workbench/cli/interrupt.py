"""Ctrl+C is how a live command ends, so it finishes its work and exits with 0."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from workbench.cli import output
from workbench.jobs.feed import Feed, open_feed
from workbench.jobs.request import OpenRequest

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def interruptible_feed(request: OpenRequest) -> Iterator[Feed]:
    with open_feed(request, output.warn) as feed:
        handlers = {}
        if (stream := feed.stream) and threading.current_thread() is threading.main_thread():
            wanted = (
                number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGINT
            )
            handlers = {number: signal.signal(number, lambda *_: stream.stop()) for number in wanted}
        try:
            yield feed
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
