"""What was read, matched and left out, each problem with the button that mends it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from ui.widgets.controls import clear, column, label
from ui.widgets.notice import Actions, Notice

MOST_LINES = 60

# Text, level, and buttons.
Line = tuple[str, str, Actions]


class Checklist(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.lines: Sequence[Line] = ()
        self._list = column(spacing=5)
        inner = QWidget()
        inner.setObjectName("column")
        inner.setLayout(column(self._list, None))
        inner.setContentsMargins(0, 0, 6, 6)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setAccessibleName("Checklist")
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(inner)
        layout = column(label("Checklist", "heading"), scroll, spacing=8)
        layout.setContentsMargins(10, 8, 3, 3)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.setMinimumWidth(260)

    def show_lines(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        clear(self._list)
        for text, level, actions in lines[:MOST_LINES]:
            notice = Notice(wide=level == "done", tinted=level in ("error", "warning"))
            self._list.addWidget(notice)
            notice.say(text, level, actions)
