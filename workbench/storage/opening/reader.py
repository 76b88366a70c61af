"""What the reader of one file format provides."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from workbench.progress import Checkpoint
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording
from workbench.storage.samples.dataset import Layout


@dataclass(frozen=True)
class Candidate:
    """A path that is being opened."""

    path: Path
    head: bytes  # the file's first bytes; none if there is no such file
    overrides: Overrides
    checkpoint: Checkpoint
    #: For SigMF metadata that describes other files: what their own readers find, and those files as one.
    #: Each is also given the metadata's datatype.
    contents_of: Callable[[Path, str], Contents]
    layout_of_parts: Callable[[list[Path], str], Layout]


@dataclass(frozen=True, kw_only=True)
class Reader:
    """SigMF's readers build the Recording. Any other says what the file holds, and `foreign` does the rest."""

    read: Callable[[Candidate], Recording | Contents]
    recognises: Callable[[Candidate], bool] = lambda _: False  # by its content, or that of a file beside it
    suffixes: tuple[str, ...] = ()  # in lower case; these decide only if no reader recognises the file
    main_file: Callable[[Path], Path | None] = lambda _: None  # what to open when a companion file was chosen
    is_sigmf: bool = False
