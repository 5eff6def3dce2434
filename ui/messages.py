"""Messages: the notes of the data and of each result, and what has just happened. Folded, it shows the latest."""

import logging
from functools import partial

from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from studio.problems import Note

from .session import Session
from .widgets.controls import button, clear, column, row, scrolling, spoken
from .widgets.notice import Actions, Notice, remedy_actions

MOST_MESSAGES = 100

Message = tuple[str, str, Actions]


class Messages(QWidget):
    """The widget is one line, for the status bar; the full list, `panel`, stands above that."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._notes: list[Note] = []
        self._events: list[Message] = []
        self._for_error = False  # the list opened by itself, and so folds by itself at the next news
        self.toggle = button("Messages", self.fold, "link", "Show or hide all messages (Ctrl+Shift+M)")
        self.latest = Notice(wide=True, tinted=False, one_line=True)
        self.latest.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._list = column(spacing=2)
        self._scroll = spoken(scrolling(column(self._list, None)), "Messages")
        self._scroll.setViewportMargins(8, 3, 4, 3)
        card, self.panel = QFrame(), QWidget()
        card.setProperty("role", "card")
        card.setLayout(column(self._scroll))
        self.panel.setLayout(column(card))
        self.panel.setContentsMargins(10, 4, 8, 2)
        self.panel.setFixedHeight(130)
        layout = row(self.toggle)
        layout.addWidget(self.latest, 100)
        layout.addStretch(1)
        self.setLayout(layout)
        self.panel.hide()
        session.changed.connect(self._follow_project)
        session.opened.connect(self._forget)
        session.result_changed.connect(self._move_on)
        session.system_changed.connect(self._move_on)
        session.said.connect(self._hear)
        self._list_all()

    def fold(self) -> None:
        self._for_error = False
        self.panel.setVisible(self.panel.isHidden())
        self._list_all()

    def _hear(self, text: str, level: str) -> None:
        logging.info(text)
        self._events = [(text, level, {}), *self._events][:MOST_MESSAGES]
        self.latest.say(text, level)
        if level != "error":
            self._move_on()
        elif self.panel.isHidden():  # the whole text has to be seen
            self._for_error = True
            self.panel.show()
        self._scroll.verticalScrollBar().setValue(0)
        self._list_all()

    def _move_on(self) -> None:
        if self._for_error:
            self.fold()

    def _forget(self) -> None:
        self._events = []
        self.latest.say("")
        self._list_all()

    def _follow_project(self) -> None:
        notes = self._session.notes()
        new, kept = [note for note in notes if note not in self._notes], [note for note in self._notes if note in notes]
        if new or kept != self._notes:
            self._notes = new + kept  # the latest first
            telling = max(new or notes, key=lambda note: note.level == "warning", default=None)
            self.latest.say(*(self._message(telling) if telling else ("", "info", {})))
            self._list_all()

    def _message(self, note: Note) -> Message:
        session, system = self._session, self._session.system
        actions = {"Show": partial(session.zones_wanted.emit, note.zones)} if note.zones else {}
        mends = remedy_actions(note.remedies, session.remedy_wanted.emit)
        return note.text, note.level, {**actions, **mends} if system and note in system.notes else {}

    def _list_all(self) -> None:
        folded, count = self.panel.isHidden(), len(self._events) + len(self._notes)
        self.toggle.setText(f"▸ Messages{f' ({count})' * bool(count)}" if folded else "▾ Hide the messages")
        self.latest.setVisible(folded and self.latest.has_text)
        clear(self._list)
        if not folded:
            messages = [*self._events, *map(self._message, self._notes)] or [("Nothing to report.", "info", {})]
            for message in messages[:MOST_MESSAGES]:
                line = Notice(wide=True, tinted=message[1] == "error")
                self._list.addWidget(line)
                line.say(*message)
