"""Plots are painted only when asked, so these check that they are asked: once a frame, and after every change."""

from collections import Counter

from PySide6.QtCore import QEvent, QObject, Qt

from tests.gui.driver import spin, wait_for
from workbench.gui.views.widgets.theme import theme


class PaintCounter(QObject):
    def __init__(self, plots):
        super().__init__(plots[0])
        self.counts = Counter()
        for plot in plots:
            plot.viewport().installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.counts[watched.parent().accessibleName()] += 1
        return False


def test_a_plot_is_painted_at_most_once_a_frame(app, burst):
    app.open(burst)
    app.workspace.viewport.time.show(0, 0.1)  # so that it scrolls
    app.workspace.playback.set_playing(True)
    spin(0.2)
    frames, paints = [], PaintCounter(app.page.plots)
    app.workspace.playback.frame_due.connect(lambda: frames.append(1))
    wait_for(lambda: len(frames) >= 30)
    assert len(frames) / 3 < max(paints.counts.values()) <= len(frames) + 2


def test_the_screen_follows_every_change(app, burst):
    workspace, window, waterfall = app.workspace, app.window, app.page.waterfall
    app.open(burst)
    changes = {
        "seek": lambda: workspace.playback.seek_time(1),
        "threshold": lambda: workspace.tuning.change(pfa=1e-4),
        "band": lambda: workspace.tuning.change(bf=40e3),
        "zoom": lambda: app.wheel(waterfall, 0, 1, 4),
        "box": lambda: app.drag(waterfall, (-9e4, 0.9), (-2e4, 1.1), Qt.KeyboardModifier.ShiftModifier),
        "undo": workspace.document.undo_stack.undo,
        "rival": lambda: workspace.tuning.toggle_comparison("multiscale"),
        "histogram": lambda: app.contents.side.open("Noise"),
        "more decisions": lambda: workspace.tuning.change(nd=8),
        "theme": lambda: app.press(Qt.Key.Key_T, Qt.KeyboardModifier.ControlModifier),
        "size": lambda: window.resize(1200, 700),
        "impossible settings": lambda: workspace.tuning.change(ts=1e-6),
        "another file": lambda: app.open(None),
    }
    for name, change in changes.items():
        change()
        assert not app.stale_plots(), name


def test_a_cursor_on_either_edge_of_a_plot_is_seen(app, burst):
    app.open(burst)
    view, playback, pictures = app.workspace.viewport.time, app.workspace.playback, []
    for cursor_s, shown in (0.5, (0.5 + 1e-12, 1)), (1, (0.5, 1)):
        playback.seek_time(cursor_s)
        view.show(*shown)
        assert not app.stale_plots()
        pictures.append(app.page.trace.grab().toImage())
    edge, row = app.page.trace.box.sceneBoundingRect(), pictures[0].height() // 3
    for picture, x in zip(pictures, (int(edge.left()), int(edge.right())), strict=True):
        assert theme().text in {picture.pixelColor(x + step, row).name() for step in range(-2, 3)}
