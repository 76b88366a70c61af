"""Write the demo recordings in recordings/. They are synthetic and seeded."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sigmf import SigMFFile

from workbench.jobs.tuning.channel_band import settings_for
from workbench.sensing.tuning.settings import Settings
from workbench.sources.channels import channel_plan
from workbench.storage.metadata.extension import DETECTOR_KEY, declare, detector_fields
from workbench.storage.samples.datatypes import sample_format
from workbench.synthesis.atsc import atsc_signal
from workbench.synthesis.atsc_constants import PILOT_ABOVE_EDGE
from workbench.synthesis.broadcast import broadcast_loop
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.microphone import microphone_signal
from workbench.synthesis.noise import amplitude_for, white_noise

FOLDER = Path(__file__).parents[1] / "recordings"
NOISE_POWER = 0.01  # about 9 steps rms in 8 bits: no clipping, and quantisation does not matter
PILOT_OFFSET = -250e3
TV_CENTER = round(channel_plan().channel(20).pilot_hz - PILOT_OFFSET)


def write(
    name: str,
    samples: NDArray[np.complex64],
    rate: float,
    center: float,
    description: str,
    annotations: list[tuple[int, int, dict[str, Any]]],
    tuning: dict[str, Any] | None = None,
) -> None:
    data = FOLDER / f"{name}.sigmf-data"
    sample_format("cu8").encode(samples).tofile(data)
    header: dict[str, Any] = {"core:datatype": "cu8", "core:sample_rate": rate, "core:description": description}
    if tuning:
        header[DETECTOR_KEY] = tuning
        declare(header)
    recording = SigMFFile(data_file=data, global_info=header | {"core:recorder": "scs-workbench"})
    recording.add_capture(0, {"core:frequency": center})
    for start, count, details in annotations:
        recording.add_annotation(start, count, details)
    recording.tofile(FOLDER / f"{name}.sigmf-meta", overwrite=True)


def truth(label: str, lower: float, upper: float) -> dict[str, Any]:
    edges = {"core:freq_lower_edge": lower, "core:freq_upper_edge": upper}
    return {"core:label": label, "core:generator": "scs-workbench synthesiser", **edges}


def weak_pilot(rng: np.random.Generator) -> None:
    rate, snr_db = 2.048e6, -22
    samples = white_noise(round(1.6 * rate), rng, NOISE_POWER)
    start, count = round(0.45 * rate), round(0.75 * rate)
    signal = atsc_signal(count, rate, PILOT_OFFSET + 2.2e3, rng)
    samples[start : start + count] += amplitude_for(snr_db, rate, NOISE_POWER) * signal
    lower = round(TV_CENTER + PILOT_OFFSET - PILOT_ABOVE_EDGE)
    annotations = [(start, count, truth("ATSC on", lower, lower + 6_000_000))]
    description = f"Synthetic: ATSC on US channel 20 at {snr_db} dB SNR, coming and going in white noise."
    write("weak_pilot", samples, rate, TV_CENTER, description, annotations)


def noise_only(rng: np.random.Generator) -> None:
    description = "Synthetic: white noise. Every detection here is a false alarm."
    write("noise_only", white_noise(round(0.6 * 256e3), rng, NOISE_POWER), 256e3, 600e6, description, [])


def wireless_microphone(rng: np.random.Generator) -> None:
    rate, center, offset, snr_db = 256e3, 542.9e6, 60e3, -24
    samples = white_noise(round(1.6 * rate), rng, NOISE_POWER)
    start, count = round(0.45 * rate), round(0.75 * rate)
    signal = microphone_signal("soft", count, rate, offset)
    samples[start : start + count] += amplitude_for(snr_db, rate, NOISE_POWER) * signal
    label = truth("Microphone on", center + offset - 25e3, center + offset + 25e3)
    description = f"Synthetic: a wireless microphone (soft speaker model) at {snr_db} dB SNR in 6 MHz."
    write("wireless_microphone", samples, rate, center, description, [(start, count, label)])


def dvbt_multiplex(rng: np.random.Generator) -> None:
    rate, offset, snr_db = 204.8e3, -46e3, 0
    channel = channel_plan("europe").channel(27)
    samples = white_noise(round(0.75 * rate), rng, NOISE_POWER)
    start, count = round(0.25 * rate), round(0.5 * rate)
    signal = broadcast_loop(BROADCASTS["dvbt"].mode, rate, offset, count / rate)[0][:count]
    samples[start:] += amplitude_for(snr_db, rate, NOISE_POWER) * signal
    label = truth("DVB-T on", channel.lower_hz, channel.upper_hz)
    description = f"Synthetic: a slice of DVB-T 8K, guard 1/4, on European channel 27 at {snr_db} dB SNR in 6 MHz."
    tuning = detector_fields(settings_for(channel, Settings(), rate), channel.center_hz, absolute=True)
    write("dvbt_multiplex", samples, rate, channel.center_hz - offset, description, [(start, count, label)], tuning)


if __name__ == "__main__":
    for seed, make in enumerate((weak_pilot, noise_only, wireless_microphone, dvbt_multiplex)):
        make(np.random.default_rng(seed))
