"""The weight of flows that come from a sample, folded away until it is needed."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from studio.data.settings import DataSettings
from studio.problems import InputError, Remedy

from ...widgets.controls import button, column, row
from ...widgets.form import SettingsForm


class SampleChoices(QWidget):
    chosen = Signal(object)  # the changed DataSettings

    def __init__(self) -> None:
        super().__init__()
        self._settings = DataSettings()
        self.form = SettingsForm(self._settings, ("sample_weight", "party_size"))
        self.form.editors["sample_weight"].setPlaceholderText("Such as 100, for a 1% sample")
        self._opener = button("From a sample…", self.unfold, "link", "Allow for what chance adds to net migration")
        for editor in self.form.editors.values():
            editor.editingFinished.connect(self._choose)
        self.setLayout(column(row(self._opener, None), self.form))
        self._fold(True)

    def show_settings(self, settings: DataSettings) -> None:
        """What is being typed stays, unless the settings have changed meanwhile."""
        if settings != self._settings:
            self._settings = settings
            self.form.set_settings(settings)
            self.form.error.hide()
            self._fold(settings.sample_weight is None and settings.party_size == 1)

    def unfold(self) -> None:
        self._fold(False)
        self.form.editors["sample_weight"].setFocus()

    def _fold(self, folded: bool) -> None:
        self.form.setVisible(not folded)
        self._opener.setVisible(folded)

    def _choose(self) -> None:
        try:
            settings = self.form.settings()
        except InputError as error:
            self.form.show_error(error, self._mend)
            return
        if settings != self._settings:
            self.chosen.emit(settings)

    def _mend(self, remedy: Remedy) -> None:
        self.form.apply(remedy)
        self._choose()
