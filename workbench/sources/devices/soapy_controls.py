"""Sets a SoapySDR receiver's tuning, filter and gain, and reads them back, since a driver may fail without a word."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.errors import SourceError
from workbench.sources.devices.soapy_library import Radio
from workbench.sources.devices.soapy_tuners import make_of, tuner_of
from workbench.sources.live.gain_stages import StageGains
from workbench.sources.live.receiver import ReceiverSettings
from workbench.units import format_frequency

_BIAS_TEE_KEYS = ("biastee", "biastee_rx", "bias_tx", "biasT_ctrl")  # HackRF's bias_tx serves receiving too
_ROUNDING_HZ = 2.0
_COARSEST_STEP_HZ = 10e3  # a synthesiser that is further off did not tune


class Controls:
    """A crystal's error is corrected here, in the tuning, because most modules ignore a correction."""

    def __init__(self, radio: Radio) -> None:
        self._radio, self._make = radio, make_of(radio)
        self._bias_tee_key = next((key for key in radio.setting_keys() if key in _BIAS_TEE_KEYS), "")
        self.tuner = tuner_of(radio, self._make, bool(self._bias_tee_key))
        self.has_bias_on = False
        self._first_antenna = radio.antenna()
        self._stage_gains: StageGains = ()

    def apply(self, wanted: ReceiverSettings, changes: set[str]) -> ReceiverSettings:
        """Return what is in force. The rate has been set already."""
        radio = self._radio
        if "antenna" in changes:
            radio.set("setAntenna", (wanted.antenna or self._first_antenna).encode())
        if changes & {"center_hz", "ppm", "rate"}:
            radio.set("setFrequency", wanted.center_hz / (1 + wanted.ppm * 1e-6), None)
        center_hz = self._tuned_hz(wanted)
        if changes & {"if_bandwidth_hz", "rate"} and self.tuner.bandwidths_hz:
            self._set_filter(wanted)
        if changes & {"gain_db", "stage_gains_db"} and self.tuner.gains_db:
            self._set_gain(wanted)
        applied = replace(wanted, center_hz=center_hz, read_back=self._read_back())
        if wanted.stage_gains_db:
            stages = zip(self.tuner.stages, self._stage_gains, strict=True)
            gain_db = self.tuner.gains_db[0] + sum(stage.gain_at(value) for stage, (_, value) in stages)
            return replace(applied, gain_db=gain_db, stage_gains_db=self._stage_gains)
        return applied

    def set_bias_tee(self, on: bool) -> None:
        self._radio.switch(self._bias_tee_key, on)
        self.has_bias_on = on

    def _tuned_hz(self, wanted: ReceiverSettings) -> float:
        tuned_hz: float = self._radio.get("getFrequency") * (1 + wanted.ppm * 1e-6)
        if not tuned_hz or abs(tuned_hz - wanted.center_hz) <= _ROUNDING_HZ:  # 0: it cannot say
            return wanted.center_hz
        if abs(tuned_hz - wanted.center_hz) > _COARSEST_STEP_HZ:
            raise SourceError(
                f"The {self.tuner.name} did not tune to {format_frequency(wanted.center_hz)}, which is probably "
                f"beyond its range. It reads {format_frequency(round(tuned_hz))}."
            )
        return float(round(tuned_hz))

    def _set_filter(self, wanted: ReceiverSettings) -> None:
        if wanted.if_bandwidth_hz:
            return self._radio.set("setBandwidth", wanted.if_bandwidth_hz)
        limit_hz, ranges = self._make.filter_share * wanted.rate, self.tuner.bandwidths_hz
        width_hz = max((min(high, limit_hz) for low, high in ranges if low <= limit_hz), default=min(ranges)[0])
        with suppress(SourceError):  # nobody asked for it, and what is in force is read back
            self._radio.set("setBandwidth", width_hz)

    def _set_gain(self, wanted: ReceiverSettings) -> None:
        radio, tuner, spread = self._radio, self.tuner, self._make.spread
        is_automatic = wanted.gain_db is None and not wanted.stage_gains_db
        gain_db = tuner.starting_gain_db if wanted.gain_db is None else wanted.gain_db
        if tuner.has_auto_gain:
            radio.set("setGainMode", False)  # an SDRplay ignores its IF gain otherwise
        # Automatic gain leaves an Airspy's last stage and an SDRplay's first as they are, so they are set too.
        gains = dict(spread(gain_db, tuner.stages) if spread else ()) | dict(wanted.stage_gains_db)
        if not (spread or is_automatic):
            radio.set("setGain", gain_db)
        for name, value in gains.items():
            radio.set("setGainElement", name.encode(), value)
        if is_automatic and tuner.has_auto_gain:
            radio.set("setGainMode", True)
        names = () if is_automatic else (stage.name for stage in tuner.stages)
        self._stage_gains = tuple((name, gains.get(name, radio.get("getGainElement", name.encode()))) for name in names)

    def _read_back(self) -> dict[str, Any]:
        """Leave out what the receiver has no choice of, or cannot say."""
        found = {
            "antenna": len(self.tuner.antennas) > 1 and self._radio.antenna(),
            "if_bandwidth_hz": self._radio.get("getBandwidth"),
            "stage_gains_db": len(self._stage_gains) > 1 and self._stage_gains,
        }
        return {name: value for name, value in found.items() if value}
