"""What a right click on the waterfall offers, for the place or the box under the pointer."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.explore.waterfall import WaterfallView
from workbench.gui.views.widgets.actions import add_action
from workbench.storage.annotate.annotations import Box

_ZOOM_MARGIN = 0.25  # of the box, on each side


class WaterfallMenu(QObject):
    def __init__(
        self, workspace: Workspace, waterfall: WaterfallView, ask_for_label: Callable[[], None], extract: QAction
    ) -> None:
        super().__init__(waterfall)
        self._workspace, self._waterfall = workspace, waterfall
        self._ask_for_label, self._extract = ask_for_label, extract
        waterfall.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        waterfall.customContextMenuRequested.connect(self._pop_up)

    def _pop_up(self, position: QPoint) -> None:
        workspace, point, menu = self._workspace, self._waterfall.data_at(QPointF(position)), QMenu(self._waterfall)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if workspace.source.timeline and self._waterfall.shows(point):
            add_action(menu, "Watch this frequency", partial(workspace.band.move_to, point.x()))
            if self._waterfall.select_at(point) and (box := workspace.selected_box()):
                workspace.playback.set_playing(False)
                self._offer_for(box, menu)
            elif workspace.document.recording:
                add_action(menu, "Box the signal here", partial(workspace.finder.fit_box_at, point.y(), point.x()))
            menu.addSeparator()
        menu.addActions(self._waterfall.actions())
        menu.popup(self._waterfall.mapToGlobal(position))

    def _offer_for(self, box: Box, menu: QMenu) -> None:
        workspace, finder = self._workspace, self._workspace.finder
        if workspace.boxes.current:
            add_action(menu, "Label…", self._ask_for_label)
        else:
            add_action(menu, "Accept", partial(finder.accept, finder.selected))
        add_action(menu, "Look inside", partial(workspace.inside.set_wanted, True))
        add_action(menu, "Extract…", self._extract.trigger)
        add_action(menu, "Zoom to it", partial(self._zoom_to, box))
        if workspace.boxes.current:
            add_action(menu, "Delete", workspace.boxes.delete_selected)
        else:
            add_action(menu, "Reject", partial(finder.reject, finder.selected))

    def _zoom_to(self, box: Box) -> None:
        workspace = self._workspace
        if timeline := workspace.source.timeline:
            workspace.show_box(box)
            seconds = box.start / timeline.sample_rate, box.stop / timeline.sample_rate
            views = workspace.viewport.time, workspace.viewport.frequency
            for view, (low, high) in zip(views, (seconds, workspace.boxes.edges_of(box)), strict=True):
                view.show(low - _ZOOM_MARGIN * (high - low), high + _ZOOM_MARGIN * (high - low))
