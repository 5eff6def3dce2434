"""What was read, matched and left out, each problem with the button that mends it."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFrame

from ...widgets.controls import button, clear, column, label, row, scrolling, spoken
from ...widgets.notice import Actions, Notice

MOST_LINES = 60

# Text, level, and buttons.
Line = tuple[str, str, Actions]


class Checklist(QFrame):
    def __init__(self, go_on: Callable[[], object]) -> None:
        super().__init__()
        self.lines: Sequence[Line] = ()
        self._list = column(spacing=5)
        self._list.setContentsMargins(0, 0, 6, 6)
        self.next_button = button("Next: sweep the scales", go_on, "primary")
        heading = row(label("Checklist", "heading"), None, self.next_button)
        heading.setContentsMargins(0, 0, 4, 0)
        heading.addStrut(self.next_button.sizeHint().height())
        layout = column(heading, spoken(scrolling(column(self._list, None)), "Checklist"))
        layout.setContentsMargins(10, 7, 3, 3)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.setMinimumWidth(280)

    def show_lines(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        clear(self._list)
        for text, level, actions in lines[:MOST_LINES]:
            notice = Notice(wide=level == "done", tinted=level in ("error", "warning"))
            self._list.addWidget(notice)
            notice.say(text, level, actions)
