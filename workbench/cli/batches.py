"""How a command on many files reports those that fail."""

from workbench.cli import output
from workbench.errors import WorkbenchError
from workbench.jobs.opening.many_files import files_in


def listed(sources: list[str]) -> tuple[list[str], int]:
    """Return the files, and how many folders gave none. That is an error only for a lone source."""
    paths, errors = files_in(sources)
    if errors and len(sources) == 1:
        raise errors[0]
    for error in errors:
        output.tell(str(error))
    return paths, len(errors)


def require_no_failure(failures: int) -> None:
    if failures:
        raise WorkbenchError(f"{failures} of the sources failed; the rest were done.")
