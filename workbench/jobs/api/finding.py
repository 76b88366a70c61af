"""`find`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import RecordingError
from workbench.jobs.api.inputs import Reference, Source, input_of, settings_of, warn_in_python
from workbench.jobs.find.batch import SearchedFile, search_files
from workbench.jobs.find.defaults import SEARCH_PFA
from workbench.jobs.find.results import Found, assign_groups, run_search
from workbench.jobs.find.searches import searches_of
from workbench.jobs.opening.for_job import JobInput
from workbench.jobs.opening.many_files import files_in
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.system.process import one_blas_thread
from workbench.progress import unwatched
from workbench.sensing.find.feature import Feature
from workbench.sensing.tuning.settings import Settings, require_valid
from workbench.storage.recording import Recording


def find(
    recording: Source | Iterable[Source],
    settings: Settings | None = None,
    *,
    pfa: float = SEARCH_PFA,
    start: float = 0.0,
    duration: float | None = None,
    noise_ref: Reference | None = None,
    measure: bool = False,
) -> list[Feature]:
    """Return a box for every transmission in the whole span, in order of file and then of time.

    `recording` may be a folder, or a list of recordings and folders. One of many that fails gives a warning.

    Each box has `sample_start`, `sample_count`, `lower_offset_hz`, `upper_offset_hz`, `peak_offset_hz`, `power_dbfs`,
    `snr_db` (in its own band), `statistic`, `standard`, `file`, `group` (shared by those that look alike) and `kind`,
    which is "signal", or "line" for a steady narrow line. `measure` fills in `occupied_hz`, and `symbol_rate_hz` where
    there is one. `pfa` is the chance of finding anything in a whole recording of noise. `statistic` is the paper's T,
    with the t_s, N_d, B_f and hop of `settings`. The rest is as for `detect`.

    Example:
        >>> import workbench
        >>> (box,) = workbench.find("recordings/wireless_microphone.sigmf-meta")
        >>> box.lower_offset_hz < 60e3 < box.upper_offset_hz
        True
    """
    chosen = {} if settings is None else asdict(settings_of(settings))
    given = {name: value for name, value in chosen.items() if name in ("ts", "nd", "bf", "hop")} | {"pfa": pfa}
    request, sources = OpenRequest(start_s=start, duration_s=duration), _many_in(recording)
    with one_blas_thread():
        if sources is None:
            searches = _search_one(recording, request, noise_ref, given, measure)
        else:
            searches = _search_many(sources, request, noise_ref, given, measure)
        assign_groups(searches)
    return [feature for found in searches for feature in found.features]


def _many_in(given: Any) -> list[Source] | None:
    """Return None for one recording, and for what is no recording at all."""
    if isinstance(given, str | os.PathLike):
        return [given] if os.path.isdir(os.path.expanduser(given)) else None  # noqa: PTH111, PTH112 (they never raise)
    if not isinstance(given, Iterable) or isinstance(given, np.ndarray | bytes | Mapping):
        return None
    sources = list(given)
    return sources if all(isinstance(each, Recording | str | os.PathLike) for each in sources) else None


def _name_of(source: Source) -> str | None:
    if not isinstance(source, Recording):
        return os.fspath(source)
    return str(source.path) if source.path.exists() else None  # samples in memory have no file


def _search_one(
    source: Any, request: OpenRequest, noise_ref: Reference | None, given: dict[str, Any], measure: bool
) -> list[Found]:
    jobs = searches_of(input_of(source, request, noise_ref, as_recorded=False), given, warn_in_python)
    searches = [run_search(job, _name_of(source), measure, len(jobs) == 1, unwatched) for job in jobs]
    for caution in (caution for found in searches for caution in found.cautions):
        warn_in_python(caution)
    return searches


def _search_many(
    sources: list[Source], request: OpenRequest, noise_ref: Reference | None, given: dict[str, Any], measure: bool
) -> list[Found]:
    require_valid(**given)
    files, problems, seen = list[SearchedFile](), list[str](), set[Path]()
    for source in sources:
        if isinstance(source, Recording):
            files.append(SearchedFile(_name_of(source) or "", recording=source))
            continue
        paths, errors = files_in([os.path.expanduser(source)])  # noqa: PTH111
        files += [SearchedFile(path) for path in paths if Path(path).absolute() not in seen]
        seen.update(Path(path).absolute() for path in paths)
        problems += map(str, errors)

    def open_file(file: SearchedFile) -> JobInput:
        return input_of(file.recording or file.path, request, noise_ref, as_recorded=False, warn=file.warnings.append)

    for file in search_files(files, open_file, given, measure, unwatched):
        for warning in file.warnings:
            warn_in_python(f"{file.path or 'Samples in memory'}: {warning}")
        problems += [f"{file.path or 'Samples in memory'}: {file.error}"] if file.error else []
    if problems and all(file.error for file in files):
        raise RecordingError(
            problems[0] if len(problems) == 1 else f"All {len(problems)} sources failed. {problems[0]}"
        )
    for problem in problems:
        warn_in_python(problem)
    return [found for file in files for found in file.searches]
