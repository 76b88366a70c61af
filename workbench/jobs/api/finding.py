"""`find`."""

from dataclasses import asdict

from workbench.jobs.api.inputs import Reference, Source, input_of, settings_of, warn_in_python
from workbench.jobs.find.defaults import SEARCH_PFA
from workbench.jobs.find.searches import searches_of
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.system.process import one_blas_thread
from workbench.sensing.find.feature import Feature
from workbench.sensing.tuning.settings import Settings


def find(
    recording: Source,
    settings: Settings | None = None,
    *,
    pfa: float = SEARCH_PFA,
    start: float = 0.0,
    duration: float | None = None,
    noise_ref: Reference | None = None,
) -> list[Feature]:
    """Return a box for every transmission in the whole span, in order of time.

    Each has `sample_start`, `sample_count`, `lower_offset_hz`, `upper_offset_hz`, `peak_offset_hz`, `power_dbfs`,
    `snr_db` (in its own band), `statistic`, `standard` and `kind`, which is "signal", or "line" for a steady narrow
    line. `pfa` is the chance of finding anything in a whole recording of noise. `statistic` is the paper's T, with the
    t_s, N_d, B_f and hop of `settings`. The rest is as for `detect`.

    Example:
        >>> import workbench
        >>> (box,) = workbench.find("recordings/wireless_microphone.sigmf-meta")
        >>> box.lower_offset_hz < 60e3 < box.upper_offset_hz
        True
    """
    chosen = {} if settings is None else asdict(settings_of(settings))
    given = {name: value for name, value in chosen.items() if name in ("ts", "nd", "bf", "hop")} | {"pfa": pfa}
    job_input = input_of(recording, OpenRequest(start_s=start, duration_s=duration), noise_ref, as_recorded=False)
    features = []
    for job in searches_of(job_input, given, warn_in_python):
        with one_blas_thread():
            job.run()
        for caution in job.cautions:
            warn_in_python(caution)
        features += job.features
    return features
