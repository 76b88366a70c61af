"""The paper's table and figures as experiments, and our own comparison."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from workbench.jobs.lab.choices import parse_snrs
from workbench.jobs.lab.experiment import Experiment
from workbench.jobs.lab.results import PUBLISHED_THRESHOLDS
from workbench.jobs.lab.signals import Propagation, Signal
from workbench.jobs.lab.synthetic import SyntheticSignal
from workbench.jobs.lab.trials import Curve
from workbench.sensing.registry import DETECTORS, algorithm_named
from workbench.sensing.tuning.settings import Settings
from workbench.synthesis.fading import PATHS

_FADED = Propagation(multipath=0)
_STAND_INS = " (twelve stand-in channels, not the paper's captures)"


def comparison(detectors: Sequence[str], settings: Settings, channel: Propagation, signal: Signal) -> tuple[Curve, ...]:
    return tuple(
        Curve(algorithm_named(name).title, replace(settings, detector=name), channel, signal) for name in detectors
    )


def custom_title(signal_name: str, channel: Propagation) -> str:
    return f"Detectors on {signal_name}" + (" through stand-in multipath" if channel.multipath is not None else "")


def _scs(ms: float, nd: int, channel: Propagation = _FADED, note: str = "") -> Curve:
    return Curve(f"SCS {ms:g} ms × {nd}{note}", Settings(ts=ms / 1e3, nd=nd), channel)


def _rivals(channel: Propagation, *names: str) -> tuple[Curve, ...]:
    return comparison(names, Settings(), channel, SyntheticSignal())


def _experiment(title: str, curves: Iterable[Curve], snrs: str) -> Experiment:
    return Experiment(title=title, curves=tuple(curves), snrs_db=parse_snrs(snrs), trials=1200)


def _labelled(curves: Iterable[Curve], note: str) -> list[Curve]:
    return [replace(curve, label=f"{curve.label}, {note}") for curve in curves]


_PAPER_RATE = SyntheticSignal(rate=21.52e6)
FIRST_PRESET = "dwells"
PRESETS = {
    "thresholds": Experiment(
        title="The paper's table of thresholds, at P_FA 0.1 on white noise",
        curves=tuple(
            Curve(f"{ms:g} ms × {nd}", Settings(ts=ms / 1e3, nd=nd), signal=_PAPER_RATE)
            for nd, by_ts in PUBLISHED_THRESHOLDS.items()
            for ms in by_ts
        ),
        snrs_db=(),
        kind="thresholds",
        trials=10_000,
    ),
    "channels": _experiment(
        "SCS channel by channel" + _STAND_INS,
        [
            *(Curve(f"Stand-in {n}", channel=Propagation(multipath=n)) for n in range(1, PATHS + 1)),
            Curve("Average", channel=_FADED),
        ],
        "-32:-6:2",
    ),
    "rivals": _experiment(
        "All detectors on the ideal signal, in 30 ms", _rivals(Propagation(), *DETECTORS), "-32:-12:1"
    ),
    "dwells": _experiment(
        "The number of dwells" + _STAND_INS,
        [*(_scs(1, nd) for nd in (6, 12, 30)), *_rivals(_FADED, "pilot-location", "cav", "cav-filtered")],
        "-30:-6:2",
    ),
    "dwell-time": _experiment("The dwell time" + _STAND_INS, (_scs(ms, 30) for ms in (0.1, 0.5, 1, 2)), "-30:0:2"),
    "sensing-time": _experiment(
        "The total sensing time" + _STAND_INS, (_scs(ms, nd) for ms in (0.5, 1, 2) for nd in (6, 12, 30)), "-30:-4:2"
    ),
    "uncertainty": _experiment(
        "Noise uncertainty, on the ideal signal",
        [
            c
            for rho in (0, 2)
            for c in _labelled(_rivals(Propagation(rho_db=rho), "scs", "multiscale", "energy"), f"ρ = {rho} dB")
        ],
        "-32:2:1",
    ),
    "multiscale": _experiment(
        "Multiscale against SCS, by the pilot's linewidth",
        [
            c
            for hz in (0, 100, 300, 1000)
            for c in _labelled(_rivals(Propagation(linewidth_hz=hz), "scs", "multiscale"), f"{hz} Hz")
        ],
        "-31:-20:1",
    ),
}
