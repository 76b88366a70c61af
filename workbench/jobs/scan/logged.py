"""Sweeps into a log, reporting as it goes, for a window to show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.errors import RecordingError, os_reason
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.scan.survey import Outcome, Survey
from workbench.jobs.whitespace.baseline import Lookout
from workbench.storage.scan.log_writer import LogWriter


@dataclass(frozen=True)
class SurveyProgress:
    sweeps_done: int = 0
    share: float = 0.0  # of the sweep under way
    so_far: Outcome | None = None  # of that sweep
    last: Outcome | None = None  # the last whole one
    problem: str | None = None  # with the log
    is_finished: bool = False


def sweep_into_log(
    survey: Survey, path: Path, repeats: Callable[[], bool], lookout: Lookout
) -> Iterator[SurveyProgress | None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RecordingError(f"Cannot write {path}: {os_reason(error)}.") from error
    progress = SurveyProgress()
    with LogWriter(path) as log:
        while not progress.sweeps_done or repeats():
            pacer = Pacer(first_s=0.0, then_s=2.0)
            for share in survey.sweep():
                if share is not None:
                    progress = replace(
                        progress, share=share, so_far=survey.outcome() if pacer.due() else progress.so_far
                    )
                yield None if share is None else progress
            outcome, problem = survey.outcome(), None
            assert outcome is not None
            outcome = outcome.seen_by(lookout)
            try:
                log.append(outcome.sweep)
            except RecordingError as error:
                problem = f"{error} Sweeps wait in memory while the survey runs, until they can be written."
            progress = SurveyProgress(progress.sweeps_done + 1, last=outcome, problem=problem)
            yield progress
    yield replace(progress, is_finished=True)
