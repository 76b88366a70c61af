"""What the user says about a file. It wins over what the file says."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Overrides:
    rate: float | None = None
    center: float | None = None
    datatype: str | None = None
    member: str | None = None  # of an archive or a collection
    channel: int | None = None
    swap_iq: bool | None = None
    join: bool = False  # read on into the files that continue this one
    follow_links: bool = False  # to data in another folder
    force_samples: bool = False  # whatever the file seems to be
