"""A map's own part of the Edit panel."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from studio.charts.map_style import MapStyle
from studio.charts.maps import Map
from ui.session import Session
from ui.widgets.controls import column
from ui.widgets.form import SettingsForm
from ui.widgets.map_view import MapView

_NAMES = "classes", "colours", "reverse_colours"


class MapEditor(QWidget):
    edited = Signal(dict)  # fields of `MapStyle`

    def __init__(self, session: Session, map_view: MapView) -> None:
        super().__init__()
        self.form = SettingsForm(MapStyle(), _NAMES)
        self.setLayout(column(self.form))
        self.form.changed.connect(
            lambda: self.edited.emit({name: getattr(self.form.settings(), name) for name in _NAMES})
        )

    def show_map(self, shown: Map) -> None:
        self.form.set_settings(shown.style)
