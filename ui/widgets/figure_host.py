"""What a pane needs of the page that it is on, so that its figure can be edited."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QBoxLayout, QWidget

# Who keeps the styles of figures, by the first part of their keys; "" stands for all the others.
Owners = Mapping[str, str | None]


class FigureHost(QWidget):
    """Its layout is a row, at the start of which the Edit panel of one of its panes may stand."""

    editor: Any = None

    def figure_owners(self) -> Owners:
        return {}

    def make_room(self, for_editor: bool) -> None:
        """Hide whatever the panel takes the place of, or bring that back."""

    def show_editor(self, editor: Any) -> None:
        self.close_editor()
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        if layout.indexOf(editor) < 0:
            layout.insertWidget(0, editor)
            editor.closed.connect(self._editor_closed)
        self.editor = editor
        self.make_room(True)
        editor.show()

    def close_editor(self) -> None:
        if self.editor:
            self.editor.finish()

    def _editor_closed(self) -> None:
        self.editor = None
        self.make_room(False)
