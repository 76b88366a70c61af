"""Runs the detector over many files at once. One that fails does not stop the rest."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from workbench.errors import RecordingError, WorkbenchError, os_reason
from workbench.jobs.detect import DetectJob
from workbench.jobs.feed import open_feed
from workbench.jobs.parallel import cores, in_order
from workbench.jobs.request import OpenRequest
from workbench.jobs.runs import DetectionAnnotator
from workbench.sensing.detector import Decision
from workbench.storage.names import ARCHIVES, META
from workbench.storage.opening import describes
from workbench.storage.raw import RAW_DATATYPES

BARE_SUFFIXES = (*RAW_DATATYPES, ".wav", "_fc.raw")


@dataclass
class FileResult:
    path: str
    decisions: list[Decision] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


def recordings_in(folder: Path) -> list[Path]:
    """Return each recording under a folder once: a pair by its metadata, and a bare file by its sidecar."""
    try:
        visible = (
            p for p in folder.rglob("*") if not any(part.startswith(".") for part in p.relative_to(folder).parts)
        )
        found = {p for p in visible if p.name.lower().endswith((META, *ARCHIVES, *BARE_SUFFIXES)) and not p.is_dir()}
    except OSError as error:
        raise RecordingError(f"Cannot list {folder}: {os_reason(error)}.") from error

    def has_sidecar(path: Path) -> bool:
        with suppress(RecordingError):
            sidecars = {Path(f"{path}{META}"), path.with_suffix(META)} & found
            return path.name.lower().endswith(BARE_SUFFIXES) and any(describes(meta, path) for meta in sidecars)
        return False

    if not (recordings := sorted(path for path in found if not has_sidecar(path))):
        raise RecordingError(f"There are no recordings in {folder}.")
    return recordings


class Batch:
    def __init__(self, paths: Sequence[str], request: OpenRequest, shortest_run: int | None) -> None:
        """Runs of at least `shortest_run` detections are saved as annotations, unless that is None."""
        self._paths, self._request, self._shortest_run = paths, request, shortest_run
        self._shares = dict.fromkeys(paths, 0.0)
        self._abandoned = threading.Event()

    @property
    def progress(self) -> float:
        return sum(self._shares.values()) / len(self._shares)

    def results(self) -> Iterator[FileResult | None]:
        """Yield the results in order, and None now and then while waiting."""
        try:
            yield from in_order(self._run, self._paths, max(2, cores()))
        finally:
            self._abandoned.set()

    def _run(self, path: str) -> FileResult:
        result = FileResult(path)
        try:
            self._detect(result, result.warnings.append)
        except WorkbenchError as error:
            result.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).debug("%s failed", path, exc_info=True)
            result.error = f"Unexpected {type(error).__name__}: {error}"
        self._shares[path] = 1.0
        return result

    def _detect(self, result: FileResult, warn: Callable[[str], None]) -> None:
        # The ./ keeps a file named sim from being taken for the simulator.
        source = result.path if Path(result.path).is_absolute() else f"./{result.path}"
        with open_feed(replace(self._request, source=source), warn) as feed:
            job = DetectJob(feed, warn, threads=max(1, cores() // len(self._paths)))
            annotator = None if self._shortest_run is None else DetectionAnnotator(feed, job, self._shortest_run)
            if job.watch_reason:
                warn(f"Watching {job.watching}: {job.watch_reason}.")
            for _, decisions in job.batches():
                if self._abandoned.is_set():
                    return
                result.decisions += decisions
                self._shares[result.path] = job.progress
            if annotator:
                annotator.add(result.decisions)
                annotator.save()
