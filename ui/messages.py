"""Messages: the notes of the data and of each result, and what has just happened. Folded, it shows the latest."""

import logging
from functools import partial

from PySide6.QtWidgets import QSizePolicy, QWidget

from studio.problems import Note
from ui.session import Session
from ui.widgets.controls import button, clear, column, row, scrolling, spoken
from ui.widgets.notice import Actions, Notice, remedy_actions

MOST_MESSAGES = 100

Message = tuple[str, str, Actions]


class Messages(QWidget):
    """The widget is one line, for the status bar; the full list, `scroll_area`, stands above that."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._notes: list[Note] = []
        self._events: list[Message] = []
        self.toggle = button("Messages", self.fold, "link", "Show or hide all messages (Ctrl+M)")
        self.latest = Notice(wide=True, tinted=False, one_line=True)
        self.latest.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._list = column(spacing=2)
        self.scroll_area = spoken(scrolling(column(self._list, None)), "Messages")
        self.scroll_area.setFixedHeight(120)
        self.scroll_area.setViewportMargins(12, 4, 8, 0)
        layout = row(self.toggle)
        layout.addWidget(self.latest, 100)
        layout.addStretch(1)
        self.setLayout(layout)
        self.scroll_area.hide()
        session.changed.connect(self._follow_project)
        session.said.connect(self._hear)
        self._list_all()

    def fold(self) -> None:
        self.scroll_area.setVisible(self.scroll_area.isHidden())
        self._list_all()

    def _hear(self, text: str, level: str) -> None:
        logging.info(text)
        self._events = [(text, level, {}), *self._events][:MOST_MESSAGES]
        self.latest.say(text, level)
        if level == "error":  # the whole text has to be seen
            self.scroll_area.show()
        self._list_all()

    def _follow_project(self) -> None:
        notes = self._session.project.notes()
        if notes != self._notes:
            new = [note for note in notes if note not in self._notes]
            self._notes = notes
            telling = max(new or notes, key=lambda note: note.level == "warning", default=None)
            self.latest.say(*(self._message(telling) if telling else ("", "info", {})))
            self._list_all()

    def _message(self, note: Note) -> Message:
        session, system = self._session, self._session.system
        actions = {"Show": partial(session.zones_wanted.emit, note.zones)} if note.zones else {}
        mends = remedy_actions(note.remedies, session.remedy_wanted.emit)
        return note.text, note.level, {**actions, **mends} if system and note in system.notes else {}

    def _list_all(self) -> None:
        folded, count = self.scroll_area.isHidden(), len(self._events) + len(self._notes)
        self.toggle.setText(f"{'▸' if folded else '▾'} Messages" + (f" ({count})" if count else ""))
        self.latest.setVisible(folded and self.latest.has_text)
        clear(self._list)
        if not folded:
            messages = [*self._events, *map(self._message, self._notes)] or [("Nothing to report.", "info", {})]
            for message in messages[:MOST_MESSAGES]:
                line = Notice(wide=True, tinted=False)
                self._list.addWidget(line)
                line.say(*message)
