"""The main window: tabs, messages and the status bar."""

from __future__ import annotations

import importlib
import logging
from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFrame, QMainWindow, QStackedWidget, QTabBar, QToolButton, QWidget

from studio.analyses import ANALYSES
from studio.data.sample import OVER_YEARS, SAMPLES
from studio.problems import Remedy
from studio.project.kept_run import REGIONS

from .appearance import icon
from .autosave import name_of
from .choosers import DataChooser, GroupChooser
from .dialogs import accept_files, take_files
from .menus import add_menus
from .messages import Messages
from .panel.panel import ProjectPanel
from .preferences import APPLICATION, Preferences
from .projects import Projects
from .session import Session
from .settings_dialog import SettingsDialog
from .status import StatusBar
from .tabs import TABS
from .widgets.controls import clear, column, label, row, spoken
from .widgets.notice import Actions
from .widgets.page import Page
from .widgets.tab_order import order_tabs
from .widgets.undo_keys import UndoKeys

FIRST_SIZE = QSize(1500, 900)
SECONDS_TO_STOP = 2.0
TOGETHER = f"{__package__}.together"


def tab_module(name: str) -> str:
    return f"{__package__}.tabs.{name}.tab"


class Window(QMainWindow):
    """Nothing heavy is imported to show it. Tabs are built after `start`, each when it is first needed."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.session = Session(preferences, self)
        self.projects = Projects(self.session, self)
        self.messages = Messages(self.session)
        self.status = StatusBar(self.session.tasks, self.messages)
        self.tabs = spoken(QTabBar(expanding=False), "Steps of the work")
        self.stack = QStackedWidget()
        self._built: dict[str, Any] = {}
        self.data_chooser, self.group_chooser = DataChooser(self.session), GroupChooser(self.session)
        self.panel = ProjectPanel(self.session, self.ways_to_add_data())
        self.panel_action = QAction(icon("panel"), "&Project panel", self, checkable=True, iconText="Project")
        self.together: Any = None  # the tab of several runs, once it has been needed
        self._last_tab = 0
        self._panel_offered = False
        self._waiting_files: list[str] | None = []  # None once started
        self._sweep_next = self._may_close = False
        self._lay_out()
        add_menus(self)
        UndoKeys(self)
        self.menuBar().setEnabled(False)
        self._connect()
        self._describe()
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() * 0.9).boundedTo(FIRST_SIZE))
        self._placed = self.restoreGeometry(preferences.get("layout/window") or QByteArray())

    def appear(self) -> None:
        """A size leaves out the title bar, so only maximising is sure to keep the status bar on a small screen."""
        (self.show if self._placed or self.size() == FIRST_SIZE else self.showMaximized)()

    def _lay_out(self) -> None:
        for title in TABS.values():
            holder, waiting = QWidget(), label("Starting…", "muted")
            waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
            holder.setLayout(column(waiting))
            self.stack.addWidget(holder)
            self.tabs.addTab(title)
        gear = spoken(QToolButton(), "Settings")
        gear.setObjectName("settings")
        gear.setToolTip("Settings")
        gear.setIcon(icon("settings"))
        gear.clicked.connect(self.edit_settings)
        toggle = spoken(QToolButton(), "Project panel")
        toggle.setObjectName("panel")
        toggle.setDefaultAction(self.panel_action)
        toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.panel_action.setToolTip("Show or hide the data sets, regions and runs (Ctrl+0)")
        self.panel_action.setIconVisibleInMenu(False)
        corner, heading, centre = QWidget(), QFrame(), QWidget()
        corner.setLayout(row(self.data_chooser, self.group_chooser, toggle, gear, spacing=4))
        corner.setContentsMargins(0, 0, 8, 4)
        self._corner = corner
        heading.setObjectName("heading")
        heading.setFrameShape(QFrame.Shape.StyledPanel)
        heading.setLayout(row(self.tabs, None, corner))
        self.panel.hide()
        layout = column(heading, row(self.stack, self.panel, spacing=0), self.messages.panel, spacing=0)
        layout.setStretch(1, 1)
        centre.setLayout(layout)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)

    def _connect(self) -> None:
        session = self.session
        self.tabs.currentChanged.connect(self._build_current)
        session.changed.connect(self._describe)
        session.changed.connect(self._offer_panel)
        session.opened.connect(self._start_afresh)
        session.system_changed.connect(self._sweep_if_asked)
        self.panel_action.toggled.connect(self.panel.setVisible)
        self.panel_action.triggered.connect(self._turn_to_panel)
        self.panel.run_wanted.connect(self.show_run)
        self.panel.together_wanted.connect(self._show_together)
        session.tab_wanted.connect(self.show_tab)
        session.files_wanted.connect(self.open_files)
        session.sweep_wanted.connect(lambda: self.show_tab("aggregation").open_sweep())
        session.zones_wanted.connect(self._show_zones)
        session.zonation_wanted.connect(lambda file: self.show_tab("aggregation").open_zonation(file))
        session.remedy_wanted.connect(self._mend_data)
        QApplication.styleHints().colorSchemeChanged.connect(session.follow_theme)

    def start(self, files: Sequence[str] = ()) -> None:
        """Bring the window to life, on these files if there are any. On the sample, a sweep starts at once."""
        files, self._waiting_files = [*files, *(self._waiting_files or ())], None
        self.menuBar().setEnabled(True)
        self._build_current()
        logging.info("The window is ready")
        # The launcher always asks for the sample, so that must not hide work that was lost.
        if files in ([], ["sample"]) and self.projects.offer_recovery():
            return
        self._sweep_next = files == ["sample"]
        if files:
            self.open_files(files)

    @property
    def current_name(self) -> str:
        """Of the tab on view, or of the last one while runs stand side by side."""
        return list(TABS)[self._last_tab]

    @property
    def page(self) -> Page | None:
        """The analysis on view."""
        return next((page for page in self.stack.findChildren(Page) if page.isVisible()), None)

    def tab(self, name: str) -> Any:
        if name not in self._built:
            self._built[name] = importlib.import_module(tab_module(name)).Tab(self.session)
            holder = self.stack.widget(list(TABS).index(name))
            if holder and (layout := holder.layout()):
                clear(layout)
                layout.addWidget(self._built[name])
                self._built[name].show()
        return self._built[name]

    def show_tab(self, name: str) -> Any:
        self.tabs.setCurrentIndex(list(TABS).index(name))
        return self.tab(name)

    def show_run(self, id: str) -> None:
        """Bring back a run's data set, group, page, settings and figures."""
        self.session.show_run(id)
        run = self.session.project.run(id)
        if run.analysis not in ANALYSES:
            self.session.say(f"“{run.label}” has no page in the window.", "info")
            return
        self.show_tab(ANALYSES[run.analysis].tab).open_run(run)

    def ways_to_add_data(self) -> Actions:
        return {
            "Add &data files…": lambda: self.show_tab("data").choose_files(),
            "Open from the &IMAGE Repository…": lambda: self.show_tab("data").open_repository(),
            "Open the simulated sam&ple": partial(self.open_files, ["sample"]),
            "Open the sample over 20 &years": partial(self.open_files, [OVER_YEARS]),
        }

    def open_files(self, files: Sequence[str]) -> None:
        """Open a project, or hand data files, or the word "sample", to the Data tab."""
        if self._waiting_files is not None:
            self._waiting_files += files
        elif project := next((file for file in files if str(file).lower().endswith(".mstudio")), None):
            self.projects.open(project)
        elif len(files) == 1 and files[0] in SAMPLES:
            self.tab("data").open_sample(files[0])
        else:
            self.show_tab("data").open_files(files)

    def edit_settings(self) -> None:
        SettingsDialog(self.session, self).open()

    def _build_current(self) -> None:
        self.stack.setCurrentIndex(self.tabs.currentIndex())
        for chooser in (self.data_chooser, self.group_chooser):  # runs side by side have their own data and groups
            chooser.setEnabled(self.tabs.currentIndex() < len(TABS))
        if self.tabs.currentIndex() < len(TABS):
            self._last_tab = self.tabs.currentIndex()
        if self._waiting_files is None:
            self.tab(self.current_name)

    def _show_together(self, ids: list[str]) -> None:
        """On a tab of their own, which is there for as long as several runs are selected."""
        if ids:
            if self.together is None:
                self.together = importlib.import_module(TOGETHER).Together(self.session)
                self.stack.addWidget(self.together)
            if self.tabs.count() == len(TABS):
                self.tabs.addTab("Side by side")
            self.together.show_runs(ids)
            self.tabs.setCurrentIndex(len(TABS))
        elif self.tabs.count() > len(TABS):
            self.tabs.setCurrentIndex(self._last_tab)
            self.tabs.removeTab(len(TABS))

    def _offer_panel(self) -> None:
        """It opens by itself once, when there first is more than the pages can show."""
        project = self.session.project
        kept = [run.analysis for run in project.runs if run.kept]
        if not self._panel_offered and (len(project.data_sets) > 1 or kept not in ([], [REGIONS])):
            self._panel_offered = True
            self.panel_action.setChecked(True)

    def _turn_to_panel(self, shown: bool) -> None:
        self._panel_offered = True
        if shown:
            self.panel.tree.setFocus()

    def _start_afresh(self) -> None:
        self._panel_offered = False
        self.panel_action.setChecked(False)

    def _sweep_if_asked(self) -> None:
        if self._sweep_next:
            self._sweep_next = False
            self.show_tab("aggregation").open_sweep().submit()

    def _show_zones(self, codes: tuple[str, ...]) -> None:
        self.show_tab("data").show_zones(codes)

    def _mend_data(self, remedy: Remedy) -> None:
        self.show_tab("data").apply_remedy(remedy)

    def _describe(self) -> None:
        project, system = self.session.project, self.session.system
        self.setWindowTitle(f"{name_of(project)}[*] – {APPLICATION}" if project.file or system else f"{APPLICATION}[*]")
        self.setWindowModified(self.session.unsaved)

    def focusNextPrevChild(self, next: bool) -> bool:
        below = self.messages.panel, self.messages, self.status.cancel_button
        order_tabs(self.tabs, self.stack, self.panel, *below, self._corner)
        return super().focusNextPrevChild(next)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        accept_files(event)

    def dropEvent(self, event: QDropEvent) -> None:
        # Later, since opening may ask a question, and the program that the files came from waits for this to return.
        QTimer.singleShot(0, self, partial(self.open_files, take_files(self.session, event)))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.projects.when_saved(self._close_now)
        if not self._may_close:
            event.ignore()
            return
        self.session.preferences.set("layout/window", self.saveGeometry())
        self.hide()
        self.session.tasks.shut_down(SECONDS_TO_STOP)
        self.projects.close()

    def _close_now(self) -> None:
        self._may_close = True
        self.close()  # does nothing when called from inside closeEvent, which then goes on by itself
