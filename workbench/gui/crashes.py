"""What happens when a bug raises: the user is told, the details are logged, and the window carries on."""

import faulthandler
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from workbench.gui.models.workspace import Workspace

_LOG_BYTES = 1 << 20
_log = logging.getLogger("workbench")


class _Messenger(QObject):
    """Carries a logged error from any thread to the GUI thread."""

    logged = Signal(str)

    def __init__(self, workspace: Workspace, log_path: Path | None) -> None:
        super().__init__(workspace)
        self._workspace, self._where = workspace, f" The details are in {log_path}." if log_path else ""
        self.logged.connect(self._report, Qt.ConnectionType.QueuedConnection)

    def _report(self, summary: str) -> None:
        self._workspace.document.write_journal()
        self._workspace.notices.failed.emit(f"Something unexpected went wrong: {summary}.{self._where}")


class _Forwarder(logging.Handler):
    def __init__(self, messenger: _Messenger) -> None:
        super().__init__(logging.ERROR)
        self._messenger = messenger

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        self._messenger.logged.emit(f"{type(error).__name__}: {error}"[:200] if error else record.getMessage())


@contextmanager
def reporting_errors(workspace: Workspace, log_path: Path) -> Iterator[None]:
    def log_uncaught(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        _log.error("Uncaught exception", exc_info=(kind, error, traceback))

    with ExitStack() as stack:
        handlers: list[logging.Handler] = []
        with suppress(OSError):  # a read-only home must not stop the window
            log_path.parent.mkdir(parents=True, exist_ok=True)
            handlers.append(RotatingFileHandler(log_path, maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8"))
            handlers[0].setFormatter(logging.Formatter("%(asctime)s %(threadName)s %(message)s"))
            if not faulthandler.is_enabled():
                faulthandler.enable(stack.enter_context(log_path.open("a")))
                stack.callback(faulthandler.disable)
        handlers.append(_Forwarder(_Messenger(workspace, log_path if handlers else None)))
        for handler in handlers:
            logging.root.addHandler(handler)
            stack.callback(handler.close)
            stack.callback(logging.root.removeHandler, handler)
        stack.callback(setattr, sys, "excepthook", sys.excepthook)
        stack.callback(setattr, threading, "excepthook", threading.excepthook)
        sys.excepthook = log_uncaught
        threading.excepthook = lambda hook: log_uncaught(
            hook.exc_type, hook.exc_value or Exception(), hook.exc_traceback
        )
        yield
