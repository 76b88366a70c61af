"""`identify`, as Python programs call it."""

from collections.abc import Iterator

from workbench.jobs.api.inputs import PlanName, Source, input_of, warn_in_python
from workbench.jobs.identify.defaults import IDENTIFY_PFA
from workbench.jobs.identify.identifier import Identification
from workbench.jobs.identify.job import IdentifyJob
from workbench.jobs.opening.request import OpenRequest
from workbench.sources.channels import channel_plan


def identify(
    recording: Source,
    *,
    plan: PlanName | None = None,
    channel: int | str | None = None,
    pfa: float = IDENTIFY_PFA,
    start: float = 0.0,
    duration: float | None = None,
) -> Iterator[Identification]:
    """Yield the broadcast standard in each 250 ms of a recording, or in the whole of a shorter one.

    Each result has `sample_start`, `sample_count`, `time_s`, `standard`, `mode`, `p_value`, `method`, `problem`
    and `evidence`. `standard` and `mode` are None where nothing was named.

    `plan` is a channel plan's name or file, and limits the search to its standards; with none, all are tried.
    `channel` limits it to one channel of that plan, or of the US. `pfa` is the chance that a window of noise
    gets any name. `start` and `duration` are in seconds.

    Example:
        >>> import workbench
        >>> for window in workbench.identify("recordings/dvbt_multiplex.sigmf-meta", plan="europe"):
        ...     print(window.time_s, window.standard, window.mode)
        0.0 None None
        0.25 DVB-T/T2 8K, guard 1/4, 8 MHz
        0.5 DVB-T/T2 8K, guard 1/4, 8 MHz
    """
    chosen = None if plan is None else channel_plan(plan)
    only = None if channel is None else (chosen or channel_plan()).channel(channel)
    request = OpenRequest(start_s=start, duration_s=duration)
    job_input = input_of(recording, request, None, as_recorded=False)
    return IdentifyJob(job_input, chosen, only, pfa, warn_in_python).results()
