"""Searches a whole recording, in time and frequency, and boxes each transmission."""

import math
from dataclasses import replace

from workbench.errors import SettingsError
from workbench.jobs.base.forked import SharedFlag
from workbench.jobs.base.parallel import cores, in_order_with_progress
from workbench.jobs.find.broadcasts import broadcasts_in
from workbench.jobs.find.describing import described
from workbench.jobs.tuning.cautions import CLIPPING, noting_clipping
from workbench.progress import Checkpoint, part_of, unwatched
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.joining import Joiner
from workbench.sensing.find.measuring import measure
from workbench.sensing.find.search import FEWEST_SAMPLES, MARGIN_FRAMES, StretchSearch, begin_search
from workbench.sensing.spectral.receiver import USABLE_SHARE
from workbench.sensing.spectral.stretch import Stretch
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.span import span_of
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.units import format_offset, format_seconds

_MOST_THREADS = 4  # each holds a sheet
_PREFIX_TELLS_UP_TO_DB = 9.0  # above this, an echo would make the SNR that a prefix gives level off
_NAMES_SHARE = 0.1  # of the P_FA
_PREPARING_SAMPLES = 1 << 23  # learning the receiver and asking for names take as long as searching this many


class FindJob:
    """The plan's P_FA is the chance of finding anything at all in a recording of noise."""

    def __init__(self, timeline: Timeline, plan: Plan, threads: int | None = None, may_fork: bool = False) -> None:
        if (longest := max(segment.length for segment in timeline.segments)) < FEWEST_SAMPLES:
            raise SettingsError(f"A search needs {FEWEST_SAMPLES} unbroken samples, and there are only {longest}.")
        self.timeline, self.plan = timeline, plan
        self.threads, self.may_fork = min(threads or cores(), _MOST_THREADS), may_fork
        self._samples = sum(segment.length for segment in timeline.segments)
        self._finished: list[Feature] = []
        self._clipping = SharedFlag()
        self._unsearched, self._hides_the_noise = 0, False  # in samples; and whether a strong broadcast does
        self._plateau_hz: tuple[float, float] | None = None

    @property
    def features(self) -> list[Feature]:
        """Those that have ended so far, in order. Any thread may ask."""
        return sorted(self._finished[:], key=lambda feature: (feature.sample_start, feature.peak_offset_hz))

    @property
    def cautions(self) -> list[str]:
        cautions = [CLIPPING] if self._clipping else []
        if self._plateau_hz:
            lower, upper = (format_offset(float(f"{hertz:.2g}")) for hertz in self._plateau_hz)
            cautions.append(
                f"The steady plateau from {lower} to {upper} was taken for the floor, as noise through a filter. "
                "If it is a signal, it has no box."
            )
        if self._hides_the_noise:
            cautions.append("A broadcast fills the span throughout and hides the noise, so its SNR may be higher.")
        if self._unsearched:
            seconds = format_seconds(self._unsearched / self.timeline.sample_rate, 2)
            cautions.append(f"{seconds} of silence, NaN or very short captures could not be searched.")
        return cautions

    def run(self, checkpoint: Checkpoint = unwatched) -> None:
        done = 0
        for segment in self.timeline.segments:
            self._search(segment, part_of(checkpoint, done / self._samples, (done + segment.length) / self._samples))
            done += segment.length

    def _search(self, segment: Segment, checkpoint: Checkpoint) -> None:
        pfa = self.plan.settings.pfa * segment.length / self._samples
        prepared = _PREPARING_SAMPLES / (_PREPARING_SAMPLES + segment.length)
        start, stretch = stretch_of(noting_clipping(self.timeline, self._clipping), segment)
        search = begin_search(
            stretch, pfa * (1 - _NAMES_SHARE), self.plan.reference, part_of(checkpoint, 0, prepared / 2)
        )
        if search is None:
            self._unsearched += stretch.length
            return
        named = broadcasts_in(search, segment.center_hz, pfa * _NAMES_SHARE, lambda *_: checkpoint(prepared / 2, 1))
        self._note_plateau(search, named)
        self._hides_the_noise |= any(_hides_the_noise(each, stretch) for each in named)
        search = search.with_broadcasts(named)
        self._finished += [described(each, self.timeline, self.plan, start) for each in named]
        joiner, sheets = Joiner(search), search.sheets()
        searching = part_of(checkpoint, prepared, 1)
        results = in_order_with_progress(search.pieces_in, sheets, self.threads, searching, self.may_fork)
        for done, (pieces, unsearched) in enumerate(results, start=1):
            self._unsearched += unsearched
            searched_to = sheets[done].start - MARGIN_FRAMES if done < len(sheets) else math.inf
            for piece in joiner.add(pieces, searched_to):
                feature = measure(stretch, search.receiver, piece)
                self._finished.append(described(feature, self.timeline, self.plan, start))

    def _note_plateau(self, search: StretchSearch, named: list[Feature]) -> None:
        bins = search.receiver.plateau
        widest = USABLE_SHARE * search.receiver.stft.bins  # or it is any receiver's roll-off
        if bins and bins.stop - bins.start < widest:
            lower, upper = (search.receiver.stft.offset_hz(place) for place in (bins.start, bins.stop))
            if not any(each.lower_offset_hz < (lower + upper) / 2 < each.upper_offset_hz for each in named):
                self._plateau_hz = self._plateau_hz or (lower, upper)


def _hides_the_noise(broadcast: Feature, stretch: Stretch) -> bool:
    low, high = span_of(stretch.rate, stretch.is_complex)
    fills_the_span = broadcast.upper_offset_hz - broadcast.lower_offset_hz > USABLE_SHARE * (high - low)
    return fills_the_span and broadcast.sample_count == stretch.length and broadcast.snr_db > _PREFIX_TELLS_UP_TO_DB


def stretch_of(timeline: Timeline, segment: Segment) -> tuple[int, Stretch]:
    """Return its first sample too. A live source no longer holds its oldest."""
    start = min(max(segment.start, timeline.start), segment.stop)
    read, stored_as = timeline.reader(replace(segment, start=start)), timeline.format
    return start, Stretch(read, segment.stop - start, timeline.sample_rate, stored_as.is_complex, stored_as.rail)
