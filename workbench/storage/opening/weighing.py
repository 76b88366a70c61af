"""Sets what a file's name says beside what its header says. The header wins, and the user is told."""

from workbench.storage.metadata.fields import format_timestamp
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.file_names import NameFacts
from workbench.storage.opening.overrides import Overrides
from workbench.units import format_frequency, format_rate

_SAME_CENTRE_HZ = 1000.0  # names are often cut to the kilohertz
_WRAPS_AT_HZ = 2.0**32
_SAME_RATE = 1e-3
_SAME_TIME_S = 60.0


def add_name_facts(contents: Contents, named: NameFacts, overrides: Overrides) -> None:
    notes, taken = contents.notes, []
    if not (contents.datatype or overrides.datatype):
        contents.datatype = named.datatype
        notes += [named.datatype_doubt] if named.datatype_doubt else []
    if contents.container is None:
        contents.channels = named.channels
    if named.center and contents.center and contents.container == "wav":  # whose field for it has 32 bits
        wraps = round((named.center - contents.center) / _WRAPS_AT_HZ)
        if wraps > 0 and abs(contents.center + wraps * _WRAPS_AT_HZ - named.center) <= _SAME_CENTRE_HZ:
            contents.center += wraps * _WRAPS_AT_HZ
    wants_rate = not (contents.rate or overrides.rate)
    wants_center = contents.center is None and overrides.center is None
    if wants_rate or wants_center:
        notes += named.doubts

    if named.rate and wants_rate:
        contents.rate = named.rate
        taken.append(format_rate(named.rate))
    elif named.rate and contents.rate and not overrides.rate and abs(named.rate / contents.rate - 1) > _SAME_RATE:
        notes.append(_disagreement("rate", format_rate(named.rate), format_rate(contents.rate)))

    if named.center is not None and wants_center:
        contents.center = named.center
        taken.append(f"a centre of {format_frequency(named.center)}")
    elif named.center and contents.center and overrides.center is None:
        differ = abs(named.center - contents.center) > _SAME_CENTRE_HZ
        if differ:
            notes.append(_disagreement("centre", format_frequency(named.center), format_frequency(contents.center)))

    if named.time and contents.time is None:
        contents.time = named.time
        taken.append("the time (as this computer's local time)" if named.time_is_local else "the time")
    elif named.time and contents.time and not named.time_is_local:
        differ = abs((named.time - contents.time).total_seconds()) > _SAME_TIME_S
        if differ:
            notes.append(_disagreement("time", format_timestamp(named.time), format_timestamp(contents.time)))

    if taken:
        listed = f"{', '.join(taken[:-1])} and {taken[-1]}" if len(taken) > 1 else taken[0]
        notes.append(f"Took {listed} from the file's name.")


def _disagreement(what: str, named: str, stated: str) -> str:
    return f"The name and the header disagree on the {what}: the name says {named}. Used the header's {stated}."
