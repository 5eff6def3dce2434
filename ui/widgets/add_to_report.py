"""A pane's link that gives its figure or table a place in the composed report."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QIcon, QResizeEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy

from studio.display import Listing
from studio.project.composing.pieces import Piece

from ..appearance import icon
from ..session import Session
from ..tasks import TaskSlot
from .controls import spoken

if TYPE_CHECKING:
    from .pane import Pane

PREVIEW = "preview"  # the key of a view that only shows how a file is being read


class _Link(QPushButton):
    """In a crowded heading it gives way to an icon, so that the window fits a small screen."""

    WORDS = ("Add to report", "+ Report")

    def sizeHint(self) -> QSize:
        return self._size_for(self.WORDS[0])

    def minimumSizeHint(self) -> QSize:
        return QSize(26, self.sizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setText(next((text for text in self.WORDS if self._size_for(text).width() <= self.width()), ""))
        self.setIcon(QIcon() if self.text() else icon("report"))

    def _size_for(self, text: str) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(text) + 16, self.fontMetrics().height() + 8)


class AddToReport(QObject):
    def __init__(self, session: Session, pane: Pane) -> None:
        super().__init__(pane)
        self._session, self._pane = session, pane
        self._slot = TaskSlot(session.tasks, self)
        self.button = spoken(_Link(_Link.WORDS[0]), _Link.WORDS[0])
        self.button.setProperty("role", "link")
        self.button.setToolTip("Add it to your own report, on the Report tab")
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.button.clicked.connect(self.add)
        pane.shown.connect(lambda: self.button.setVisible(not isinstance(pane.view, str) and pane.view.key != PREVIEW))

    def add(self) -> None:
        from studio.project.composing.adding import piece_for

        session, view, project = self._session, self._pane.view, self._session.project
        if isinstance(view, str) or self._slot.busy:
            return
        owner = self._pane.owner or self._pane.owners().get("") or ""
        owner = owner if project.has_owner(owner) else ""
        runs = (session.run(key) for key in ("sweep", "regions"))
        others = [id for id in (*(run.id for run in runs if run), project.current) if id]
        header, sorting = self._pane.table_view.horizontalHeader(), {}
        if isinstance(view, Listing) and 0 <= header.sortIndicatorSection() < len(view.frame.columns):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            sorting = {"order": view.frame.columns[header.sortIndicatorSection()], "descending": descending}

        def place(piece: Piece) -> None:
            # A new run takes the id of one that was not kept.
            now = session.project
            ids = [id for id in piece.ids if not project.is_data_set(id)]
            if all(id in now and now.run(id).result is project.run(id).result for id in ids):
                self._place(piece.sorted_by(**sorting) if sorting else piece)
            else:
                session.say(f"“{piece.title}” was not added, as its run has been replaced meanwhile.", "warning")

        self._slot.start(lambda _: piece_for(project, view, owner, others), place, text="Adding to the report")

    def _place(self, piece: Piece) -> None:
        session, pieces = self._session, list(self._session.project.report.pieces)
        twin = next((place for place, old in enumerate(pieces) if old.shows_the_same_as(piece)), None)
        if twin is None:
            pieces.append(piece)
            news = "was added to your own report, on the Report tab."
        elif piece.copy:
            pieces[twin] = replace(pieces[twin], copy=piece.copy, title=piece.title)
            news = "was in your report already, and has been brought up to date."
        else:
            session.say(f"“{piece.title}” is in your report already.", "info")
            return
        project = session.project.with_pieces(pieces)
        project = replace(project, report=replace(project.report, on_view="composed"))
        session.change(f"add “{piece.title}” to the report", project)
        fixed = " It is a fixed copy: after an edit, add it again." if piece.copy and piece.kind == "figure" else ""
        session.say(f"“{piece.title}” {news}{fixed}")
