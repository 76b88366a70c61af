"""`detect`, `events`, `matrices` and `threshold`."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.jobs.api.inputs import PlanName, Reference, Source, input_of, settings_of, warn_in_python
from workbench.jobs.detect.events import Event
from workbench.jobs.detect.job import DetectJob, jobs_for
from workbench.jobs.detect.moment import moment_at
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.walk import DecisionWalk
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.decision import Decision
from workbench.sensing.registry import algorithm_named
from workbench.sensing.steps import covariance
from workbench.sensing.tuning.plan import make_plan
from workbench.sensing.tuning.settings import Settings, require_finite
from workbench.sources.channels import DEFAULT_PLAN, channel_plan

_LEAD_DECISIONS = 200  # after which presence has all but forgotten where it began


def detect(
    recording: Source,
    settings: Settings | None = None,
    *,
    frequency: float | None = None,
    offset: float | None = None,
    channel: int | str | None = None,
    plan: PlanName | None = None,
    start: float = 0.0,
    duration: float | None = None,
    noise_ref: Reference | None = None,
    self_calibrate: bool = False,
) -> Iterator[Decision]:
    """Yield every decision on a recording or a path, in order and in constant memory.

    Watch one of `frequency` (Hz), `offset` (Hz from the centre) or a `channel`. With none, a band is chosen, and a
    warning says which. `plan` is a channel plan's name or file, and "us" if not given. An OFDM channel sets those of
    t_s, N_d and B_f that are at their defaults. `start` and `duration` are in seconds.
    `noise_ref` is the receiver's own noise: a path, a Recording or an array. Without one, `self_calibrate` has the
    recording learn it from the times when the band is quiet, and a warning says what was learnt.
    Settings that cannot work raise SettingsError at once; doubts are issued as WorkbenchWarning.

    Example:
        >>> import workbench
        >>> decisions = list(workbench.detect("recordings/weak_pilot.sigmf-meta", channel=20))
        >>> len(decisions), sum(each.detected for each in decisions)
        (53, 29)
    """
    request = _request(settings, frequency, offset, channel, plan, self_calibrate)
    return chain.from_iterable(_jobs(recording, replace(request, start_s=start, duration_s=duration), noise_ref))


def events(
    recording: Source,
    settings: Settings | None = None,
    *,
    frequency: float | None = None,
    offset: float | None = None,
    channel: int | str | None = None,
    plan: PlanName | None = None,
    start: float = 0.0,
    duration: float | None = None,
    noise_ref: Reference | None = None,
    self_calibrate: bool = False,
) -> Iterator[Event]:
    """Yield each transmission in the watched band. The arguments are those of `detect`.

    Each has `sample_start`, `sample_count`, `time_s`, `duration_s`, `peak_offset_hz`, `snr_db` (were its line an ATSC
    pilot), `line_db` (over the noise in one bin), `statistic` (the highest T) and `steady` (it was never seen to come
    on, so it may be a spur).

    Example:
        >>> import workbench
        >>> for event in workbench.events("recordings/weak_pilot.sigmf-meta", channel=20):
        ...     print(f"from {event.time_s:.2f} s for {event.duration_s:.2f} s at {event.snr_db:.0f} dB")
        from 0.45 s for 0.75 s at -22 dB
    """
    request = _request(settings, frequency, offset, channel, plan, self_calibrate)
    jobs = _jobs(recording, replace(request, start_s=start, duration_s=duration), noise_ref)
    return chain.from_iterable(job.events() for job in jobs)


@dataclass(frozen=True, kw_only=True, eq=False)
class Matrices:
    partial: NDArray[np.float64] = field(repr=False)
    covariance: NDArray[np.float64] = field(repr=False)
    offsets_hz: NDArray[np.float64] = field(repr=False)
    decision: Decision


def matrices(
    recording: Source,
    settings: Settings | None = None,
    *,
    time_s: float,
    frequency: float | None = None,
    offset: float | None = None,
    channel: int | str | None = None,
    plan: PlanName | None = None,
    noise_ref: Reference | None = None,
    self_calibrate: bool = False,
) -> Matrices:
    """Return the paper's matrices for the last window that begins at or before `time_s`.

    The other arguments are those of `detect`. The result has:
        partial: M, bins by dwells, in which a full-scale tone reads 1. Under a reference it is flattened, and the
            rows of spurs are zero.
        covariance: C, dwells by dwells, unscaled.
        offsets_hz: each of M's rows, from the source's centre.
        decision: the Decision on that window.

    Example:
        >>> import workbench
        >>> result = workbench.matrices("recordings/weak_pilot.sigmf-meta", time_s=0.8, channel=20)
        >>> result.partial.shape
        (41, 30)
        >>> print(f"{result.covariance.sum() / result.covariance.trace():.3f} {result.decision.statistic:.3f}")
        2.110 2.110
    """
    require_finite("The time", time_s)
    jobs = _jobs(recording, _request(settings, frequency, offset, channel, plan, self_calibrate), noise_ref)
    job = next((each for each in reversed(jobs) if each.timeline.time_of(each.timeline.start) <= time_s), jobs[0])
    timeline, hop = job.timeline, job.plan.hop_samples
    sample = round((time_s - timeline.time_shift_s) * timeline.sample_rate)
    if not timeline.start <= sample < timeline.stop:
        raise SettingsError(
            f"The time must be from 0 to under {jobs[-1].timeline.time_of(jobs[-1].timeline.stop):g} s."
        )
    cutter = SegmentCutter(timeline, timeline.segment_at(sample), job.plan, job.watch)
    start = cutter.start_of(min((sample - cutter.segment.start) // hop, cutter.numbers[-1]))
    moment = moment_at(cutter, start + job.plan.window_samples / 2)
    assert moment is not None
    lead = _LEAD_DECISIONS * max(hop, job.plan.window_samples)
    walk = DecisionWalk(job.plan, job.watch, max(cutter.segment.start, start - lead))
    present = [each.present for step in walk.advance(timeline, start + 1) for each in step.decisions][-1]
    return Matrices(
        partial=moment.partial,
        covariance=covariance(moment.partial[moment.usable_bins]),
        offsets_hz=moment.offsets_hz,
        decision=replace(moment.decision, present=present, time_s=timeline.time_of(start)),
    )


def threshold(sample_rate: float, settings: Settings | None = None) -> float:
    """Return γ for complex samples at this rate, with no noise reference. The rate settles N, and so K.

    Example:
        >>> import workbench
        >>> round(workbench.threshold(2.152e6), 3)
        1.297
        >>> round(workbench.threshold(2.152e6, workbench.Settings(threshold="paper", alpha_w=0.32)), 2)
        10.56
    """
    plan = make_plan(settings_of(settings), sample_rate)
    return algorithm_named(plan.settings.detector)(plan, True, None).threshold()


def _request(
    settings: Settings | None,
    frequency: float | None,
    offset: float | None,
    channel: int | str | None,
    plan: PlanName | None,
    self_calibrate: bool,
) -> OpenRequest:
    chosen = None if plan is None else channel_plan(plan)
    given = {} if settings is None else asdict(settings_of(settings))
    if chosen and chosen.key != DEFAULT_PLAN:  # leave the channel free to set these
        untouched = [name for name in ("ts", "nd", "bf") if given.get(name) == getattr(Settings(), name)]
        given = {name: value for name, value in given.items() if name not in untouched}
    watch = WatchedFrequency.choose(frequency, offset, channel, chosen)
    return OpenRequest(watch=watch, given=given, plan=chosen, self_calibrate=bool(self_calibrate) or None)


def _jobs(recording: Source, request: OpenRequest, noise_ref: Reference | None) -> list[DetectJob]:
    jobs = jobs_for(input_of(recording, request, noise_ref), warn_in_python)
    if jobs[0].watch_reason:
        warn_in_python(
            f"Watching {jobs[0].watching}: {jobs[0].watch_reason}. Choose with frequency, offset or channel."
        )
    return jobs
