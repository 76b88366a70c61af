"""Learns a receiver from a recording's own samples, where steady signals must be told from its passband by shape."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from workbench.sensing.spectral.floor import quiet_level, under_signals
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.lines import LINE_REACH
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Stft, Values
from workbench.sensing.spectral.stretch import SampledParts, Stretch, kurtosis

_WIDEST_SIGNAL = 0.4  # of the span: anything wider that is always there may as well be the passband
_RIPPLE = 2.0  # 3 dB: a filter's passband is flatter than this
_EDGE_WIDTH = 0.08  # of the span: a signal's edge falls by more than any ripple within this
_HUMP_WIDTHS = 0.06, 0.12, 0.25, 0.4, 0.6, 0.8, 0.95  # of the span
_BODY_DEPTH = 10.0  # a hump's width is taken this far under its top
_SEEN_TOP = 0.25  # of a plateau's width. A rounded hump with its top cut off shows less
_OVERLAID, _CARRIED = 1.25, 4.0  # times a hump's own power: what is heard with a steady signal, or a burst, on it
_STOP_BAND = 1e-4  # of the floor's top: under this lie only leakage and rounding, which are not steady
_DEEP_FILTER = 300.0  # 25 dB: a hump round DC with edges this deep is a channel filter, however narrow
_NOISE_KURTOSIS = 1.6  # between that of noise and those of single carriers
_DROP_OUT, _FEWEST_DROP_OUTS = 0.1, 3  # noise never falls 10 dB for a frame, and a stream may start with one gap
_KNOWN_TO_LOOKS = 2000  # enough to know the floor to 2%


def learn_receiver(stretch: Stretch, stft: Stft, parts: SampledParts) -> ReceiverModel:
    """The floor is each bin's level at its quiet times, with the signals that never stop cut off, narrowest first."""
    quiet, floor = _quiet_levels(stft, parts)
    plateau, opened = None, [under_signals(floor, int(share * stft.bins)) for share in _HUMP_WIDTHS]
    for ground, wider_ground in zip(opened, [*opened[1:], opened[-1]], strict=True):
        for hump in runs_of(floor > ground):
            if not _has_steep_sides(floor, hump, stft):
                continue
            peak = hump.start + int(floor[hump].argmax())
            low, high = hump.start + np.flatnonzero(floor[hump] > floor[peak] / _BODY_DEPTH)[[0, -1]] + [0, 1]
            body, power = slice(int(low), int(high)), floor[low:high].sum()
            # A channel filter lies round DC, or for real samples just above it.
            is_centred = abs((low + high) / 2 - stft.dc_bin) < (high - low) * (0.15 if stft.is_complex else 0.7)
            if is_centred and ground[peak] > _RIPPLE * wider_ground[peak]:
                continue  # it may be such a filter's top, whose depth a wider cut will show
            carried = parts.levels[:, body].sum(axis=1).max() / power
            is_filter = is_centred and (floor[peak] > _DEEP_FILTER * ground[peak] or carried > _CARRIED)
            # Its moments say nothing if a steady signal lies on its flat top, and need not if a far stronger one does.
            is_bare_top = (quiet[body] < _OVERLAID * floor[body]) & (_RIPPLE * floor[body] > floor[peak])
            is_overlaid = quiet[body].sum() > _OVERLAID * power and is_bare_top.mean() > _SEEN_TOP
            is_busy = len(runs_of(quiet[body] > _BODY_DEPTH * floor[body])) > 1  # one hump may be its own top
            is_ground = is_overlaid or is_busy or carried > _DEEP_FILTER
            if (
                (is_filter or high - low > _WIDEST_SIGNAL * stft.bins)
                and not _drops_out(parts, power)
                and (is_ground or _is_gaussian(stretch, stft, parts, body))
            ):
                plateau = plateau or body
            else:
                floor[hump] = ground[hump]
    return _model(stretch, stft, parts, floor, plateau)


def with_reference(stretch: Stretch, stft: Stft, parts: SampledParts, known: ReceiverModel) -> ReceiverModel:
    """A reference gives the passband and the spurs outright. Only the gain is taken from the recording."""
    gain = np.quantile(np.median(parts.levels[parts.calm], axis=0) / known.floor, 0.2)
    model = _model(stretch, stft, parts, gain * known.floor, None)
    return replace(model, spurs=np.maximum(model.spurs, gain * ndimage.maximum_filter1d(known.spurs, 3)))


def _model(stretch: Stretch, stft: Stft, parts: SampledParts, floor: Values, plateau: slice | None) -> ReceiverModel:
    floor = np.maximum(floor, _STOP_BAND * floor.max())
    if stft.is_complex:  # the span's two ends leak into each other
        ends = np.r_[:LINE_REACH, -LINE_REACH:0]
        floor[ends] = np.maximum(floor[ends], floor[ends[::-1]])
    least_gain = min(1.0, parts.least / float(np.median(floor[plateau or slice(None)])))
    distance = np.abs(np.arange(stft.bins) - stft.dc_bin)
    beside = parts.levels[:, (distance > LINE_REACH) & (distance <= LINE_REACH + 3)].mean(axis=1, keepdims=True)
    dc_spike = np.maximum(0, np.quantile(parts.levels - beside, 0.4, axis=0)) * (distance <= LINE_REACH)
    if dc_spike[stft.dc_bin] < np.median(beside) - floor[stft.dc_bin]:  # that is the top of a signal
        dc_spike[:] = 0
    return ReceiverModel(stft, floor, dc_spike, parts.dc, parts.unit, stretch.rail, plateau, least_gain)


def _quiet_levels(stft: Stft, parts: SampledParts) -> tuple[Values, Values]:
    """Return it plain, and smoothed by a running median, which takes off lines and noise but keeps edges."""
    calm, pooled = parts.levels[parts.calm], max(3, stft.bins // 128) | 1
    level = quiet_level(ndimage.uniform_filter1d(calm, pooled, mode="nearest"), stft.looks(parts.frames, pooled))
    width = max(7, stft.bins // 32, min(stft.bins // 6, 2 * _KNOWN_TO_LOOKS // (parts.frames * len(calm)))) | 1
    # At the span's ends, "nearest" follows a rise but trusts one bin, and "mirror" does neither.
    smooth = np.maximum(*(ndimage.median_filter(level, width, mode=mode) for mode in ("nearest", "mirror")))
    for gap in runs_of(_BODY_DEPTH * level < smooth):  # between two signals: a passband has such a notch only at DC
        smooth[gap] = smooth[gap] if gap.start <= stft.dc_bin < gap.stop else level[gap]
    return level, smooth


def _has_steep_sides(level: Values, hump: slice, stft: Stft) -> bool:
    """A passband's ripples and its tilted top have not. The span's end may cut one side of a narrow signal off."""
    run = max(2, int(_EDGE_WIDTH * stft.bins))
    around = np.pad(level[max(0, hump.start - 1) : hump.stop + 1], run, "edge")
    steps = around[run:] / around[:-run]
    is_cut_off = hump.stop == stft.bins or (hump.start == 0 and stft.is_complex)
    if is_cut_off and hump.stop - hump.start < _WIDEST_SIGNAL / 2 * stft.bins:
        return bool(max(steps.max(), 1 / steps.min()) > _RIPPLE**2)
    return bool((steps.max() > _RIPPLE or hump.start == stft.dc_bin) and steps.min() < 1 / _RIPPLE)


def _drops_out(parts: SampledParts, power: float) -> bool:
    return bool(np.count_nonzero(parts.lowest_totals < _DROP_OUT * power) >= _FEWEST_DROP_OUTS)


def _is_gaussian(stretch: Stretch, stft: Stft, parts: SampledParts, body: slice) -> bool:
    """Whether a band has the fourth moment of noise at its quietest times."""
    heard = parts.levels[:, body].sum(axis=1)
    band = stft.offset_hz(body.start), stft.offset_hz(body.stop)
    count, starts = min(stft.samples_in(parts.frames), 1 << 15), np.array(parts.starts)[np.argsort(heard)[:8]].tolist()
    return bool(
        np.median([kurtosis(stretch, parts.dc, parts.unit, band, range(at, at + count)) for at in starts])
        > _NOISE_KURTOSIS
    )
