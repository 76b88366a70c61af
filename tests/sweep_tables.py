"""Sweep tables as other programs write them, and a plain check of a list of carriers. None of it is the project's."""

from datetime import datetime, timedelta
from itertools import permutations

import numpy as np

BEGAN = datetime(2026, 3, 14, 9, 26)


def band(lower_mhz=470, upper_mhz=490, sweeps=1, scatter_db=0.3, seed=0):
    """Return hertz in steps of 25 kHz, and noise at -100 dB for each sweep."""
    hertz = np.arange(round(lower_mhz * 40), round(upper_mhz * 40)) * 25e3
    return hertz, np.round(-100 + np.random.default_rng(seed).normal(0, scatter_db, (sweeps, len(hertz))), 1)


def between(hertz, lower_mhz, upper_mhz):
    return (hertz >= round(lower_mhz * 1e6)) & (hertz <= round(upper_mhz * 1e6))


def hop_lines(form, hertz, levels, first_sweep=0):
    """Rows of 5 MHz. hackrf_sweep's come out of order, and its bins lie above their frequencies, not round them."""
    for number, sweep in enumerate(levels, start=first_sweep):
        when, starts = f"{BEGAN + timedelta(minutes=number):%Y-%m-%d, %H:%M:%S}", list(range(0, len(hertz), 200))
        if form == "hackrf_sweep":
            starts = starts[::2] + starts[1::2]
        for start in starts:
            values = [f"{each:.2f}" for each in sweep[start : start + 200].tolist()]
            low, high = hertz[start], hertz[start] + 25e3 * len(values)
            heading = {
                "rtl_power": f"{when}, {low:.0f}, {high:.0f}, 25000.00, 64",
                "hackrf_sweep": f"{when}.125000, {low:.0f}, {high:.0f}, 25000.00, 800",
                "soapy_power": f"{when}, {low:.1f}, {high:.1f}, 25000.0, 16384",
            }[form]
            yield ", ".join([heading, *values, *values[-1:] * (form == "rtl_power")])


def text_of(form, hertz, levels):
    peaks = zip(hertz.tolist(), np.max(levels, axis=0).tolist(), strict=True)
    if form == "Wireless Workbench":
        lines = [f"{hz / 1e6:.3f}, {level:.1f}" for hz, level in peaks if not np.isnan(level)]
    elif form == "Wireless Systems Manager":
        lines = ["Receiver;Rack 1", "Date/Time;2026-03-14 09:26:00", "RFUnit;dBm", "", ""]
        lines += [f"Frequency Range [kHz];{hertz[0] / 1e3:.0f};{hertz[-1] / 1e3:.0f};25"]
        lines += ["Frequency;RF level (%);RF level;Memory (%);Memory;Squelch (%);Squelch"]
        lines += [f"{hz / 1e3:.0f};{(level + 120) / 1.2:.0f};{level:.1f};0;0;12.5;5" for hz, level in peaks]
        lines += ["Marker;1", "Scales;2", "0;0", "100;40"]
    else:
        lines = hop_lines(form, hertz, levels)
    return "".join(f"{line}\n" for line in lines)


def write_table(path, hertz, levels, form="Wireless Workbench"):
    path.write_text(text_of(form, hertz, levels), encoding="utf-8")
    return path


def clear_table(path, width_mhz):
    hertz, levels = band(470, 470.025 + width_mhz, scatter_db=0)
    return write_table(path, hertz, levels)


def victims_among(carriers, spacing):
    """Try every product against every carrier that does not make it."""
    hertz, victims = np.array(carriers, float), set()
    for weights, least in zip([(1,), (2, -1), (1, 1, -1)], spacing, strict=True):
        makers = np.array(list(permutations(range(len(hertz)), len(weights))), int).reshape(-1, len(weights))
        products = hertz[makers] @ weights
        for place, carrier in enumerate(carriers):
            if (np.abs(products - carrier)[(makers != place).all(axis=1)] < least).any():
                victims.add(carrier)
    return victims
