"""Ctrl+C is how a live command ends, so it finishes its work and exits with 0."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from workbench.cli import output
from workbench.jobs.opening.for_job import JobInput, open_input
from workbench.jobs.opening.request import OpenRequest

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def interruptible_input(request: OpenRequest, as_recorded: bool = True) -> Iterator[JobInput]:
    with open_input(request, output.warn, as_recorded) as job_input:
        for note in job_input.notes:
            output.tell(note)
        handlers = {}
        if (stream := job_input.stream) and threading.current_thread() is threading.main_thread():
            wanted = (
                number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGINT
            )
            handlers = {number: signal.signal(number, lambda *_: stream.stop()) for number in wanted}
        try:
            yield job_input
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
