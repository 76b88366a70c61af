"""The bursts within one look of a survey, as the finder boxes them."""

from dataclasses import dataclass, replace

from workbench.progress import unwatched
from workbench.sensing.dsp.filters import Samples, read_from
from workbench.sensing.find.joining import Joiner
from workbench.sensing.find.measuring import measure
from workbench.sensing.find.search import begin_search
from workbench.sensing.spectral.stretch import Stretch

_NEAR_END = 0.1  # of its length, for which it may seem off in a fade


@dataclass(frozen=True)
class Burst:
    lower_hz: float
    upper_hz: float
    power: float  # while it is on, less what is there otherwise
    duration_s: float
    share: float  # of the look, for which it is on
    is_cut: bool  # by the start or the end of the look


def bursts_in(samples: Samples, rate: float, pfa: float) -> list[Burst]:
    """Their frequencies are offsets. `pfa` is the chance of any in noise."""
    stretch, bursts = Stretch(read_from(samples), len(samples), rate, is_complex=True), []
    if not (search := begin_search(stretch, pfa, None, unwatched)):
        return []
    for piece in Joiner(search, joins_calls=False).add(search.pieces_in(range(search.frames), unwatched)[0]):
        before, after = piece.area.start, search.frames - piece.area.stop
        cut_ends = sum(frames < _NEAR_END * piece.area.length + 2 for frames in (before, after))
        # A tone may have come or gone with the tuning, as a spur does.
        if cut_ends < 2 and not (cut_ends and piece.is_bare):
            box = measure(stretch, search.receiver, piece)
            power, times = 10 ** (box.power_dbfs / 10), (box.sample_count / rate, box.sample_count / len(samples))
            bursts.append(Burst(box.lower_offset_hz, box.upper_offset_hz, power, *times, is_cut=cut_ends > 0))
    # Each of a train of them adds to the look's mean spectrum.
    return [replace(one, share=sum(each.share for each in bursts if _shares_a_band(one, each))) for one in bursts]


def _shares_a_band(one: Burst, other: Burst) -> bool:
    return one.lower_hz < (other.lower_hz + other.upper_hz) / 2 < one.upper_hz
