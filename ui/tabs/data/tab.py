"""The Data tab: a start screen, then pages for the files, their layout, the neighbours and so on."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QStackedLayout, QWidget

from studio.problems import Remedy

from ...repository import RepositoryDialog
from ...session import Session
from ...widgets.page import Page
from ...widgets.pages import Pages
from .area import StudyAreaPage
from .files import FilesPage
from .layout import LayoutPage
from .matching import MatchingPage, has_matching
from .neighbours import NeighboursPage
from .source import Source
from .welcome import Welcome

FILES, NEIGHBOURS = "Files and columns", "Neighbours and islands"
LAYOUT, AREA, MATCHING = "Layout", "Study area", "Matching"
_PAGE_OF_SETTING = {"block": LAYOUT, "only": AREA, "match": MATCHING, "recode": MATCHING}


class Tab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.source = Source(session, self)
        self.files = FilesPage(session, self.source, self.open_repository)
        self.welcome = Welcome(session, self.choose_files, self.open_repository)
        makers: dict[str, Callable[[Session], Page]] = {
            FILES: lambda _: self.files,
            LAYOUT: lambda _: LayoutPage(session, self.source),
            NEIGHBOURS: lambda _: NeighboursPage(session, self.source),
            AREA: lambda _: StudyAreaPage(session, self.source),
            MATCHING: lambda _: MatchingPage(session, self.source),
        }
        self._matching = list(makers).index(MATCHING)
        self.pages = Pages(session, "Check", makers)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.welcome)
        self._stack.addWidget(self.pages)
        self.files.neighbours_wanted.connect(lambda: self.pages.open(NEIGHBOURS))
        self.files.page_wanted.connect(self.open_page_of)
        self.source.changed.connect(self._turn)
        self.pages.bar.currentChanged.connect(self._offer_matching)
        self._turn()

    def open_files(self, paths: Sequence[str | Path]) -> None:
        self.pages.open(FILES)
        self.source.add(list(map(str, paths)))

    def open_sample(self, name: str = "sample") -> None:
        self.source.open_sample(name)

    def choose_files(self) -> None:
        self.pages.open(FILES).choose()

    def open_repository(self) -> RepositoryDialog:
        dialog = RepositoryDialog(self.session, self)
        dialog.downloaded.connect(self.open_files)
        dialog.open()
        return dialog

    def open_page_of(self, setting: str) -> None:
        if _PAGE_OF_SETTING[setting] == MATCHING:
            self._show_matching(True)
        page = self.pages.open(_PAGE_OF_SETTING[setting])
        if setting == "recode":
            page.choose_recoding()

    def show_zones(self, codes: Sequence[str]) -> None:
        self.pages.open(NEIGHBOURS).show_zones(codes)

    def apply_remedy(self, remedy: Remedy) -> None:
        page = self.pages.open(NEIGHBOURS if remedy.setting == "islands" and self.source.is_loaded else FILES)
        page.mend(remedy)

    def _turn(self) -> None:
        self._stack.setCurrentWidget(self.pages if self.session.system or self.source.files else self.welcome)
        self._offer_matching()

    def _offer_matching(self) -> None:
        """The page is there while it has something to show, and does not vanish from under the user."""
        if not self.source.slot.busy:
            is_open = self.pages.bar.currentIndex() == self._matching
            self._show_matching(is_open or has_matching(self.source, self.session))

    def _show_matching(self, shown: bool) -> None:
        if shown != self.pages.bar.isTabVisible(self._matching):
            self.pages.bar.setTabVisible(self._matching, shown)
            self.pages.bar.updateGeometry()  # Qt would keep the bar's width, and scroll it
