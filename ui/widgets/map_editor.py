"""The part of the Edit panel that only a map has."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from studio.charts.classes import USUAL_CLASSES
from studio.charts.map_labels import is_to_scale
from studio.charts.map_style import GROUPS, LABELS, MOST_CLASSES, OWN, SHARED, SHARINGS, UNEDITED
from studio.charts.maps import Map
from studio.charts.outlined import outline_fields, zones_of
from studio.parents import code_levels
from studio.problems import InputError
from studio.project.map_styles import outline_sets

from ..session import Session
from .controls import button, column, holding, label, row
from .form import SettingsForm
from .map_view import MapView

_FIELDS = (*SHARED, "outlines", "labels", "insets", "scale_bar")
TYPING_MILLISECONDS = 500


class MapEditor(QWidget):
    edited = Signal(dict)  # the fields of the `MapStyle` that have changed

    def __init__(self, session: Session, map_view: MapView) -> None:
        super().__init__()
        self._session, self._view = session, map_view
        self._map: Map | None = None
        self._alone, self._text = True, ""
        self._style = UNEDITED  # as last shown or sent
        self.form = SettingsForm(UNEDITED, _FIELDS, listed=["class_count", "outlines"])
        counts = {count: str(count) for count in range(2, MOST_CLASSES + 1)}
        self.form.set_choices("class_count", {None: f"Automatic ({USUAL_CLASSES})", **counts})
        self.zoomed_button = button(
            "As zoomed", self._take_extent, "link", "Keep what is on view, for files and reports"
        )
        self.whole_button = button("Whole map", lambda: self.edited.emit({"extent": ()}), "link")
        self._extent = holding(row(label("Extent"), None, self.zoomed_button, self.whole_button))
        self.setLayout(column(self.form, self._extent, spacing=8))
        self._typed = QTimer(self, singleShot=True, interval=TYPING_MILLISECONDS)
        self._typed.timeout.connect(lambda: self._send(quietly=True))
        self.form.changed.connect(self._follow)
        self.form.editors["breaks"].editingFinished.connect(self._send)
        map_view.moved.connect(self._offer_extent)

    def show_map(self, shown: Map, alone: bool = True) -> None:
        """Without a signal, and leaving what is being typed. One of several maps in a figure is not `alone`."""
        typing = self.form.editors["breaks"].isModified() and self._map is not None and self._map.key == shown.key
        self._map, self._style, self._alone, form = shown, shown.style, alone, self.form
        blocked = form.blockSignals(True)
        outlines = {name: f"Field: {name}" for name in outline_fields(shown.system)}
        outlines |= code_levels(zones_of(shown.system))
        outlines |= outline_sets(self._session.project, zones_of(shown.system))
        form.set_choices("outlines", {"": "None", **outlines})
        lacking = {*(() if shown.shading else ("values", "both")), *(() if shown.outlined else ("outlines",))}
        form.set_choices("labels", {kind: words for kind, words in LABELS.items() if kind not in lacking})
        grouped = bool(self._session.project.current and self._session.project.data_set().system.groupings)
        form.set_choices("sharing", {kind: words for kind, words in SHARINGS.items() if grouped or kind != GROUPS})
        for name in _FIELDS:
            if not (typing and name == "breaks"):
                form.set_value(name, getattr(shown.style, name))
        form.blockSignals(blocked)
        form.set_shown("outlines", bool(outlines))
        form.set_shown("insets", bool(shown.shapes.insets) or not shown.style.insets)
        form.set_shown("scale_bar", is_to_scale(shown))
        self._arrange()
        self._offer_extent()

    def _arrange(self) -> None:
        shaded, own = bool(self._map and self._map.shading), self.form.editors["classes"].value == OWN
        for name in SHARED:
            self.form.set_shown(name, shaded and (name != "class_count" or not own))
        self.form.set_shown("sharing", shaded and self._alone)
        self._extent.setVisible(self._alone)
        self.form.set_in_use("breaks", shaded and own)

    def _follow(self) -> None:
        breaks = self.form.editors["breaks"]
        if self.form.editors["classes"].value == OWN and self._style.classes != OWN and self._map and self._map.classes:
            blocked = self.form.blockSignals(True)
            self.form.set_value("breaks", self._map.classes.breaks)  # to start from
            self.form.blockSignals(blocked)
        elif breaks.isModified() and breaks.text() != self._text:
            self._text = breaks.text()
            self._typed.start()
            return
        self._arrange()
        self._send()

    def _send(self, quietly: bool = False) -> None:
        """Half a number is no mistake while it is being typed."""
        self._typed.stop()
        try:
            style = self.form.settings()
        except InputError as error:
            if not quietly:
                self.form.show_error(error, self.form.apply)
            return
        if not quietly:
            self.form.editors["breaks"].setModified(False)
        changed: dict[str, Any] = {
            name: getattr(style, name) for name in _FIELDS if getattr(style, name) != getattr(self._style, name)
        }
        if "insets" in changed:
            changed["extent"] = ()  # the land lies elsewhere on the map
        if changed:
            self._style = replace(self._style, **changed)
            self.edited.emit(changed)

    def apply(self) -> None:
        """Take breaks that are still being typed."""
        if self._typed.isActive():
            self._send()

    def _take_extent(self) -> None:
        if extent := self._view.extent():
            self.edited.emit({"extent": extent})

    def _offer_extent(self) -> None:
        self.zoomed_button.setEnabled(self._view.extent() is not None)
        self.whole_button.setEnabled(bool(self._style.extent))
