"""A job on many files and folders. One that fails does not stop the rest."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.progress import Cancelled
from workbench.storage.opening.folders import recordings_in


@dataclass
class FileOutcome:
    path: str
    warnings: list[str] = field(default_factory=list)
    error: str | None = None

    @property
    def source(self) -> str:
        """The ./ keeps a file named sim from being taken for the simulator."""
        return self.path if Path(self.path).is_absolute() else f"./{self.path}"

    @contextmanager
    def noting_failure(self) -> Iterator[None]:
        try:
            yield
        except Cancelled:
            raise
        except WorkbenchError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).debug("%s failed", self.path, exc_info=True)
            self.error = f"Unexpected {type(error).__name__}: {error}"


def files_in(sources: Iterable[str]) -> tuple[list[str], list[WorkbenchError]]:
    """Return the files, and the recordings under the folders, each once; and why any folder gave none."""
    paths, errors = dict[Path, str](), []
    for source in sources:
        try:
            for path in map(str, recordings_in(Path(source))) if Path(source).is_dir() else [source]:
                paths.setdefault(Path(path).absolute(), path)
        except WorkbenchError as error:
            errors.append(error)
    return list(paths.values()), errors
