"""The panel itself: the list, the note of what is selected, and the menu of what can be done with it."""

import sys
from collections.abc import Callable

from PySide6.QtCore import QPoint, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import QFrame, QMenu, QPlainTextEdit, QWidget

from studio.problems import counted
from studio.project.kept_run import KeptRun

from ..session import Session
from ..widgets.controls import button, column, label, menu_button, row, spoken
from ..widgets.notice import Actions, Notice
from .changes import Changes, outdated
from .entries import entries_of
from .tree import EntryTree

WIDTH = 250
_CONTROL = "⌘" if sys.platform == "darwin" else "Ctrl"


class ProjectPanel(QWidget):
    """Selecting is showing: one run on its page, or several of one kind side by side."""

    run_wanted = Signal(str)
    together_wanted = Signal(list)  # ids of runs of one kind; empty when there are no longer several

    def __init__(self, session: Session, adding: Actions) -> None:
        super().__init__()
        self.session = session
        self.tree, self.changes = EntryTree(session), Changes(session, self)
        self.note = spoken(
            QPlainTextEdit(tabChangesFocus=True, placeholderText="Your note on what is selected"), "Note"
        )
        self.note.setFixedHeight(56)
        self.note.setUndoRedoEnabled(False)  # the project's own undo has it
        self.hint, self.stale = label(role="muted"), Notice()
        self.menu = QMenu(self)
        self._offers: dict[QAction, Callable[[], object]] = {}
        self._runs: dict[str, KeptRun] = {}
        self._together: list[str] = []
        self._fill_menu()
        self._lay_out(adding)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._pop_up)
        self.tree.chosen.connect(self._show_chosen)
        self.tree.renamed.connect(session.rename)
        self.note.textChanged.connect(self._annotate)
        self.changes.again.busy_changed.connect(self._follow_project)
        session.changed.connect(self._follow_project)
        session.opened.connect(self._forget)

    def _lay_out(self, adding: Actions) -> None:
        self.more_button = button("More  ", lambda: None, "link", "What can be done with the selected entries")
        self.more_button.setMenu(self.menu)
        heading = row(label("Project", "heading", wrap=False), None, menu_button("Add data", adding), self.more_button)
        heading.setContentsMargins(5, 0, 0, 0)
        self.hint.setContentsMargins(5, 0, 5, 0)
        card, layout = QFrame(), column(heading, self.tree, self.hint, self.stale, self.note, spacing=4)
        layout.setContentsMargins(4, 5, 4, 4)
        card.setLayout(layout)
        card.setProperty("role", "card")
        self.setLayout(column(card))
        self.setContentsMargins(0, 6, 8, 2)
        self.setFixedWidth(WIDTH)

    def _fill_menu(self) -> None:
        tree, changes = self.tree, self.changes
        self._offer("&Keep", lambda: changes.keep(self._passing()), self._passing)
        self._offer("&Rename", lambda: tree.edit_name(*tree.ids), self._one, "F2")
        self._offer("Write a &note", self.note.setFocus, self._one)
        self._offer("D&uplicate", lambda: self.choose([changes.duplicate(*tree.ids)]), self._one)
        self.menu.addSeparator()
        self._offer("&Side by side with all of its kind", lambda: self.choose(self._kin()), lambda: self._kin()[1:])
        self._offer("Run &again", lambda: changes.run_again(self._outdated()), self._outdated)
        self.menu.addSeparator()
        self._offer("&Delete", lambda: changes.delete(tree.ids), lambda: tree.ids, "Del")

    def _offer(self, text: str, act: Callable[[], object], possible: Callable[[], object], key: str = "") -> None:
        action = self.menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: act())
        self.tree.addAction(action)
        self._offers[action] = possible

    def choose(self, ids: list[str]) -> None:
        """As if the user had selected these."""
        self.tree.select(ids)
        self._show_chosen()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_selection()

    # What is selected.

    def _one(self) -> bool:
        return len(self.tree.ids) == 1

    def _chosen_runs(self) -> list[KeptRun]:
        return [self._runs[id] for id in self.tree.ids if id in self._runs]

    def _passing(self) -> list[str]:
        return [run.id for run in self._chosen_runs() if not run.kept]

    def _outdated(self) -> list[str]:
        ids = self.tree.ids
        waiting = [] if self.changes.again.busy else outdated(self.session.project)
        return [id for id in waiting if id in ids or self._runs[id].data in ids]

    def _kin(self) -> list[str]:
        """All the runs of the one kind that is selected."""
        kinds = {run.analysis for run in self._chosen_runs()}
        return [run.id for run in self._runs.values() if {run.analysis} == kinds]

    def _are_alike(self) -> bool:
        return len(self._chosen_runs()) == len(self.tree.ids) > 1 and bool(self._kin())

    def _show_chosen(self) -> None:
        self._follow_selection()
        if self._one():
            (id,) = self.tree.ids
            (self.session.show_data if self.session.project.is_data_set(id) else self.run_wanted.emit)(id)
        elif self._together:
            self.together_wanted.emit(self._together)

    def _follow_selection(self) -> None:
        ids, had = self.tree.ids, self._together
        self._together = ids if self._are_alike() else []
        if had and had != self._together:
            self.together_wanted.emit(self._together)
        for action, possible in self._offers.items():
            action.setEnabled(bool(possible()))
        self.more_button.setEnabled(bool(ids))
        self.note.setVisible(self._one())
        if self._one():
            entry = self.tree.entries[ids[0]]
            if entry.note != self.note.toPlainText():
                with QSignalBlocker(self.note):
                    self.note.setPlainText(entry.note)
        self.hint.setText(self._advice())
        self.hint.setVisible(bool(self.hint.text()))

    def _advice(self) -> str:
        kinds = [run.analysis for run in self._runs.values()]
        if not self.tree.entries:
            return "Your data sets, their regions and your runs will be listed here."
        if len(self.tree.ids) > 1:
            return "" if self._together else "Only runs of one kind can stand side by side."
        if len(set(kinds)) < len(kinds):
            return f"{_CONTROL}+click runs of one kind to see them side by side."
        return ""

    def _pop_up(self, place: QPoint) -> None:
        if self.tree.ids:
            self.menu.popup(self.tree.viewport().mapToGlobal(place))

    def _annotate(self) -> None:
        if self._one():
            self.changes.annotate(self.tree.ids[0], self.note.toPlainText())

    # Following the project.

    def _follow_project(self) -> None:
        session, project = self.session, self.session.project
        known, self._runs = self._runs, {run.id: run for run in project.runs}
        self.tree.show_entries(entries_of(project))
        on_view = [run for run in project.runs if session.run(run.analysis) is run]
        new = [run.id for run in on_view if run.id not in known]
        if not self._together and not self.note.hasFocus():
            if len(new) == 1:
                self.tree.select(new)
            elif self._one() and self.tree.ids[0] not in (project.current, *(run.id for run in on_view)):
                self.tree.select([project.current or ""])
        stale = [] if self.changes.again.busy else outdated(project)
        text = f"{counted(len(stale), 'run')} {'is' if len(stale) == 1 else 'are'} out of date." if stale else ""
        if text != self.stale.text or not text:
            again = {"Run all again" if stale[1:] else "Run it again": self._run_all_again}
            self.stale.say(text, "warning", again)
        self._follow_selection()

    def _run_all_again(self) -> None:
        self.changes.run_again(outdated(self.session.project))

    def _forget(self) -> None:
        self.tree.select([])
        self._runs = {run.id: run for run in self.session.project.runs}
