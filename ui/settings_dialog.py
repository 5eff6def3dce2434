"""The settings of the program, as against those of an analysis."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QWidget

from studio.problems import InputError

from .session import Session
from .widgets.controls import Choice, column, label, labelled
from .widgets.form import SettingsForm

THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}


class SettingsDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.theme = Choice(THEMES)
        self.theme.set_value(session.preferences.get("theme", "system"))
        self.autosave = QCheckBox("Keep a copy of unsaved work, to recover after a crash")
        self.autosave.setChecked(session.preferences.get("autosave", True))
        self.workers = SettingsForm(session.workers())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setProperty("role", "primary")
        sweeps = label("Where sweeps run", "heading"), label("This changes their speed, never their results.", "muted")
        fields = labelled("Appearance", self.theme), self.autosave, column(*sweeps, spacing=2), self.workers
        layout = column(*fields, None, buttons, spacing=12)
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)

    def accept(self) -> None:
        try:
            workers = self.workers.settings()
        except InputError as error:
            self.workers.show_error(error, self.workers.apply)
            return
        preferences = self._session.preferences
        preferences.set("workers", workers.workers or 0)
        preferences.set("scheduler", workers.scheduler or "")
        preferences.set("theme", self.theme.value)
        preferences.set("autosave", self.autosave.isChecked())
        self._session.follow_theme()
        super().accept()
