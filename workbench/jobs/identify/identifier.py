"""Runs the three tests on one window, under one P_FA, which they share by Bonferroni's inequality."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.progress import Checkpoint, part_of, unwatched
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.identify.cleaning import Span
from workbench.sensing.identify.comb import Comb, CombSearch
from workbench.sensing.identify.finding import Evidence, Finding
from workbench.sensing.identify.pilot import PILOT_ONLY, find_pilot
from workbench.sensing.identify.prefix import find_prefix
from workbench.sensing.identify.standards import DVB_EITHER, MODES, Mode
from workbench.sensing.spectral.receiver import USABLE_SHARE, usable_band
from workbench.sensing.tuning.span import span_of

NARROWEST_HZ = 150e3  # about one LTE resource block. In less, most prefixes are shorter than a sample
_PREFIX_SHARE, _PILOT_SHARE, _COMB_SHARE = 0.8, 0.1, 0.1  # of the P_FA
_SLICE_HZ, _WIDEST_SLICE_HZ = 1.8e6, 2.9e6
_SURE_IT_IS_DVB_T = math.log(1e-6)
_FEWEST_SAMPLES = 256
_SMALLEST_P = 1e-300


@dataclass(frozen=True, kw_only=True)
class Bank:
    """What to look for."""

    modes: tuple[Mode, ...] = MODES
    atsc: bool = True
    pilots_hz: tuple[float, ...] = ()  # where on the dial an ATSC 1.0 pilot may be
    combs: tuple[Comb, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Identification:
    """The name of what one window holds.

    Attributes:
        sample_start, sample_count: the window, counted from the start of the file.
        time_s: when it starts.
        standard: such as "ISDB-T", or "DVB-T/T2" where the signal cannot tell; None if nothing was named.
        mode: the FFT size, guard and channel width, as far as the signal shows them; or None.
        p_value: a bound on the chance that noise gives evidence this good for any mode; 1 if it is another signal's.
        method: "prefix", "comb" or "pilot"; or None.
        problem: "silence", "not_finite" or "too_short" if the window could not be judged; else None.
        evidence: a curve to draw, with `title`, `x_label`, `y_label`, `x` and `y`. With no name, it is the best try.
    """

    sample_start: int = 0
    sample_count: int
    time_s: float = 0.0
    standard: str | None = None
    mode: str | None = None
    p_value: float = 1.0
    method: str | None = None
    problem: str | None = None
    evidence: Evidence | None = field(default=None, repr=False, compare=False)


def name_signal(
    samples: Samples,
    rate: float,
    bank: Bank,
    pfa: float,
    tuned_hz: float | None,
    band: tuple[float, float] | None,
    checkpoint: Checkpoint = unwatched,
) -> Identification:
    """`tuned_hz` is the samples' centre on the dial, if known. `band` limits the search to these offsets."""
    unnamed = Identification(sample_count=len(samples))
    if problem := _problem(samples):
        return replace(unnamed, problem=problem)
    span, log_pfa = Span(samples, rate), math.log(pfa)
    lowest, highest = span_of(rate, span.is_complex)
    whole = (max(lowest, band[0]), min(highest, band[1])) if band else (lowest, highest)
    lowest, highest = usable_band(lowest, highest)
    usable = max(whole[0], lowest), min(whole[1], highest)
    if usable[1] - usable[0] < (whole[1] - whole[0]) / 2:  # the band was asked for, so use what there is
        usable = whole
    if (usable[1] - usable[0]) * len(samples) / rate < _FEWEST_SAMPLES / 2:
        return replace(unnamed, problem="too_short")
    if whole[1] - whole[0] < NARROWEST_HZ:
        return unnamed

    findings: dict[str, Finding] = {}

    def passes(method: str, finding: Finding | None, share: float) -> bool:
        if finding:
            findings[method] = replace(finding, log_p=finding.log_p - math.log(share))
        return finding is not None and findings[method].log_p < log_pfa

    has_prefix = passes("prefix", _best_prefix(span, usable, bank.modes, checkpoint), _PREFIX_SHARE)
    if has_prefix:
        findings["prefix"] = _dvb_t_by_its_pilots(findings["prefix"], span, usable, bank, tuned_hz)
    elif tuned_hz and bank.combs:  # only now, since any strong OFDM signal has lines that can trip the comb
        passes("comb", _best_comb(span, usable, list(bank.combs), tuned_hz), _COMB_SHARE)
    if bank.atsc:
        pilot = find_pilot(span, whole, tuned_hz, bank.pilots_hz, log_pfa + math.log(_PILOT_SHARE))
        is_explained = any(finding.log_p < log_pfa for finding in findings.values())
        if pilot and not (is_explained and pilot.mode == PILOT_ONLY):
            passes("pilot", pilot, _PILOT_SHARE)
    if not findings:
        return unnamed
    method, best = min(findings.items(), key=lambda pair: pair[1].log_p)
    unnamed = replace(unnamed, p_value=max(_SMALLEST_P, math.exp(min(0.0, best.log_p))))
    if best.log_p >= log_pfa:
        return replace(unnamed, evidence=findings.get("prefix", best).evidence)
    return replace(unnamed, standard=best.standard, mode=best.mode, method=method, evidence=best.evidence)


def _problem(samples: Samples) -> str | None:
    if len(samples) < _FEWEST_SAMPLES:
        return "too_short"
    if not np.isfinite(samples).all():
        return "not_finite"
    return "silence" if (samples == samples[0]).all() else None


def _best_prefix(
    span: Span, band: tuple[float, float], modes: tuple[Mode, ...], checkpoint: Checkpoint
) -> Finding | None:
    """A wide band may hold several channels, so it is searched in overlapping slices."""
    width = band[1] - band[0]
    slices = 1 if width <= _WIDEST_SLICE_HZ else math.ceil(1.5 * (width / _SLICE_HZ - 1)) + 1
    slice_hz = width if slices == 1 else _SLICE_HZ
    findings = []
    for done, middle_hz in enumerate(np.linspace(band[0] + slice_hz / 2, band[1] - slice_hz / 2, slices).tolist()):
        samples, rate, _ = span.cut(middle_hz, slice_hz / USABLE_SHARE)
        own_checkpoint = part_of(checkpoint, done / slices, (done + 1) / slices)
        if finding := find_prefix(samples, rate, modes, own_checkpoint, ends=(done == 0, done == slices - 1)):
            findings.append(replace(finding, log_p=finding.log_p + math.log(slices)))
    return min(findings, key=lambda finding: finding.log_p, default=None)


def _best_comb(
    span: Span, band: tuple[float, float], combs: list[Comb], tuned_hz: float, strong: bool = False
) -> Finding | None:
    samples, rate, middle_hz = span.cut((band[0] + band[1]) / 2, (band[1] - band[0]) / USABLE_SHARE)
    return CombSearch(samples, rate, tuned_hz + middle_hz).best(combs, strong)


def _dvb_t_by_its_pilots(
    finding: Finding, span: Span, band: tuple[float, float], bank: Bank, tuned_hz: float | None
) -> Finding:
    """DVB-T and T2 share some modes, but not their continual pilots. Their absence proves nothing."""
    combs = [comb for comb in bank.combs if comb.mode.name == finding.mode]
    if finding.standard != DVB_EITHER or not combs or not tuned_hz:
        return finding
    comb = _best_comb(span, band, combs, tuned_hz, strong=True)
    return replace(finding, standard=comb.standard) if comb and comb.log_p < _SURE_IT_IS_DVB_T else finding
