"""Offers to read a recording as the datatype that its bytes seem to have, and then to say so in its metadata."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from workbench.gui.models.workspace import Workspace
from workbench.jobs.opening.for_window import Opened

Offer = tuple[str, tuple[str, Callable[[], object]]]  # what to say, and a button


def offer_for(opened: Opened, workspace: Workspace, save: Callable[[], object]) -> Offer | None:
    if (recording := opened.recording) is None:
        return None
    if likely := recording.likely_datatype:
        request = replace(opened.request, overrides=replace(opened.request.overrides, datatype=likely), mends=True)
        doubt = f"The bytes look like {likely}, but were read as {recording.datatype}, so what shows may be nonsense."
        return doubt, (f"Reopen as {likely}", partial(workspace.open, request))
    if opened.request.mends and recording.metadata and opened.request.overrides.datatype:
        return f"It is now read as {recording.datatype}, which its label does not say.", ("Mend the metadata", save)
    return None
