"""Draws an experiment to a file, with no window."""

from pathlib import Path

from PySide6.QtCore import Qt

from workbench.gui.application import qt_application, wait_until
from workbench.gui.views.lab.chart import LabChart
from workbench.gui.views.plots.images import save_plot
from workbench.gui.views.widgets.theme import apply_theme
from workbench.jobs.lab.experiment import Runner
from workbench.jobs.lab.results import results_of


def save_chart(runner: Runner, path: Path) -> None:
    with qt_application():
        apply_theme("light")
        chart = LabChart()
        chart.resize(1100, 620)
        chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        chart.show_results(runner.experiment, results_of(runner))
        chart.show()
        wait_until(lambda: True)  # for the layout
        save_plot(chart, path)
        chart.close()
