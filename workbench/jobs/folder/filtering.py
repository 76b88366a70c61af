"""Which recordings answer to what is typed."""

import re
from collections.abc import Callable

from workbench.errors import SettingsError
from workbench.jobs.folder.entries import FolderEntry
from workbench.units import has_unit, parse_hertz

_TERM = re.compile(r"[\d.,]+ [kmg]?hz\b|\S+")


def filter_for(text: str) -> Callable[[FolderEntry], bool]:
    """Each word must be in its name, frequency, length or labels. A frequency with a unit may also lie in its span."""
    terms = [(term, _hertz_in(term)) for term in _TERM.findall(" ".join(text.casefold().split()))]

    def answers(entry: FolderEntry) -> bool:
        return all(
            term in entry.words or (hertz is not None and any(low <= hertz <= high for low, high in entry.spans_hz))
            for term, hertz in terms
        )

    return answers


def _hertz_in(term: str) -> float | None:
    try:
        return parse_hertz(term) if has_unit(term) else None
    except SettingsError:
        return None
