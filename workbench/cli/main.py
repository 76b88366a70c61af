"""The scs-workbench command."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence

from workbench.cli import output
from workbench.errors import WorkbenchError, os_reason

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
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain at its last flush.
        output.discard_the_rest(sys.stdout)
    except Exception as error:
        output.tell(f"{PROGRAM}: {_explain(error)}")
        return 1
    return 0


def run() -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # legacy code pages have no γ
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or it starts threads that spin
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that unfinished files are removed
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # or Python spends a tenth of a second on collections as it exits


def _explain(error: Exception) -> str:
    if isinstance(error, WorkbenchError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'The system reports'}: {os_reason(error)}."
    return f"Unexpected {type(error).__name__}: {error}"
