"""A message in place, and what an empty page says."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel

from studio.problems import InputError, Note, Remedy

from ..appearance import icon
from .controls import OneLine, button, clear, column, label, row

Actions = Mapping[str, Callable[[], object]]


def remedy_actions(remedies: Iterable[Remedy], apply: Callable[[Remedy], object]) -> Actions:
    return {remedy.label: partial(apply, remedy) for remedy in remedies}


class Notice(QFrame):
    """Hidden until it has something to say. Its buttons stand below the text, or in a `wide` one beside it."""

    def __init__(self, wide: bool = False, tinted: bool = True, one_line: bool = False) -> None:
        super().__init__()
        self._tinted = tinted
        self._icon = QLabel()
        self._icon.setFixedWidth(16)
        self._text = OneLine() if one_line else label()
        if not one_line:
            self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text.setMinimumWidth(80)  # a long path must not widen the column
        self._buttons = row() if wide else column(spacing=0)
        layout = row(self._icon, spacing=7)
        if wide:
            layout.addWidget(self._text, 0 if one_line else 1)
            layout.addLayout(self._buttons)
            layout.addStretch(int(one_line))
        else:
            self._icon.setAlignment(Qt.AlignmentFlag.AlignTop)
            layout.addLayout(column(self._text, self._buttons, spacing=2), 1)
        layout.setContentsMargins(*((8, 5, 8, 5) if tinted else (0, 1, 0, 1)))
        self.setLayout(layout)
        self.hide()

    @property
    def has_text(self) -> bool:
        return bool(self._text.text())

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._text.text()

    def say(self, text: str, level: str = "error", actions: Actions | None = None) -> None:
        """Levels: done, info, warning, error. With no text, it hides."""
        self._text.setText(text)
        self._icon.setPixmap(icon(level).pixmap(16, 16))
        self.setProperty("role", level if self._tinted else "")
        self.style().polish(self)
        clear(self._buttons)
        for words, action in (actions or {}).items():
            self._buttons.addWidget(button(words, action, "link"), 0, Qt.AlignmentFlag.AlignLeft)
        self.setVisible(bool(text))

    def tell(self, problem: InputError | Note, mend: Callable[[Remedy], object]) -> None:
        """With a button for each of its remedies."""
        text, level = (problem.text, problem.level) if isinstance(problem, Note) else (str(problem), "error")
        self.say(text, level, remedy_actions(problem.remedies, mend))


class Placeholder(QFrame):
    """What to do next, with the buttons that do it; the first is the likely one."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._title, self._text, self._buttons = label(role="title"), label(role="muted"), row()
        for text in (self._title, self._text):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._text.setFixedWidth(440)
        middle = (self._title, row(None, self._text, None), row(None, self._buttons, None))
        self.setLayout(column(None, *middle, None, spacing=14))

    def say(self, title: str, text: str, actions: Actions | None = None) -> None:
        self._title.setText(title)
        self._text.setText(text)
        clear(self._buttons)
        for position, (words, action) in enumerate((actions or {}).items()):
            self._buttons.addWidget(button(words, action, "" if position else "primary"))
