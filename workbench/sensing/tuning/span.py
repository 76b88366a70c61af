"""Whether the watched band, the paper's f_c ± B_f, lies in a usable part of the receiver's span."""

from workbench.errors import SettingsError
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.settings import require_finite
from workbench.units import format_frequency, format_hertz, format_offset, round_significant

FLAT_SHARE = 0.8  # of the span; receivers' anti-alias filters roll off beyond it
_DC_GUARD_BINS = 2


def span_of(sample_rate: float, is_complex: bool) -> tuple[float, float]:
    """Return the offsets that a source covers. Real samples have no negative frequencies of their own."""
    return (-sample_rate / 2 if is_complex else 0.0), sample_rate / 2


def require_band(plan: Plan, offset_hz: float, is_complex: bool, center_hz: float | None = None) -> None:
    require_finite("The watched frequency", offset_hz)
    low, high = span_of(plan.source_rate, is_complex)
    bf = plan.settings.bf
    if low + bf <= offset_hz <= high - bf:
        return

    def place(offset: float) -> str:
        return format_frequency(center_hz + offset) if center_hz else format_offset(offset)

    remedies = []
    if low + bf <= high - bf:
        remedies.append(f"watch from {place(low + bf)} to {place(high - bf)}")
    if (room := min(offset_hz - low, high - offset_hz)) >= plan.bin_width or not remedies:
        widest = room if room >= plan.bin_width else (high - low) / 2
        remedies.append(f"use B_f ≤ {format_hertz(round_significant(widest, 3, -1))}")
    remedy = ", or ".join(remedies)
    raise SettingsError(
        f"The band {place(offset_hz)} ± {format_hertz(bf)} reaches outside the source, which covers "
        f"{place(low)} to {place(high)}. {remedy[0].upper()}{remedy[1:]}."
    )


def band_warnings(plan: Plan, offset_hz: float) -> list[str]:
    warnings = []
    if abs(offset_hz) <= (plan.half_bins + _DC_GUARD_BINS) * plan.bin_width:
        warnings.append("The band covers the receiver's DC, whose spike reads as a signal. Move the band off it.")
    if abs(offset_hz) + plan.settings.bf > FLAT_SHARE * plan.source_rate / 2:
        warnings.append("The band is at the passband's edge, whose slope can read as a signal.")
    return warnings
