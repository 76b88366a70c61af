"""What is new since an earlier scan, and what has landed on a chosen frequency."""

from collections.abc import Sequence

from workbench.jobs.whitespace.digest import Digest, measured_in
from workbench.jobs.whitespace.gaps import HALF_WIDTH_HZ
from workbench.sensing.identify.standards import ATSC_1
from workbench.sensing.scan.spans import Span, overlaps, shared_by, widened, width_of, without
from workbench.storage.scan.sweep import BROADCAST_HZ, STEP_HZ, Alert, Emitter, Sweep

_SAME_WITHIN_HZ = 50e3  # of its edges: two receivers' crystals differ by about this at 500 MHz


class Baseline:
    def __init__(self, digest: Digest) -> None:
        self.name, self.has_imports = ", ".join(each.path.name for each in digest.files), bool(digest.imports)
        signals, self._measured = digest.signals, measured_in(digest.spectra.peak)
        stations = [each.latest for each in digest.summary.channels if each.has_station]
        self._wide = [each.band_hz for each in signals if each.is_broadcast]
        self._wide += [(each.lower_hz, each.upper_hz) for each in stations]
        # A station that fades may show as no more than its pilot.
        narrow = [each.band_hz for each in signals if not each.is_broadcast]
        pilots = [(each.peak_hz, each.peak_hz) for each in signals if _has_pilot(each)]
        self._narrow = widened(narrow + pilots, _SAME_WITHIN_HZ)

    def lacks(self, emitter: Emitter) -> bool:
        """A microphone on top of a known station is new, and so is a station on top of a known microphone."""
        if emitter.is_broadcast and 2 * width_of(shared_by([emitter.band_hz], self._wide)) > width_of(
            [emitter.band_hz]
        ):
            return False
        is_known_by_its_peak = not emitter.is_broadcast or _has_pilot(emitter)
        return not (is_known_by_its_peak and overlaps((emitter.peak_hz, emitter.peak_hz), self._narrow))

    def unmeasured_in(self, spans: Sequence[Span]) -> list[Span]:
        return without(spans, widened(self._measured, STEP_HZ))


class Lookout:
    """Raises an alert when something appears, and not again while it stays. Its attributes may be set at any time."""

    def __init__(self, baseline: Baseline | None = None) -> None:
        self.baseline = baseline
        self.chosen_hz: Sequence[float] = ()
        self._standing: list[Alert] = []

    def start_over(self) -> None:
        self._standing = []

    def alerts_in(self, sweep: Sweep) -> tuple[Alert, ...]:
        baseline, present, before = self.baseline, [], self._standing
        for each in sweep.emitters:
            hit = [hz for hz in self.chosen_hz if overlaps((hz - HALF_WIDTH_HZ, hz + HALF_WIDTH_HZ), [each.band_hz])]
            reasons: Sequence[float | None] = hit or ([None] if baseline and baseline.lacks(each) else [])
            present += [Alert(sweep.time.timestamp(), *each.band_hz, each.peak_hz, each.standard, hz) for hz in reasons]
        self._standing = present
        return tuple(alert for alert in present if not any(_is_same(alert, earlier) for earlier in before))


def _has_pilot(emitter: Emitter) -> bool:
    """Any other broadcast's peak is its middle."""
    return emitter.standard == ATSC_1


def _is_same(alert: Alert, earlier: Alert) -> bool:
    is_there = earlier.lower_hz - _SAME_WITHIN_HZ < alert.peak_hz < earlier.upper_hz + _SAME_WITHIN_HZ
    is_wide, was_wide = (each.upper_hz - each.lower_hz > BROADCAST_HZ for each in (alert, earlier))
    return is_there and (alert.chosen_hz, is_wide) == (earlier.chosen_hz, was_wide)
