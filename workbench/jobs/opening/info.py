"""What a recording says about itself."""

from typing import Any

from workbench.storage.metadata import fields
from workbench.storage.recording import Recording


def describe(recording: Recording) -> dict[str, Any]:
    """Return the facts that `info --json` prints, with None for what is unknown."""
    count, rate, began = recording.sample_count, recording.sample_rate, recording.captures[0].time
    return {
        "datatype": recording.datatype,
        "likely_datatype": recording.likely_datatype,
        "sample_rate": rate,
        "sample_count": count,
        "duration_s": recording.duration_s,
        "channels": recording.channels,
        "center_hz": recording.center_hz,
        "datetime": began and fields.format_timestamp(began),
        "captures": len(recording.captures),
        "annotations": recording.annotation_count,
        "recordings": list(recording.members) or None,
        "description": recording.global_text("core:description") or None,
    }
