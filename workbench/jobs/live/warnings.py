"""What a user should know about a live stream, in the words that the commands and the window share."""

from workbench.sources.live.stream import LiveStream
from workbench.units import format_hertz, format_rate


def receiver_cautions(stream: LiveStream, watched_offset_hz: float = 0.0) -> list[str]:
    if (hardware := stream.hardware) is None:
        return []
    settings, lossless, cautions = stream.settings, hardware.tuner.lossless_rate, []
    if lossless and settings.rate > lossless:
        cautions.append(f"Dongles lose samples above {format_rate(lossless)}, and cannot tell when they do.")
    if settings.span_hz < min(settings.rate, 2 * abs(watched_offset_hz)):
        cautions.append(
            f"The watched band lies outside the receiver's analogue filter, which is {format_hertz(settings.span_hz)} "
            "wide, so a signal there is not seen. Widen the filter, or move the centre."
        )
    return [*cautions, *hardware.cautions]


def loss_warnings(stream: LiveStream) -> list[str]:
    warnings = [f"The source lost about {stream.lost_samples:,} samples."] if stream.lost_samples else []
    if doubted := stream.intake.doubted_samples:
        warnings.append(
            f"The samples came too slowly, and up to {doubted:,} may have been lost without a trace. "
            "Use a lower rate or a faster link."
        )
    return warnings
