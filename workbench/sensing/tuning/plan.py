"""Settings resolved for one sample rate.

N = 2^⌊log₂(F_s t_s)⌋ is from the paper's Section IV-B, and K = ⌊N B_f / F_s⌋ from its Section II, step 4.
"""

import math
from dataclasses import dataclass, replace

from workbench.errors import SettingsError
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.tuning.settings import Settings, require_sample_rate
from workbench.units import format_hertz, format_rate, format_seconds, round_significant

PAPER_RATE = 2.152e6
MAX_DWELL_SAMPLES = 1 << 24
MAX_MATRIX_CELLS = 1 << 22
_ROUNDING_GUARD = 1 + 1e-9


@dataclass(frozen=True)
class Plan:
    settings: Settings
    source_rate: float
    decimation: int  # D
    fft_size: int  # N
    half_bins: int  # K
    reference: NoiseReference | None = None

    def band_only(self) -> "Plan":
        """Return it without what the front end ignores, as a key for what the front end made."""
        band = Settings(ts=self.dwell_samples / self.source_rate, bf=self.half_bins * self.bin_width)
        return replace(self, settings=band, reference=None)

    @property
    def bins(self) -> int:
        return 2 * self.half_bins + 1

    @property
    def dwells(self) -> int:
        return int(self.settings.nd)

    @property
    def hop(self) -> int:
        return int(self.settings.hop or self.settings.nd)

    @property
    def stride(self) -> int:
        """Presence counts one window in this many, so that none overlap."""
        return -(-self.dwells // self.hop)

    @property
    def dwell_samples(self) -> int:
        return self.fft_size * self.decimation

    @property
    def window_samples(self) -> int:
        return self.dwell_samples * self.dwells

    @property
    def hop_samples(self) -> int:
        return self.dwell_samples * self.hop

    @property
    def bin_width(self) -> float:
        return self.source_rate / self.dwell_samples

    @property
    def sensing_time(self) -> float:
        return self.window_samples / self.source_rate

    def decisions_in(self, sample_count: int) -> int:
        return max(0, (sample_count - self.window_samples) // self.hop_samples + 1)


def decimation_for(source_rate: float) -> int:
    return max(1, round(source_rate / PAPER_RATE))


def dwell_samples_for(ts: float, source_rate: float) -> int:
    """Return N × D, the source samples in one dwell."""
    decimation = decimation_for(source_rate)
    return decimation << max(0, math.floor(math.log2(source_rate / decimation * ts * _ROUNDING_GUARD)))


def ts_for(dwell_samples: int, source_rate: float) -> float:
    """Return a short-to-type t_s that gives dwells of this many source samples."""
    return round_significant(dwell_samples / source_rate, 2, +1)


def make_plan(settings: Settings, source_rate: float, reference: NoiseReference | None = None) -> Plan:
    require_sample_rate(source_rate)
    decimation = decimation_for(source_rate)
    dwell_samples = dwell_samples_for(settings.ts, source_rate)
    bin_width = source_rate / dwell_samples
    half_bins = math.floor(settings.bf / bin_width * _ROUNDING_GUARD)
    rate = source_rate / decimation

    def ts_text(log2_fft_size: float) -> str:
        return format_seconds(ts_for(decimation << max(2, int(log2_fft_size)), source_rate))

    if settings.bf * _ROUNDING_GUARD >= rate / 2:
        raise SettingsError(
            f"B_f = {format_hertz(settings.bf)} is too wide for the detector's {format_rate(rate)}. "
            f"Use a B_f under {format_hertz(round_significant(rate / 2, 3, -1))}, such as "
            f"{format_hertz(round_significant(rate / 10, 1, -1))}."
        )
    if half_bins < 1:
        longer = ts_text(math.ceil(math.log2(rate / settings.bf)))
        wider = f", or B_f ≥ {format_hertz(round_significant(bin_width, 3, +1))}"
        raise SettingsError(
            f"K is 0: B_f = {format_hertz(settings.bf)} is less than one bin of {format_hertz(bin_width)}. "
            f"Use t_s ≥ {longer}{wider if bin_width < rate / 2 else ''}."
        )
    if dwell_samples > MAX_DWELL_SAMPLES:
        shorter = ts_text(math.log2(MAX_DWELL_SAMPLES / decimation))
        raise SettingsError(
            f"A dwell of {dwell_samples:,} samples is past the limit of {MAX_DWELL_SAMPLES:,}. Use t_s ≤ {shorter}."
        )
    if (cells := (2 * half_bins + 1) * settings.nd) > MAX_MATRIX_CELLS:
        raise SettingsError(
            f"M would have {cells:,} cells, past the limit of {MAX_MATRIX_CELLS:,}. "
            f"Divide t_s, N_d or B_f by {1 << (cells // MAX_MATRIX_CELLS).bit_length()}."
        )
    return Plan(settings, source_rate, decimation, dwell_samples // decimation, half_bins, reference)


def require_length(plan: Plan, sample_count: int) -> None:
    """Refuse a stretch that is shorter than one decision, naming settings that would fit."""
    if sample_count >= plan.window_samples:
        return
    remedies = []
    if (dwells := sample_count // plan.dwell_samples) >= 2:
        remedies.append(f"N_d ≤ {dwells}")
    for halvings in range(1, plan.half_bins.bit_length()):
        dwell_samples = plan.dwell_samples >> halvings
        dwells = min(plan.dwells, sample_count // dwell_samples)
        if dwells >= min(plan.dwells, 8) or (dwells >= 2 and plan.half_bins >> halvings == 1):
            remedies.append(f"t_s = {format_seconds(ts_for(dwell_samples, plan.source_rate))} with N_d ≤ {dwells}")
            break
    remedy = ", or ".join(remedies) or "a longer recording, or a wider B_f with a shorter t_s"
    raise SettingsError(
        f"One decision needs {format_seconds(plan.sensing_time)}, but the longest unbroken stretch is "
        f"{format_seconds(sample_count / plan.source_rate)}. Use {remedy}."
    )
