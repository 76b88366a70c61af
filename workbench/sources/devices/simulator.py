"""A make-believe dongle that plays a Scene in real time."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench import units
from workbench.errors import SettingsError
from workbench.sensing.dsp.filters import Samples
from workbench.sources.channels import channel_plan
from workbench.sources.devices.rtl_tuners import R820T, TUNERS
from workbench.sources.devices.simulated_band import band_of
from workbench.sources.live.device import CU8, Block, DeviceKind, Hardware, Pace
from workbench.sources.live.receiver import ReceiverSettings
from workbench.synthesis.broadcast_names import BROADCAST_SNR_DB, BROADCASTS
from workbench.synthesis.scene import SIGNALS, Scene, render

_BLOCK_S = 0.02
_AUTO_GAIN_DB = 29.7
_OPTIONS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "snr": ("snr_db", units.parse_decibels),
    "offset": ("offset_hz", units.parse_hertz),
    "uncertainty": ("uncertainty_db", units.parse_decibels),
    "fading": ("fading_hz", units.parse_hertz),
    "ppm": ("crystal_ppm", units.parse_number),
    "filter": ("filter_hz", units.parse_hertz),
}
_SWITCHES = {
    "dc": {"dc_spike": True},
    "spurs": {"spurs": True},
    "off": {"on": False},
    "busy": {"busy": True},
    "wide": {"wide": True},
}
SCENE_NAMES = {
    "atsc": "ATSC TV",
    **{name: broadcast.title for name, broadcast in BROADCASTS.items()},
    "mic-silent": "Microphone, silent",
    "mic-soft": "Microphone, soft speaker",
    "mic-loud": "Microphone, loud speaker",
    "noise": "Noise only",
}


def parse_scene(text: str, frequency_hz: float) -> Scene:
    """Read a scene such as "atsc,snr=-22,dc", with its transmitter at `frequency_hz`."""
    name, *options = (part.strip() for part in (text.lower() or "atsc").split(","))
    if name == "band":
        scene = Scene(signal="noise", frequency_hz=frequency_hz, neighbours=band_of(channel_plan()), dc_spike=True)
    elif name in BROADCASTS:
        scene = Scene(signal=name, frequency_hz=frequency_hz, snr_db=BROADCAST_SNR_DB)
    elif name in SIGNALS:
        scene = Scene(signal=name, frequency_hz=frequency_hz)
    else:
        raise SettingsError(f"The simulator has no scene {name!r}. It has {', '.join(SIGNALS)} and band.")
    for option in options:
        key, _, value = option.partition("=")
        if key in _OPTIONS:
            scene = replace(scene, **{_OPTIONS[key][0]: _OPTIONS[key][1](value)})
        elif option in _SWITCHES:
            changes: dict[str, Any] = _SWITCHES[option]
            scene = replace(scene, **changes)
        else:
            known = ", ".join([*(f"{key}=" for key in _OPTIONS), *_SWITCHES])
            raise SettingsError(f"The simulator has no option {option!r}. It has {known}.")
    return scene


class SimulatedDevice:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene  # may be replaced at any time
        self._settings: ReceiverSettings | None = None
        self._stopping = threading.Event()

    def open(self, stopping: threading.Event) -> Hardware:
        self._stopping = stopping
        return Hardware("Simulated RTL-SDR", TUNERS[R820T], pace=Pace.MADE, flawless=not self.scene.spurs)

    def configure(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> ReceiverSettings:
        if current is None:  # the first block builds the signal, which on a busy machine would pass for a stall
            self._render(self.scene, wanted, 0, np.random.default_rng(0))
        self._settings = wanted
        return wanted

    def stale_samples(self, rate: float) -> int:
        return round(_BLOCK_S * rate)

    def stream(self, deliver: Callable[[Block], None]) -> None:
        rng, start, due = np.random.default_rng(0), 0, time.perf_counter()
        while (settings := self._settings) and not self._stopping.wait(max(0.0, due - time.perf_counter())):
            scene, rate = self.scene, settings.rate
            samples = self._render(scene, settings, start, rng)
            if settings.gain_db is not None:
                samples *= 10 ** ((settings.gain_db - _AUTO_GAIN_DB) / 20)
            in_span = abs(scene.frequency_hz + scene.offset_hz - settings.center_hz) < rate / 2
            truth = None if scene.neighbours or scene.busy or scene.wide else scene.transmitting and in_span
            deliver(Block(CU8.encode(samples).tobytes(), signal_on=truth))
            start += len(samples)
            # After a hold-up, carry on from now rather than rush to catch up.
            due = max(due + _BLOCK_S, time.perf_counter() - 1.0)

    def cancel(self) -> None:
        pass

    def close(self) -> None:
        pass

    @staticmethod
    def _render(scene: Scene, settings: ReceiverSettings, start: int, rng: np.random.Generator) -> Samples:
        tuned_hz, rate = settings.center_hz * (1 - settings.ppm * 1e-6), settings.rate
        return render(scene, tuned_hz, rate, start, round(_BLOCK_S * rate), rng)


KIND = DeviceKind(
    title="&Simulator",
    create=lambda scene, watched_hz: SimulatedDevice(parse_scene(scene, watched_hz)),
    choices={f"sim:{scene}": title for scene, title in SCENE_NAMES.items()} | {"sim:band": "A TV band, to scan"},
)
