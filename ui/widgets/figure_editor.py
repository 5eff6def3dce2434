"""The Edit panel of a pane's chart or map. Each edit is a change of the project, and the pane follows that."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QTabBar, QToolButton, QWidget

from studio.charts.chart import Chart, Picture
from studio.charts.maps import Map
from studio.charts.style import ONE_COLUMN, TWO_COLUMNS, FigureStyle, relatives, style_key, style_of
from studio.problems import InputError
from studio.project.map_styles import shared_styles
from studio.settings import options_of
from studio.wording import number

from ..appearance import icon
from ..session import Session
from .controls import Choice, button, column, holding, label, labelled, row, scrolling, spoken, tooltip
from .form import SettingsForm
from .map_editor import MapEditor
from .notice import Notice
from .page import SETTINGS_WIDTH

if TYPE_CHECKING:
    from .pane import Pane

TYPING_MILLISECONDS = 350
_OPTIONS = options_of(FigureStyle)
_WIDTHS = {
    None: "Automatic",
    ONE_COLUMN: f"One column, {ONE_COLUMN:g} mm",
    TWO_COLUMNS: f"Two columns, {TWO_COLUMNS:g} mm",
}
_OWN = "own"


class FigureEditor(QWidget):
    closed = Signal()

    def __init__(self, session: Session, pane: Pane) -> None:
        super().__init__(pane)
        self._session, self._pane = session, pane
        self._figure: Chart | Map | None = None  # as it is made, with no edits
        self._owner: str | None = None
        self._filled: object = None
        self._typing = QTimer(self, singleShot=True, interval=TYPING_MILLISECONDS)
        self.form = SettingsForm(FigureStyle())  # reads and fills the fields, which are laid out more tightly here
        self.form.setParent(self)
        self.form.hide()
        self.fields = self.form.editors
        self.size_choice = Choice({**_WIDTHS, _OWN: "Your own"})
        self.as_printed = QCheckBox("Show as printed")
        self.error = Notice()
        self.map_editor = MapEditor(session, pane.map_view)
        self.parts = spoken(QTabBar(expanding=False), "Part of the panel")
        self.reset_button = button("Reset", self.reset, hint="Take back every edit of this figure")
        self.axes_button = QToolButton()
        self._lay_out()
        self._typing.timeout.connect(self.apply)
        for field in self.fields.values():
            if isinstance(field, QLineEdit):
                field.textChanged.connect(self._type)
                field.editingFinished.connect(self.apply)
            else:
                (field.toggled if isinstance(field, QCheckBox) else field.currentIndexChanged).connect(self.apply)
        self.size_choice.currentIndexChanged.connect(self._choose_size)
        self.axes_button.toggled.connect(lambda: QTimer.singleShot(50, self, self._scroll_to_axes))
        self.map_editor.edited.connect(self._edit)
        for signal in (self.parts.currentChanged, self.axes_button.toggled, pane.chart_view.drawn):
            signal.connect(self._offer)
        pane.shown.connect(self.follow)

    def _lay_out(self) -> None:
        self.parts.setObjectName("pages")
        for name in ("Text, size and file", "Map"):
            self.parts.addTab(name)
        self.axes_button.setText("Axes")
        self.axes_button.setCheckable(True)
        self.axes_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._boxes = {name: self._box(name) for name, option in _OPTIONS.items() if option.kind is not bool}
        box = self._boxes
        self._limits = {axis: holding(row(box[f"{axis}_min"], box[f"{axis}_max"])) for axis in "xy"}
        self._axes = holding(column(box["x_label"], self._limits["x"], box["y_label"], self._limits["y"]))
        words = box["title"], box["subtitle"], box["source"], self.fields["show_notes"]
        size = labelled("Size", self.size_choice), row(box["width"], box["height"])
        look = _evenly(box["palette"], box["legend"]), box["font_size"]
        self._general = holding(column(*words, *size, *look, row(self.axes_button, None), self._axes))
        inner = column(self._general, self.map_editor, None)
        inner.setContentsMargins(0, 0, 6, 0)
        self._scroll = scrolling(inner)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        done = button("Done", self.finish, hint="Back to the page's settings (Esc)")
        buttons = row(button("Save…", self._pane.save, "primary"), self.reset_button, None, done)
        foot = column(self.error, self.as_printed, _evenly(box["format"], box["dpi"]), buttons)
        foot.setContentsMargins(1, 0, 7, 0)
        self._editing = holding(column(self.parts, self._scroll))
        self.setLayout(column(label("Edit the figure", "heading"), self._editing, foot))
        self.setFixedWidth(SETTINGS_WIDTH)

    def _box(self, name: str) -> QWidget:
        """A field under its label. The label of words that may be left out is their tick box."""
        option, field = _OPTIONS[name], self.fields[name]
        if (tick := self.fields.get(f"show_{name}")) is None:
            return labelled(option.label, field, option.help)
        tick.setAccessibleName(tick.text())
        tick.setText(option.label)
        field.setToolTip(tooltip(option.help))
        tick.setToolTip(tooltip("Untick it to have none."))
        return holding(column(tick, field, spacing=2))

    @property
    def style_now(self) -> FigureStyle:
        """As the project has it."""
        assert self._figure and self._owner
        return self._figure.style.like(style_of(self._figure, self._styles) or self._figure.style)

    @property
    def _styles(self) -> Any:
        return shared_styles(self._session.project, self._owner or "")

    @property
    def _is_live(self) -> bool:
        return self._figure is not None and self._session.project.has_owner(self._owner)

    def follow(self) -> None:
        """Show the pane's figure and its style, which undo may have changed. What is being typed is left alone."""
        pane = self._pane
        if self._typing.isActive() and pane.view is not self._figure:
            self.apply()
        self._figure, self._owner = pane.view if isinstance(pane.view, Chart | Map) else None, pane.owner
        for widget in (self._editing, self._boxes["format"], self._boxes["dpi"]):
            widget.setEnabled(self._is_live)
        if not (self._figure and self._is_live):
            return
        style = self.style_now
        if (now := (self._owner, style_key(self._figure), style)) != self._filled:
            self._filled = now
            self._fill(style)
        if shown := _map_in(pane.figure):
            self.map_editor.show_map(shown, alone=shown is pane.figure)
        self._offer()

    def _fill(self, style: FigureStyle) -> None:
        blockers = [QSignalBlocker(field) for field in self.fields.values()]
        self.form.set_settings(FigureStyle(**{name: getattr(style, name) for name in _OPTIONS}))
        for blocker in blockers:
            blocker.unblock()
        for field in self.fields.values():
            if isinstance(field, QLineEdit) and not field.hasFocus():
                field.setCursorPosition(0)
        self.error.hide()
        self._typing.stop()

    def _offer(self) -> None:
        """Only what has an effect on this figure, with what it has by itself in grey."""
        if not (self._figure and self._is_live) or self.isHidden():
            return
        figure, style, fields = self._figure, self.style_now, self.fields
        is_map, is_general = isinstance(figure, Map), self.parts.currentIndex() == 0
        picture: Picture | None = None if is_map else self._pane.chart_view.picture
        axes = picture.axes if picture else {}
        for name, own in (("title", figure.title), ("subtitle", figure.subtitle or "None")):
            fields[name].setPlaceholderText(own)
        for name in ("title", "subtitle", "x_label", "y_label"):
            fields[name].setEnabled(getattr(style, f"show_{name}"))
        fields["font_size"].setPlaceholderText(f"{style.points:g}")
        fields["dpi"].setPlaceholderText(str(style.dpi_for(style.format)))
        for axis, facts in axes.items():
            fields[f"{axis}_label"].setPlaceholderText(facts.label or "None")
            self._limits[axis].setVisible(facts.limits is not None)
            for end, limit in zip(("min", "max"), facts.limits or (), strict=False):
                fields[f"{axis}_{end}"].setPlaceholderText(number(limit, 3))
        with QSignalBlocker(self.size_choice):
            self.size_choice.set_value(
                style.width if style.width in _WIDTHS and (style.width or not style.height) else _OWN
            )
        mapped = _map_in(figure)
        has_legend = bool(mapped.legend) if mapped else picture is not None and picture.has_legend
        shown = {
            self.parts: bool(mapped),
            self._general: is_general or not mapped,
            self.map_editor: bool(mapped) and not is_general,
            self.as_printed: is_map and style.is_sized,
            fields["show_notes"]: isinstance(figure, Chart) and bool(figure.footnotes),
            self._boxes["palette"]: not (mapped and mapped.shading),
            self._boxes["legend"]: has_legend or style.legend != "auto",
            self.axes_button: bool(axes),
            self._axes: bool(axes) and self.axes_button.isChecked(),
        }
        for widget, is_shown in shown.items():
            widget.setVisible(is_shown)
        self.axes_button.setIcon(icon("down" if self.axes_button.isChecked() else "right"))
        self.reset_button.setEnabled(style != figure.style)
        if fault := next((facts.fault for facts in axes.values() if facts.fault), ""):
            self.error.say(fault, "warning")
        elif self.error.property("role") == "warning":
            self.error.hide()

    def _scroll_to_axes(self) -> None:
        self._scroll.ensureWidgetVisible(self._axes if self._axes.isVisible() else self.axes_button)

    def _type(self) -> None:
        self._typing.start()

    def _choose_size(self) -> None:
        if self.size_choice.value == _OWN:
            self.fields["width"].setFocus()
            return
        self.form.set_value("width", self.size_choice.value)
        self.form.set_value("height", None)
        self.apply()

    def apply(self) -> bool:
        """Take what is in the fields. False if that is refused, with the reason on view."""
        self._typing.stop()
        if not self._is_live:
            return True
        self.map_editor.apply()
        try:
            typed, style = self.form.settings(), self.style_now
        except InputError as error:
            self.error.say(str(error), "error")
            return False
        self.error.hide()
        self._edit({name: getattr(typed, name) for name in _OPTIONS if getattr(typed, name) != getattr(style, name)})
        self._offer()
        return True

    def _edit(self, changes: dict[str, Any]) -> None:
        if not (changes and self._is_live):
            return
        try:
            style = replace(self.style_now, **changes)
        except InputError as error:
            self.error.say(str(error), "error")
            return
        is_typed = all(isinstance(field := self.fields.get(name), QLineEdit) and field.isModified() for name in changes)
        words = options_of(type(style))[next(iter(changes))].label.lower().partition(" (")[0]
        self._keep(f"edit of the figure ({words})", style, tuple(changes) if is_typed else None)
        if changes.keys() & {"width", "height"}:
            self.as_printed.setChecked(True)

    def reset(self) -> None:
        if self._figure and self._is_live:
            self._fill(self._figure.style)
            self._keep("reset of the figure", self._figure.style, None)

    def _keep(self, text: str, style: FigureStyle, topic: tuple[str, ...] | None) -> None:
        assert self._figure and self._owner
        key = style_key(self._figure)
        # With no style of its own, it would take that of another group's figure.
        is_needed = style != self._figure.style or relatives(self._figure, self._styles)
        self._filled = self._owner, key, style
        project = self._session.project.with_figure(self._owner, key, style if is_needed else None)
        self._session.change(text, project, topic and (self._owner, key, topic))

    def finish(self) -> None:
        if not self.apply():
            self._filled = None
        self.hide()
        self.as_printed.setChecked(False)
        self.closed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.finish()
        else:
            super().keyPressEvent(event)


def _map_in(figure: object) -> Map | None:
    return figure if isinstance(figure, Map) else getattr(figure, "panel", None)


def _evenly(*boxes: QWidget) -> Any:
    layout = row(*boxes)
    for place in range(len(boxes)):
        layout.setStretch(place, 1)
    return layout
