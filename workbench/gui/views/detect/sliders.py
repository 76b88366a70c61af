"""The watched frequency and the paper's four sliders."""

import re
from collections.abc import Callable

from PySide6.QtWidgets import QBoxLayout, QLabel, QWidget

from workbench import units
from workbench.gui.models.detect import slider_stops
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.entries import Entry, SliderEntry, nearest_reading
from workbench.gui.views.widgets.layouts import column, line
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.plan import PAPER_RATE

_TIPS = {
    "ts": "t_s: the longest that one dwell, or FFT, may last. N is the largest power of two that fits in it. "
    "Doubling t_s halves the bins' width and gains about 2.5 dB on a steady pilot.",
    "nd": "N_d: the dwells in one decision. They are the columns of M.",
    "bf": "B_f: half the width of the watched band. M has K bins on each side of its centre.",
    "pfa": "P_FA: the chance that one decision on white noise is a detection. It sets the threshold γ.",
}
_SHARES = {"ts": 7, "nd": 5, "bf": 5, "pfa": 5}  # of the width: t_s most often has to say what it uses
_NOTICEABLE = 0.05  # a value in use that is nearer to the one asked for is not worth a word


class Sliders(QWidget):
    def __init__(self, workspace: Workspace, direction: QBoxLayout.Direction) -> None:
        super().__init__()
        self._workspace, self._tuning = workspace, workspace.tuning
        tip = "The band's centre: 506.3M, an offset such as -250k, or ch 20."
        self.frequency = Entry("Watched frequency", self._watch_typed, workspace.notices, tip)
        self.sliders = {
            "ts": self._slider("ts", "<b>t<sub>s</sub></b> dwell time", units.parse_seconds, units.format_seconds),
            "nd": self._slider("nd", "<b>N<sub>d</sub></b> dwells", units.parse_count, str),
            "bf": self._slider("bf", "<b>B<sub>f</sub></b> half band", units.parse_hertz, units.format_hertz),
            "pfa": self._slider(
                "pfa", "<b>P<sub>FA</sub></b> false alarms", units.parse_probability, units.format_probability
            ),
        }
        where = column(QLabel("Frequency or channel"), self.frequency, spacing=1)
        sliders = ((slider, _SHARES[name]) for name, slider in self.sliders.items())
        line(direction, (where, 3), *sliders, of=self, margins=(8, 2, 8, 0), spacing=self.fontMetrics().height())
        self._judged_by: object = None
        workspace.detection.moment_changed.connect(self._show_real_rate)
        follow(self._show_tuning, self._tuning.changed, workspace.playback.center_changed)

    def _slider(
        self, field: str, title: str, parse: Callable[[str], float], show: Callable[[float], str]
    ) -> SliderEntry:
        def apply(value: float) -> None:
            self._tuning.change(**{field: value})

        slider = SliderEntry(title, _TIPS[field].split(":")[0], parse, show, apply, self._workspace.notices)
        slider.setToolTip(f"<p>{_TIPS[field]}</p>")
        return slider

    def _watch_typed(self, text: str) -> None:
        band, center_hz = self._workspace.band, self._workspace.playback.center_hz
        if channel := re.fullmatch(r"ch(?:annel)?\.?\s*(.+)", text, re.IGNORECASE):
            band.watch_channel(self._workspace.channels.plan.channel(channel[1]))
        elif text.startswith(("+", "-", "−")) or not center_hz:
            band.watch(WatchedFrequency.at(units.parse_hertz(text), center_hz))
        else:
            hertz = nearest_reading(text, units.parse_hertz, self.frequency.unit, center_hz)
            band.watch(WatchedFrequency(hertz, absolute=True))

    def _show_tuning(self) -> None:
        settings, plan, watch = self._tuning.settings, self._tuning.plan, self._tuning.watch
        rate, center_hz = self._tuning.sample_rate or PAPER_RATE, self._workspace.playback.center_hz
        self.sliders["ts"].show_value(settings.ts, slider_stops.ts_stops(rate))
        self.sliders["nd"].show_value(settings.nd, slider_stops.ND_STOPS)
        self.sliders["bf"].show_value(settings.bf, slider_stops.bf_stops(rate, self._tuning.on_ofdm))
        self.sliders["pfa"].show_value(settings.pfa, slider_stops.PFA_STOPS)
        self._show_in_use("ts", 1 / plan.bin_width if plan else settings.ts)
        self._show_in_use("bf", plan.half_bins * plan.bin_width if plan else settings.bf)
        hertz = watch.hertz + (0 if watch.absolute else center_hz or 0)
        on_the_dial = watch.absolute or bool(center_hz)
        self.frequency.show_value(units.format_frequency(hertz) if on_the_dial else units.format_offset(hertz))

    def _show_real_rate(self) -> None:
        moment = self._workspace.detection.moment
        if moment and (pipeline := moment.pipeline) is not self._judged_by:
            self._judged_by = pipeline
            self._show_in_use("pfa", pipeline.algorithm.alarm_rate(pipeline.threshold), moment.plan.settings.pfa)

    def _show_in_use(self, field: str, value: float, asked: float | None = None) -> None:
        differs = abs(value / (asked or getattr(self._tuning.settings, field)) - 1) > _NOTICEABLE
        self.sliders[field].show_in_use(float(f"{value:.3g}") if differs else None)
