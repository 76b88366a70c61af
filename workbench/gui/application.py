"""Starts Qt."""

import gc
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from workbench.jobs.system.process import refuse_huge_pages

NAME = "scs-workbench"
_COLLECT_AFTER = 700, 10, 10  # new objects, then collections of the generation before


def wait_until(condition: Callable[[], bool]) -> None:
    loop = QEventLoop()
    while True:
        QTimer.singleShot(10, loop.quit)
        loop.exec()
        if condition():
            return


@contextmanager
def qt_application() -> Iterator[QApplication]:
    refuse_huge_pages()
    previous_handler = qInstallMessageHandler(_log_qt_message)
    existing = QApplication.instance()
    # `setStyle` would have PySide build all of QStyle's enumerations.
    application = existing if isinstance(existing, QApplication) else QApplication([NAME, "-style", "Fusion"])
    application.setApplicationName(NAME)
    application.setDesktopFileName(NAME)

    # The cycle collector runs on whichever thread sets it off, and freeing a widget on a worker
    # crashes. So it runs from this timer alone, which also lets Python notice Ctrl+C.
    gc.disable()
    collector = QTimer(application, interval=500)
    collector.timeout.connect(_collect_garbage)
    collector.start()
    try:
        yield application
    finally:
        collector.stop()
        collector.deleteLater()
        qInstallMessageHandler(previous_handler)
        gc.unfreeze()
        gc.enable()


def _log_qt_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    if "propagateSizeHints" not in message:  # the offscreen platform says this of every window
        logging.getLogger("qt").warning(message)


def _collect_garbage() -> None:
    due = [generation for generation, count in enumerate(gc.get_count()) if count > _COLLECT_AFTER[generation]]
    if due:
        gc.collect(max(due))
