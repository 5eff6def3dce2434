"""A tab of several pages, under the questions that they answer."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QStackedLayout, QTabBar, QWidget

from studio.analyses import ANALYSES
from studio.analyses.analysis import Analysis
from studio.analyses.questions import Question
from studio.project.kept_run import KeptRun

from ..session import Session
from .controls import button, column, label, row, spoken, tooltip
from .page import Page

PageMaker = Callable[[Session], Page]


class Pages(QWidget):
    """One row holds the questions, and only the open one shows its pages. Each is built when it is first chosen.

    A page answers its analysis's question; one that has no analysis names its own, as `question`.
    """

    def __init__(self, session: Session, caption: str, pages: Mapping[str, PageMaker]) -> None:
        super().__init__()
        self.session = session
        self._makers = pages
        self._analyses = {title: _analysis_of(title, maker) for title, maker in pages.items()}
        self._questions = {
            title: getattr(maker, "question", None) or getattr(self._analyses[title], "question", Question.OTHER)
            for title, maker in pages.items()
        }
        self.titles = sorted(pages, key=lambda title: list(Question).index(self._questions[title]))
        self._pages: dict[str, Page] = {}
        self._last_seen: dict[Question, str] = {}
        self._stack = QStackedLayout()
        self.bar = spoken(_Bar(expanding=False), caption)
        self.bar.setObjectName("pages")
        for place, title in enumerate(self.titles):
            self.bar.addTab(title)
            self.bar.setTabToolTip(place, tooltip(getattr(self._analyses[title], "purpose", "")))
        self.question_buttons = {
            question: button(question.value, partial(self._ask, question), "question", "\n".join(self._under(question)))
            for question in dict.fromkeys(map(self._questions.__getitem__, self.titles))
        }
        self._lay_out()
        self.bar.currentChanged.connect(self._turn)
        self._turn()

    def _lay_out(self) -> None:
        self._asked = label(role="heading", wrap=False)
        self._open = QFrame()
        self._open.setLayout(inside := row(self._asked, self.bar, spacing=10))
        if list(self.question_buttons) != [Question.OTHER]:
            self._open.setObjectName("question")
            inside.setContentsMargins(11, 1, 0, 1)
        else:
            self._asked.hide()
        for closed in self.question_buttons.values():
            closed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            closed.setMinimumWidth(40)  # so that a long row never widens the window
        self._heading = row(*self.question_buttons.values(), self._open, None, spacing=2)
        self._heading.setContentsMargins(10, 5, 8, 0)
        self.setLayout(column(self._heading, self._stack, spacing=0))

    @property
    def current(self) -> Page:
        return self._pages[self.titles[self.bar.currentIndex()]]

    def open(self, name: str) -> Any:
        """Turn to a page, and return it."""
        self.bar.setCurrentIndex(self.titles.index(name))
        return self.current

    def open_run(self, run: KeptRun) -> None:
        """Turn to the page that makes such runs."""
        self.open(next(title for title, analysis in self._analyses.items() if analysis is ANALYSES[run.analysis]))

    def _under(self, question: Question) -> list[str]:
        return [title for title in self.titles if self._questions[title] is question]

    def _ask(self, question: Question) -> None:
        self.bar.setFocus()  # the button is about to go
        self.open(self._last_seen.get(question) or self._under(question)[0])

    def _turn(self) -> None:
        title = self.titles[self.bar.currentIndex()]
        if title not in self._pages:
            self._pages[title] = self._makers[title](self.session)
            self._stack.addWidget(self._pages[title])
        self._stack.setCurrentWidget(self.current)
        question = self._questions[title]
        self._last_seen[question] = title
        if question.value != self._asked.text():
            self._unfold(question)

    def _unfold(self, question: Question) -> None:
        self._asked.setText(question.value)
        self.bar.setAccessibleDescription(question.value)
        for each, closed in self.question_buttons.items():
            closed.setVisible(each is not question)
        self._heading.removeWidget(self._open)
        self._heading.insertWidget(list(self.question_buttons).index(question), self._open)
        self.bar.show_only([self._questions[title] is question for title in self.titles])


class _Bar(QTabBar):
    """It has every page of the tab, so that the arrow keys go on from one question's pages to the next's."""

    _folded: frozenset[int] = frozenset()

    def show_only(self, shown: list[bool]) -> None:
        current = self.currentIndex()
        self._folded = frozenset(place for place, is_shown in enumerate(shown) if not is_shown)
        with QSignalBlocker(self):  # Qt turns to another tab as it hides one
            for place, is_shown in enumerate(shown):
                self.setTabVisible(place, is_shown)
            self.setCurrentIndex(current)
        self.setIconSize(self.iconSize())  # Qt lays the tabs out again only if the last call changed something

    def keyPressEvent(self, event: QKeyEvent) -> None:
        beside = self.currentIndex() + (event.key() == Qt.Key.Key_Right) - (event.key() == Qt.Key.Key_Left)
        if beside in self._folded:
            self.setCurrentIndex(beside)
        else:
            super().keyPressEvent(event)


def _analysis_of(title: str, maker: PageMaker) -> Analysis | None:
    """A page that is built from a declaration has the analysis's title."""
    titled = (analysis for analysis in ANALYSES.values() if analysis.title == title)
    return ANALYSES.get(getattr(maker, "makes", "")) or next(titled, None)
