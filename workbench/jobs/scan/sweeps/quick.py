"""A sweep that looks at one place in each channel: round the pilot, or in the middle of one that has none."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from statistics import median

from workbench.jobs.scan.looks import LOOK_S, Looks, Taken
from workbench.jobs.scan.results import ChannelResult, SweepFindings
from workbench.jobs.scan.sweeps.levels import Piece, levels_over
from workbench.jobs.scan.sweeps.naming import Namer
from workbench.jobs.scan.sweeps.pilots import (
    SAME_LINE_HZ,
    is_crystal_harmonic,
    pilot_plan,
    reach_hz,
    statistics_near_pilot,
)
from workbench.jobs.scan.sweeps.quick_look import PilotLine, QuickLook
from workbench.jobs.scan.target import Span, Target, joined
from workbench.sensing.detect.theory import predicted_pd, snr_for
from workbench.sensing.spectral.stft import Stft
from workbench.sources.live.detour import Steps
from workbench.sources.live.stream import LiveStream
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import Emitter

# Where to put the pilot in the span. The searches do not overlap, so a spur can be in only one, and
# the channel's lower edge stays clear of DC and the roll-off.
_PLACES_HZ = (-250e3, 180e3, -470e3, 520e3)
_LEVEL_OFFSETS_HZ = 580e3, 760e3  # above the pilot at every place, so that a passband's droop is always the same
_EDGE_OFFSET_HZ, _GUARD_HZ = 250e3, 40e3  # every OFDM standard leaves more than the second free at its edge
_ENERGY_DB = 3.0
_NEIGHBOURHOOD_HZ = 60e6  # the tuner's gain is about even over this
_OFDM_LIMIT_DB = 0
_FAINTEST_SNR = 0.01


class QuickSweep:
    def __init__(self, stream: LiveStream, target: Target, pfa: float) -> None:
        self._stream, self._target, self._pfa_each = stream, target, pfa / len(target.channels)
        self._plan, self._namer = pilot_plan(stream.settings.rate), Namer(target, stream.settings.rate)
        self._places = list(_PLACES_HZ)  # those with no known spur first
        self._droops_db: dict[float, list[float]] = defaultdict(list)  # the passband's own step at each place
        self._results: list[ChannelResult] = []
        self._pieces: list[Piece] = []
        self._searched: list[tuple[float, float]] = []
        bands = 2 * reach_hz(target.spans[-1][1]) / self._plan.settings.bf
        weakest_db = snr_for(lambda snr_db: predicted_pd(self._plan, snr_db, self._pfa_each / bands) ** 2)
        self._pilot_limit = "no station" if weakest_db is None else f"ATSC 1.0 at {weakest_db:.0f} dB"

    def steps(self, looks: Looks) -> Iterator[float | None]:
        """Yield None while waiting, and the share done after each channel."""
        for channel in self._target.channels:
            examine = self._seek_pilot if channel.has_pilot else self._seek_name
            self._results.append((yield from examine(looks, channel)))
            yield len(self._results) / len(self._target.channels)

    def findings(self) -> SweepFindings | None:
        if not self._results:
            return None
        results = tuple(map(self._against_neighbours, self._results))
        return SweepFindings(
            spans=joined(self._searched),
            levels=levels_over(self._target.spans, self._pieces),
            threshold=None,
            channels=results,
            emitters=tuple(emitter for result in results for emitter in result.emitters),
            limit=" or ".join(dict.fromkeys(result.limit for result in results)),
        )

    def _seek_pilot(self, looks: Looks, channel: Channel) -> Steps[ChannelResult]:
        nominal_hz, lines_by_place = channel.pilot_hz, dict[float, list[PilotLine]]()
        band, limit = (channel.lower_hz, channel.upper_hz), f"{self._pilot_limit}, and no microphone"
        pilot = harmonic_hz = None
        for place in list(self._places):
            taken = yield from looks.at(nominal_hz - place, self._plan.window_samples)
            look, statistics = self._spectrum_of(taken), statistics_near_pilot(taken, self._plan, nominal_hz)
            lines = look.lines_near(nominal_hz, reach_hz(nominal_hz), self._plan.dwells, self._pfa_each)
            harmonics = [line for line in lines if is_crystal_harmonic(self._stream, line.peak_hz)]
            harmonic_hz = harmonics[0].peak_hz if harmonics else harmonic_hz
            earlier = [line for seen in lines_by_place.values() for line in seen]
            lines_by_place[place] = lines = [line for line in lines if line not in harmonics]
            # A station stays put when the receiver is retuned; a spur moves with it.
            confirmed = [a for a in lines if any(abs(a.peak_hz - b.peak_hz) < SAME_LINE_HZ for b in earlier)]
            pilot = max(confirmed, key=lambda line: line.excess, default=None)
            if pilot or not lines:
                break
        self._put_spurs_last(lines_by_place, pilot)
        # An OFDM station's continual pilots are lines too, and one may lie where an ATSC 1.0 pilot would.
        if pilot and self._namer.hints_at_ofdm(taken, band):
            standard, inside = yield from self._name_at_both_ends(looks, band)
            if standard:
                result = yield from self._ofdm_result(looks, channel, standard, inside)
                return replace(result, limit=limit)  # weak OFDM, with no line to show, would have been missed
        has_edge = pilot is None and (yield from self._has_edge(looks, look, place, channel))
        self._pieces.append(look.piece(pilot))
        self._searched.append((nominal_hz - reach_hz(nominal_hz), nominal_hz + reach_hz(nominal_hz)))
        return ChannelResult(
            channel=channel,
            verdict="pilot" if pilot else "energy" if has_edge else "none",
            pilot_hz=pilot.peak_hz if pilot else None,
            statistic=float(statistics.max()),
            level_dbfs=10 * math.log10(1e3 * look.density(*_LEVEL_OFFSETS_HZ)),
            harmonic_hz=harmonic_hz,
            time=datetime.now(UTC),
            emitters=(look.station(pilot),) if pilot else (),
            limit=limit,
        )

    def _put_spurs_last(self, lines_by_place: dict[float, list[PilotLine]], pilot: PilotLine | None) -> None:
        for place, lines in lines_by_place.items():
            if any(pilot is None or abs(line.peak_hz - pilot.peak_hz) > self._plan.settings.bf for line in lines):
                self._places.remove(place)
                self._places.append(place)

    def _has_edge(self, looks: Looks, look: QuickLook, place: float, channel: Channel) -> Steps[bool]:
        """A drooping passband has a step too, which is still there when the whole span is inside the channel."""
        droops_db = self._droops_db[place]
        if look.step_db(place) - median(droops_db or [0.0]) <= _ENERGY_DB:
            return False
        inside = self._spectrum_of((yield from looks.at(channel.center_hz, self._plan.window_samples)))
        droops_db.append(inside.step_db(place))
        return look.step_db(place) - median(droops_db) > _ENERGY_DB

    def _spectrum_of(self, taken: Taken) -> QuickLook:
        stft = Stft(self._plan.source_rate, True, self._plan.dwell_samples, "Rectangular", overlaps=False)
        return QuickLook(
            taken.tuned_hz, self._plan.bin_width, stft.mean(taken.samples[: self._plan.window_samples]) + 1e-30
        )

    def _seek_name(self, looks: Looks, channel: Channel) -> Steps[ChannelResult]:
        standard, look = yield from self._name_at_both_ends(looks, (channel.lower_hz, channel.upper_hz))
        return (yield from self._ofdm_result(looks, channel, standard, look))

    def _name_at_both_ends(self, looks: Looks, band: Span) -> Steps[tuple[str | None, QuickLook]]:
        """A name counts only if both looks give it. Return it with the last look."""
        trials = []
        count = max(round(LOOK_S * looks.rate), self._plan.window_samples)
        for end_hz in band:
            piece = self._namer.piece_near(end_hz, band)
            taken = yield from looks.at(sum(piece) / 2, count)
            trials.append(self._namer.name_in(taken, piece, math.sqrt(self._pfa_each)))
            if trials[-1].standard is None:
                break
        standard = trials[-1].standard if trials[0].mode == trials[-1].mode else None
        return standard, self._spectrum_of(taken)

    def _ofdm_result(
        self, looks: Looks, channel: Channel, standard: str | None, look: QuickLook
    ) -> Steps[ChannelResult]:
        band = channel.lower_hz, channel.upper_hz
        self._pieces.append(look.piece())
        self._searched.append((channel.center_hz - SAME_LINE_HZ, channel.center_hz + SAME_LINE_HZ))
        level_dbfs = 10 * math.log10(1e3 * look.density(*_LEVEL_OFFSETS_HZ))
        snr_db = (yield from self._snr_over_guard_band(looks, channel)) if standard else 0.0
        named = Emitter(lower_hz=band[0], upper_hz=band[1], peak_hz=channel.center_hz, snr_db=snr_db, standard=standard)
        return ChannelResult(
            channel=channel,
            verdict="energy" if standard else "none",
            level_dbfs=level_dbfs,
            time=datetime.now(UTC),
            emitters=(named,) if standard else (),
            limit=f"OFDM at {_OFDM_LIMIT_DB} dB, and no microphone",
        )

    def _snr_over_guard_band(self, looks: Looks, channel: Channel) -> Steps[float]:
        """Compare the channel with its empty lower edge. They lie either side of DC, so the droop cancels."""
        look = self._spectrum_of((yield from looks.at(channel.lower_hz + _EDGE_OFFSET_HZ, self._plan.window_samples)))
        place_hz = channel.lower_hz - look.tuned_hz
        noise, inside = (look.density(hertz - _GUARD_HZ, hertz + _GUARD_HZ) for hertz in (place_hz, -place_hz))
        return _snr_db(inside / noise)

    def _against_neighbours(self, result: ChannelResult) -> ChannelResult:
        """At a fixed gain, a channel far louder than the quiet ones near it is occupied, edge or no edge."""
        settings, middle_hz = self._stream.settings, result.channel.center_hz
        near = sorted(r.level_dbfs for r in self._results if abs(r.channel.center_hz - middle_hz) <= _NEIGHBOURHOOD_HZ)
        above_db = result.level_dbfs - near[len(near) // 5]
        if result.verdict == "energy" and result.emitters:
            # Neighbours may all be occupied, and a strong station leaks into its guard band. Each errs low.
            snr_db = max(result.emitters[0].snr_db, _snr_db(10 ** (above_db / 10)))
            return replace(result, emitters=(replace(result.emitters[0], snr_db=snr_db),))
        is_louder = above_db > _ENERGY_DB and settings.gain_db is not None and not settings.agc
        return replace(result, verdict="energy") if result.verdict == "none" and is_louder else result


def _snr_db(level_over_noise: float) -> float:
    return 10 * math.log10(max(_FAINTEST_SNR, level_over_noise - 1))
