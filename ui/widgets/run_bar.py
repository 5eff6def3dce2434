"""Which run a page shows, and the two ways to make it stay: Keep, or a name."""

from PySide6.QtWidgets import QLineEdit, QWidget

from ..session import Session
from .controls import button, row, spoken, tooltip

_PASSING = "The next Run replaces this run, unless you keep it or type a name for it."


class RunBar(QWidget):
    def __init__(self, session: Session, key: str) -> None:
        super().__init__()
        self._session, self._key = session, key
        self._id: str | None = None
        self.name = spoken(QLineEdit(), "Name of this run")
        self.keep_button = button("Keep", self._keep, hint=_PASSING)
        layout = row(self.name, self.keep_button)
        layout.setContentsMargins(0, 0, 6, 0)
        self.setLayout(layout)
        self.hide()
        self.name.editingFinished.connect(self.take_name)
        session.changed.connect(self.follow)

    def follow(self) -> None:
        run = self._session.run(self._key)
        if run is None or run.id != self._id:
            self.name.setModified(False)
        self._id = run.id if run else None
        self.setVisible(run is not None)
        if run is None:
            return
        if not self.name.isModified():
            self.name.setText(run.label if run.kept else "")
            self.name.setCursorPosition(0)
        self.name.setPlaceholderText("Name this run")
        self.name.setToolTip(tooltip(run.label if run.kept else _PASSING))
        if run.kept and self.keep_button.hasFocus():
            self.name.setFocus()
        self.keep_button.setText("Kept" if run.kept else "Keep")
        self.keep_button.setEnabled(not run.kept)

    def _keep(self) -> None:
        if self._id:
            self._session.keep(self._id)

    def take_name(self) -> None:
        """Also before each run, since Ctrl+R leaves the focus in the field."""
        name, typed = self.name.text().strip(), self.name.isModified()
        self.name.setModified(False)
        if self._id and typed and name:
            self._session.rename(self._id, name)
        self.follow()
