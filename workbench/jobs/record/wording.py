"""What the command and the window both say of a recording."""

from workbench.jobs.record.recorder import Recorder
from workbench.storage.record.notes import NOT_ANALYSED
from workbench.units import format_bytes, format_seconds


def files_of(recorder: Recorder) -> str:
    first, *others = recorder.paths
    return f"{first} and {len(others):,} more" if len(others) > 1 else " and ".join(map(str, recorder.paths))


def limit_reached(recorder: Recorder) -> str:
    return f"Recording stopped at the limit of {format_bytes(recorder.most_bytes or 0)}."


def fell_behind(unsearched_s: float) -> str:
    kept = f'{format_seconds(unsearched_s, 3)} were kept unsearched, and marked "{NOT_ANALYSED}"'
    return f"The search fell behind, so {kept}. A lower rate would help."
