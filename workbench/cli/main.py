"""The scs-workbench command."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr

from workbench.cli import output
from workbench.errors import WorkbenchError, os_reason
from workbench.jobs.system.windows import show_error_box

PROGRAM = "scs-workbench"


def main(argv: Sequence[str]) -> int:
    """Run one command and return its exit status. Bad usage exits with 2."""
    # These bring in NumPy, which must come after `run` has chosen its threads.
    from workbench.cli.parsing import parse
    from workbench.jobs.system.process import tuned_for_blocks

    command, args = parse(PROGRAM, list(argv))
    try:
        with tuned_for_blocks():
            command.run(args)
        sys.stdout.flush()
    except Exception as error:
        if not (isinstance(error, OSError) and output.is_closed_pipe(error)):
            output.tell(f"{PROGRAM}: {_explain(error)}")
            return 1
        # The reader, such as head, has had enough. Python would complain at its last flush.
        output.discard_the_rest(sys.stdout)
    return 0


def run() -> None:
    output.prepare_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or it starts threads that spin
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that unfinished files are removed
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)  # Ctrl+Break would end it on the spot
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # or Python spends a tenth of a second on collections as it exits


def run_without_console() -> None:
    """Windows' launcher for the window. What a failure would have printed is shown in a box."""
    if sys.stderr is not None:
        return run()
    with redirect_stderr(_LastWords()) as said:
        try:
            run()
        except SystemExit as stop:
            if stop.code:
                show_error_box(PROGRAM, said.last_line or f"It stopped with status {stop.code}.")
            raise


class _LastWords(io.TextIOBase):
    last_line = ""

    def write(self, text: str) -> int:
        self.last_line = text.strip() or self.last_line
        return len(text)


def _explain(error: Exception) -> str:
    if isinstance(error, WorkbenchError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'The system reports'}: {os_reason(error)}."
    return f"Unexpected {type(error).__name__}: {error}"
