"""Stretches of the dial, as pairs of hertz."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

Span = tuple[float, float]

_SAME_EDGE_HZ = 1.0


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Return them rising and apart."""
    result: list[Span] = []
    for lower_hz, upper_hz in sorted(spans):
        if result and lower_hz <= result[-1][1] + _SAME_EDGE_HZ:
            result[-1] = result[-1][0], max(result[-1][1], upper_hz)
        else:
            result.append((lower_hz, upper_hz))
    return tuple(result)


def overlaps(band: Span, others: Sequence[Span]) -> bool:
    return any(lower < band[1] and band[0] < upper for lower, upper in others)


def widened(spans: Iterable[Span], by_hz: float) -> list[Span]:
    return [(lower - by_hz, upper + by_hz) for lower, upper in spans]


def without(spans: Iterable[Span], taken: Iterable[Span]) -> list[Span]:
    """Return what is left of the spans, rising and apart."""
    cuts, left = joined(taken), []
    lowers, uppers = [lower for lower, _ in cuts], [upper for _, upper in cuts]
    for lower_hz, upper_hz in joined(spans):
        within = slice(bisect_right(uppers, lower_hz), bisect_left(lowers, upper_hz))
        pieces = zip([lower_hz, *uppers[within]], [*lowers[within], upper_hz], strict=True)
        left += [(low, high) for low, high in pieces if low < high]
    return left


def shared_by(spans: Sequence[Span], others: Iterable[Span]) -> list[Span]:
    return without(spans, without(spans, others))


def width_of(spans: Iterable[Span]) -> float:
    return sum(upper - lower for lower, upper in spans)
