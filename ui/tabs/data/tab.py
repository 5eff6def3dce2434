"""The Data tab: a start screen, then a page for the files and one for the neighbours."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QStackedLayout, QWidget

from studio.data.settings import DataSettings
from studio.problems import Remedy
from ui.repository import RepositoryDialog
from ui.session import Session
from ui.tabs.data.files import FilesPage
from ui.tabs.data.neighbours import NeighboursPage
from ui.tabs.data.source import Source
from ui.tabs.data.welcome import Welcome
from ui.widgets.page import Pages

FILES, NEIGHBOURS = "Files and columns", "Neighbours and islands"


class Tab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.source = Source(session, self)
        self.files = FilesPage(session, self.source, self.open_repository)
        self.welcome = Welcome(session, self.choose_files, self.open_repository)
        makers = {FILES: lambda _: self.files, NEIGHBOURS: lambda _: NeighboursPage(session, self.source)}
        self.pages = Pages(session, "Check", makers)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.welcome)
        self._stack.addWidget(self.pages)
        self.files.neighbours_wanted.connect(lambda: self.pages.open(NEIGHBOURS))
        self.source.changed.connect(self._turn)
        self._turn()

    def open_files(self, paths: Sequence[str | Path]) -> None:
        self.pages.open(FILES)
        self.source.add(list(map(str, paths)))

    def open_sample(self) -> None:
        self.source.start_afresh(DataSettings("sample"))

    def choose_files(self) -> None:
        self.pages.open(FILES).choose()

    def open_repository(self) -> RepositoryDialog:
        dialog = RepositoryDialog(self.session, self)
        dialog.downloaded.connect(self.open_files)
        dialog.open()
        return dialog

    def show_zones(self, codes: Sequence[str]) -> None:
        self.pages.open(NEIGHBOURS).show_zones(codes)

    def apply_remedy(self, remedy: Remedy) -> None:
        page = self.pages.open(NEIGHBOURS if remedy.setting == "islands" and self.source.is_loaded else FILES)
        page.mend(remedy)

    def _turn(self) -> None:
        self._stack.setCurrentWidget(self.pages if self.session.system or self.source.files else self.welcome)
