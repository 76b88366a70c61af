"""Chooses one of the recordings in an archive or a collection."""

from pathlib import PurePosixPath

from workbench.errors import SettingsError


def choose_member(names: list[str], wanted: str | None) -> tuple[int, list[str]]:
    """Return the index of the wanted recording, and a note if there was a choice that nobody made."""
    listing = ", ".join([*names[:8], "…"] if len(names) > 8 else names)
    if wanted is None:
        note = f"Reading the first of {len(names)} recordings ({listing}); choose with --recording."
        return 0, [note] if len(names) > 1 else []
    for spellings in names, [PurePosixPath(name).name for name in names], list(map(str, range(len(names)))):
        if wanted in spellings:
            return spellings.index(wanted), []
    raise SettingsError(f"There is no recording {wanted!r} in it. It holds: {listing}.")
