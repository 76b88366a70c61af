"""Searches many files at once. One that fails does not stop the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.jobs.base.parallel import cores, in_order_with_progress
from workbench.jobs.find.results import Found, run_search
from workbench.jobs.find.searches import searches_of
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.opening.many_files import FileOutcome
from workbench.progress import Checkpoint, part_of
from workbench.storage.recording import Recording

_MOST_AT_ONCE = 4  # each holds a sheet


@dataclass
class SearchedFile(FileOutcome):
    recording: Recording | None = None
    searches: list[Found] = field(default_factory=list)


#: Opens a file, and adds what there is to say of it to its warnings.
Opener = Callable[[SearchedFile], JobInput]


def search_files(
    files: Sequence[SearchedFile], open_file: Opener, given: Mapping[str, Any], measure: bool, checkpoint: Checkpoint
) -> Iterator[SearchedFile]:
    """Fill each in, and yield them in order. `given` are the settings that the user chose."""

    def search(file: SearchedFile, checkpoint: Checkpoint) -> SearchedFile:
        with file.noting_failure():
            job_input = open_file(file)
            jobs = searches_of(job_input, given, file.warnings.append, threads=max(1, cores() // len(files)))
            shares = [part_of(checkpoint, done / len(jobs), (done + 1) / len(jobs)) for done in range(len(jobs))]
            file.searches = [
                run_search(job, file.path or None, measure, False, share)
                for job, share in zip(jobs, shares, strict=True)
            ]
            file.recording = job_input.recording
            file.warnings += [caution for found in file.searches for caution in found.cautions]
        return file

    return in_order_with_progress(search, files, min(cores(), _MOST_AT_ONCE), checkpoint)
