"""Sets up a search of a whole source."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from workbench.errors import SettingsError
from workbench.jobs.find.defaults import SEARCH_PFA
from workbench.jobs.find.job import FindJob
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.tuning.starting_point import ANY_LENGTH, describe_fit, fit_settings
from workbench.sensing.tuning.plan import make_plan
from workbench.sensing.tuning.settings import MIN_PFA, Settings


def searches_of(
    job_input: JobInput,
    given: Mapping[str, Any],
    warn: Callable[[str], None],
    may_fork: bool = False,
    threads: int | None = None,
) -> list[FindJob]:
    """Return one for each of the file's rates. They share the P_FA. `given` are the settings that the user chose."""
    parts, wanted, jobs, refusals = job_input.parts(), Settings(**{"pfa": SEARCH_PFA, **given}), [], []
    for part in parts:
        rate, longest = part.first.sample_rate, max(segment.length for segment in part.first.segments)
        settings = replace(wanted, pfa=max(MIN_PFA, wanted.pfa / len(parts)))
        if fit_settings(Settings(), rate, ANY_LENGTH) != Settings():  # the rate does not suit the defaults
            settings = fit_settings(settings, rate, longest, keep=given)
        for note in describe_fit(wanted, settings):
            warn(note)
        try:
            jobs.append(FindJob(part.first, make_plan(settings, rate, part.reference), threads, may_fork))
        except SettingsError as error:
            refusals.append((part.first, error))
    if not jobs:
        raise refusals[0][1]
    for timeline, refusal in refusals:
        warn(f"Skipped the stretch from sample {timeline.start:,}. {refusal}")
    return jobs
