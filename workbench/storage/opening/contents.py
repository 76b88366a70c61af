"""What a reader finds in another program's file."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.packing import Packing

MAX_PIECES = 1_000_000  # chunks or segments in one file
UNREAD = "unread"  # every note about bytes that were left out has this word
_EARLIEST, _LATEST = 3.2e8, 3e10  # 1980 and 2920


@dataclass(frozen=True)
class Change:
    """A retune, a gap or a new rate in mid-file."""

    sample: int
    center: float | None = None
    rate: float | None = None
    time: datetime | None = None
    missing: int = 0  # samples that were lost just before it


@dataclass(kw_only=True)
class Contents:
    """Whatever is None is then looked for in the file's name."""

    layout: Layout
    container: str | None = None  # the format's name, if there is more to it than bare samples
    datatype: str | None = None
    is_converted: bool = False  # the layout is of a copy that the reader made, so no other datatype can suit it
    channels: int = 1
    swap_iq: bool = False
    rate: float | None = None
    center: float | None = None
    time: datetime | None = None
    changes: list[Change] = field(default_factory=list)
    continues_in: Path | None = None
    members: tuple[str, ...] = ()  # the recordings in the file, if there are several
    member: int = 0
    notes: list[str] = field(default_factory=list)
    use_name: bool = True  # false if the reader has weighed the name itself

    def note_unread(self, count: int, where: str) -> None:
        if count > 0:
            self.notes.append(f"Left {count:,} byte(s) {UNREAD} {where}.")


def layout_for(contents: Contents, datatype: str | None) -> Layout:
    """A datatype other than the header's is taken to describe the stored bytes as they are."""
    return contents.layout if datatype in (None, contents.datatype) else replace(contents.layout, packing=Packing.PLAIN)


def from_unix_time(seconds: float) -> datetime | None:
    """Return None unless it is a believable date: many clocks count from when the device was switched on."""
    return datetime.fromtimestamp(seconds, UTC) if _EARLIEST <= seconds < _LATEST else None
