"""Warnings that the window and the command line both give."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.base.forked import SharedFlag
from workbench.sensing.algorithms.thresholds import SMALLEST_KNOWN_RATE
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.registry import algorithm_named
from workbench.sensing.spectral.receiver import CLIPPING_SHARE, clipped_share
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.span import band_warnings
from workbench.sources.timeline import Timeline
from workbench.storage.samples.damage import clipping_bits
from workbench.storage.samples.datatypes import SampleFormat
from workbench.units import format_probability

_PROBES = 2048
_WIDE_HALF_BINS = 2000
NEEDS_A_REFERENCE = "Over so many bins, a real receiver's uneven floor reads as a signal. Use a noise reference."
CLIPPING = "The input clips, which makes false lines. Lower the receiver's gain."


def clips(stored: NDArray[np.uint8], stored_as: SampleFormat) -> bool:
    """Judge by a few thousand samples spread over the stretch, without decoding the rest."""
    size = stored_as.sample_bytes
    samples = stored.view(f"u{size}" if size <= 8 else f"V{size}")  # whole numbers are the quicker to gather
    odd_step = len(samples) // _PROBES | 1  # an even one could fall in step with the signal
    probes = samples[::odd_step].copy().view(np.uint8)
    is_at_full_scale = clipped_share(stored_as.decode(probes), stored_as.rail) > CLIPPING_SHARE
    return is_at_full_scale or clipping_bits(probes, stored_as) is not None


def noting_clipping(timeline: Timeline, clipping: SharedFlag) -> Timeline:
    """Look at the samples as a job reads them, which costs no second pass."""

    def read_stored(start: int, count: int) -> NDArray[np.uint8]:
        stored = timeline.read_stored(start, count)
        if not clipping and clips(stored, timeline.format):
            clipping.set()
        return stored

    return replace(timeline, read_stored=read_stored)


def band_cautions(plan: Plan, offset_hz: float) -> list[str]:
    """A noise reference deals with DC and the passband's slope."""
    if plan.reference and algorithm_named(plan.settings.detector).takes_floor:
        return []
    is_wide = plan.settings.detector == "scs" and plan.half_bins > _WIDE_HALF_BINS
    return band_warnings(plan, offset_hz) + ([NEEDS_A_REFERENCE] if is_wide else [])


def threshold_cautions(pipeline: Pipeline) -> list[str]:
    """Say where the threshold in force will not do what was asked."""
    settings, algorithm, cautions = pipeline.plan.settings, pipeline.algorithm, []
    rate, asked = algorithm.alarm_rate(pipeline.threshold), format_probability(settings.pfa)
    shown = format_probability(rate) if rate else f"under {format_probability(SMALLEST_KNOWN_RATE)}"
    if (settings.detector, settings.threshold) == ("scs", "paper"):
        cautions.append(
            f"On white noise the paper's γ gives a false-alarm rate of {shown}, where {asked} was asked for."
        )
    elif abs(rate / settings.pfa - 1) > 0.01:
        cautions.append(f"The nearest false-alarm rate to {asked} that {settings.detector} can give is {shown}.")
    if pipeline.plan.reference and not algorithm.takes_floor and settings.detector != "energy":
        cautions.append(f"The {settings.detector} detector takes no noise reference.")
    return cautions


def blind_spot_caution(pipeline: Pipeline) -> str | None:
    if pipeline.floor is None or pipeline.floor.usable.all():
        return None
    left_out = len(pipeline.floor.usable) - pipeline.floor.usable.sum()
    return f"{left_out} of {pipeline.plan.bins} bins hold a spur or DC and are left out, so a signal there is not seen."


def needs_noise_power(plan: Plan) -> bool:
    return plan.settings.detector == "energy" and plan.settings.noise_dbfs is None and plan.reference is None


def guessed_noise_power(level_dbfs: float) -> str:
    return f"The energy detector takes the source's median power, {level_dbfs:.2f} dBFS, to be noise."
