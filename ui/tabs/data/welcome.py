"""The start screen, shown until there is data."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from studio.data.sample import OVER_YEARS, PLAIN

from ...appearance import icon
from ...session import Session
from ...widgets.controls import button, clear, column, label, row

WIDTH = 780
MOST_RECENT = 4


class Welcome(QWidget):
    def __init__(
        self, session: Session, choose_files: Callable[[], object], open_repository: Callable[[], object]
    ) -> None:
        super().__init__()
        self._session = session
        self._recent = row()
        logo = QLabel()
        logo.setPixmap(icon("studio").pixmap(56, 56))
        purpose = "Measure internal migration, and see how much the answer depends on where the borders run."
        titles = column(label("Migration Studio", "title"), label(purpose, "muted", wrap=False), spacing=2)
        own = _card(
            "Drop your files anywhere on this window",
            "Boundaries (a shapefile, GeoPackage, GeoJSON …), a table of flows or of each zone's totals and, if you "
            "have them, populations. Or an IMAGE archive. All at once or one by one: each file is recognised.",
            button("Choose files…", choose_files, "primary"),
        )
        own.setMinimumHeight(180)
        sample = _card(
            "Try it first",
            "An imaginary country of 300 zones, with cities, an island and simulated flows by age.",
            button("Open the sample", partial(session.files_wanted.emit, [PLAIN])),
            button(
                "Over 20 years",
                partial(session.files_wanted.emit, [OVER_YEARS]),
                "link",
                "The same kind of country in five years, by age and sex: see how migration changes.",
            ),
        )
        repository = _card(
            "Use a real country",
            "Census and register data from the IMAGE Repository, downloaded when you choose a set.",
            button("Browse the repository…", open_repository),
        )
        middle = QWidget()
        middle.setFixedWidth(WIDTH)
        heading = row(logo, titles, None, spacing=14)
        middle.setLayout(column(heading, own, row(sample, repository, spacing=14), self._recent, spacing=14))
        self.setLayout(column(None, row(None, middle, None), None))

    def showEvent(self, event: QShowEvent) -> None:
        clear(self._recent)
        if files := self._session.preferences.recent_files[:MOST_RECENT]:
            self._recent.addWidget(label("Recent projects", "heading", wrap=False))
            for file in files:
                name = self.fontMetrics().elidedText(Path(file).stem, Qt.TextElideMode.ElideMiddle, 140)
                self._recent.addWidget(button(name, partial(self._session.files_wanted.emit, [file]), "link", file))
            self._recent.addStretch(1)


def _card(title: str, text: str, *actions: QWidget) -> QFrame:
    heading, words = label(title, "heading"), label(text, "muted")
    for line in (heading, words):
        line.setAlignment(Qt.AlignmentFlag.AlignCenter)
    layout = column(None, heading, words, row(None, *actions, None), None, spacing=9)
    layout.setContentsMargins(36, 12, 36, 12)
    card = QFrame()
    card.setProperty("role", "card")
    card.setLayout(layout)
    return card
