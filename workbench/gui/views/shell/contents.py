"""What the window holds: menus, a side bar of controls, and the plots."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from workbench.gui.models.base.notices import Level
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.annotate.edit_menu import EditMenu
from workbench.gui.views.explore.playback_menu import PlaybackMenu
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.export.menu import ExportMenu
from workbench.gui.views.folder.pane import FolderPane
from workbench.gui.views.live.gain_control import GainSlider
from workbench.gui.views.live.source_menu import SourceMenu
from workbench.gui.views.opening.choosers import Choosers
from workbench.gui.views.opening.doubt import offer_for
from workbench.gui.views.plots.frames import Split
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.shell.enlarger import Enlarger
from workbench.gui.views.shell.file_menu import FileMenu
from workbench.gui.views.shell.help_menu import HelpMenu
from workbench.gui.views.shell.main_window import MainWindow
from workbench.gui.views.shell.messages import FailureBanner, NoticeLine
from workbench.gui.views.shell.pages import Pages
from workbench.gui.views.shell.presentation import Presentation
from workbench.gui.views.shell.status_bar import StatusBar
from workbench.gui.views.shell.tool_bar import ToolBar
from workbench.gui.views.shell.view_menu import ViewMenu
from workbench.gui.views.watch.page import WatchPage
from workbench.gui.views.watch.side_bar import SideBar
from workbench.gui.views.watch.tour import Tour
from workbench.gui.views.watch.waterfall_menu import WaterfallMenu
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.layouts import FLUSH, column
from workbench.gui.views.widgets.text import characters
from workbench.jobs.opening.for_window import Opened
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.annotate.journal import recordings_with_edits
from workbench.storage.opening.overrides import Overrides
from workbench.units import format_frequency, format_rate


class WindowContents(QObject):
    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        super().__init__(window)
        self.window, self.workspace = window, workspace
        self.exporter, self.choosers = Exporter(workspace, window), Choosers(workspace)
        self.page = WatchPage(workspace)
        self.banner, self.notice_line = FailureBanner(workspace), NoticeLine(workspace)
        self.status = StatusBar(workspace)
        self.source_facts = self.status.source_facts
        self.export_menu = ExportMenu(workspace, self.exporter, self.page.plots, window)
        self.file_menu, self.edit_menu = FileMenu(workspace, self.export_menu, window), EditMenu(workspace, window)
        box_actions = self.edit_menu.inside, self.export_menu.box, self.file_menu.save
        self.side = SideBar(workspace, self.exporter, box_actions)
        self.playback_menu = PlaybackMenu(workspace, window)
        self.source_menu = SourceMenu(workspace, window)
        self.view_menu = ViewMenu(workspace, self.page, self.reset_layout, window)
        help_menu = HelpMenu(window, self._take_the_tour, self.notice_line.show_history)
        for menu in self.file_menu, self.edit_menu, self.source_menu, self.playback_menu, self.view_menu, help_menu:
            window.menuBar().addMenu(menu)
        self.view_menu.insertAction(self.view_menu.display, self.side.shown)
        window.addAction(self.side.shown)
        self._watch = Split("more", Qt.Orientation.Horizontal, (self.page, 100), (self.side, 0))
        self.folder_pane: FolderPane | None = None  # built when first wanted
        self._has_folder = False
        self._with_folder = Split("folder", Qt.Orientation.Horizontal, (self._watch, 100))
        self.pages = Pages(workspace, self.exporter, self._with_folder, self.view_menu)
        self.presentation = Presentation(window, workspace, self.pages, self.view_menu)
        self.enlarger = Enlarger(self.pages, self.page.waterfall, self.view_menu)
        self.view_menu.removeAction(
            add_action(self.view_menu, "Go back from a filled window, measuring or presenting", self._go_back, "Esc")
        )
        self.tool_bar = self._build_tool_bar()
        self._lay_out()
        self.tour = Tour(window, workspace, self.page)

        for plot in self.page.plots:
            self._adopt_plot(plot)
        self.waterfall_menu = WaterfallMenu(
            workspace, self.page.waterfall, self.side.ask_for_label, self.export_menu.box
        )
        for part in self.pages, self.page, self.side:
            part.plot_added.connect(self._adopt_plot)
        self.page.plot_added.connect(self.exporter.offer)
        on_any(
            self._show_source, workspace.source.opened, workspace.playback.center_changed, workspace.document.changed
        )
        workspace.source.opened.connect(self._offer_another_datatype)
        workspace.document.changed_elsewhere.connect(self._offer_to_merge)
        workspace.source.opened.connect(self._offer_recovery, Qt.ConnectionType.SingleShotConnection)
        on_any(
            self.enlarger.restore,
            workspace.tuning.rivals_changed,
            workspace.display.turning,
            workspace.inside.wanted_changing,
        )
        self.side.boxing_changed.connect(self._make_room_for_boxing)
        workspace.folder.changed.connect(self._show_folder)
        workspace.folder.opened.connect(partial(self.pages.open, "Watch"))
        self.file_menu.filter_wanted.connect(self._go_to_the_filter)
        workspace.may_leave = self.file_menu.saving.may_leave
        window.may_close = self.file_menu.saving.may_close
        window.file_dropped.connect(self.file_menu.open_path)
        window.closing.connect(self._close)
        self.page.waterfall.setFocus()
        if workspace.scan.log.path:
            self.pages.open("Scan")

    def reset_layout(self) -> None:
        self.enlarger.restore()
        self.presentation.leave()
        for split in self.window.findChildren(Split):
            split.reset()

    def _close(self) -> None:
        self.enlarger.restore()
        self.presentation.leave()
        for split in self.window.findChildren(Split):
            self.window.remember_state(split.objectName(), split.saveState())
        self.workspace.close()

    def _go_back(self) -> None:
        if self.tour.isVisible():
            self.tour.finish()
        elif self.enlarger.plot:
            self.enlarger.restore()
        elif self.workspace.display.measuring:
            self.workspace.display.set_measuring(False)
        else:
            self.presentation.leave()

    def _make_room_for_boxing(self, is_boxing: bool) -> None:
        self.enlarger.restore()
        self.page.widen_waterfall(is_boxing)

    def _show_folder(self) -> None:
        is_open = self.workspace.folder.path is not None
        if is_open and self.folder_pane is None:
            self.folder_pane = FolderPane(self.workspace, self.file_menu.saving.save)
            self._with_folder.hold((self.folder_pane, 0), (self._watch, 100))
        if self.folder_pane and is_open != self._has_folder:
            self.enlarger.restore()
            self.folder_pane.setVisible(is_open)
        self._has_folder = is_open

    def _go_to_the_filter(self) -> None:
        if self.folder_pane:
            self.enlarger.restore()
            self.pages.open("Watch")
            self.folder_pane.filter.setFocus()
            self.folder_pane.filter.selectAll()

    def _take_the_tour(self) -> None:
        self.pages.open("Watch")
        self.tour.start()

    def _adopt_plot(self, plot: Plot) -> None:
        plot.pointed.connect(self.status.show_pointer)
        if plot is not self.page.overview:
            self.enlarger.offer(plot)
        plot.setAcceptDrops(False)  # or it would keep a dropped file from the window

    def _build_tool_bar(self) -> ToolBar:
        bar, playback, self.gain = ToolBar(self.workspace, self.pages), self.playback_menu, GainSlider(self.workspace)
        source = self.workspace.source
        bar.add_action(self.file_menu.open_action, "open", watch_only=False)
        bar.add_action(playback.play, "play")
        bar.add_action(playback.find_signals, "find", shown_if=lambda: source.stream is None)
        bar.add_action(self.source_menu.record, "record", watch_only=False, shown_if=lambda: source.stream is not None)
        self.gain.slider.setFixedWidth(characters(bar, 14))
        bar.add_tool(self.gain, shown_if=lambda: self.gain.is_offered)
        bar.add_tool(self.choosers)
        bar.add_tool(self.page.overview, stretches=True)
        bar.add_action(self.side.shown, "display")
        self.window.addToolBar(bar)
        return bar

    def _lay_out(self) -> None:
        column(self.banner, (self.pages, 1), self.notice_line, of=(centre := QWidget()), margins=FLUSH, spacing=2)
        self.window.setCentralWidget(centre)
        self.window.setStatusBar(self.status)
        for split in self.window.findChildren(Split):
            split.restoreState(self.window.remembered_state(split.objectName()))

    def _show_source(self) -> None:
        opened, center_hz = self.workspace.source.current, self.workspace.playback.center_hz
        if opened is None:
            return
        name = opened.name
        centre = f"centre {format_frequency(center_hz)}" if center_hz is not None else "centre not stated"
        facts = name, centre, format_rate(opened.timeline.sample_rate), opened.timeline.format.name
        self.source_facts.set_text("  ·  ".join(facts), "muted")
        self.window.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – SCS Workbench")
        self.window.setWindowModified(self.workspace.document.modified)

    def _offer_another_datatype(self, opened: Opened) -> None:
        if offer := offer_for(opened, self.workspace, self.file_menu.saving.save):
            self.banner.report(*offer, Level.WARNING)

    def _offer_to_merge(self) -> None:
        self.banner.report(
            "Another program has changed this recording's metadata.", ("Load its changes", self.file_menu.saving.merge)
        )

    def _offer_recovery(self) -> None:
        document = self.workspace.document
        if document.journals and not document.modified and (waiting := recordings_with_edits(document.journals)):
            path, member = waiting[0]
            request = OpenRequest(path, Overrides(member=str(member) if member else None))
            self.banner.report(f"Edits to {path} were never saved.", ("Open it", partial(self.workspace.open, request)))
