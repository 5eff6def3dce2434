"""Labels, buttons and boxes. Qt guesses whether text is markup, so users' text goes through these."""

import html
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QVBoxLayout,
    QWidget,
)

W = TypeVar("W", bound=QWidget)


def spoken(widget: W, name: str) -> W:
    """The widget, with a name for screen readers."""
    widget.setAccessibleName(name)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    """A column that scrolls up and down only."""
    inner, area = QWidget(), QScrollArea(widgetResizable=True)
    inner.setObjectName("column")
    inner.setLayout(layout)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(inner)
    area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return area


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Plain text. Roles: title, heading, muted."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


class OneLine(QLabel):
    """Plain text that ends in an ellipsis where there is no room for it, and is whole in its tooltip."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setMinimumWidth(1)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.text()
        if self.width() < self.sizeHint().width():
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


def button(text: str, action: Callable[[], object], role: str = "", hint: str = "") -> QPushButton:
    """Roles: primary, link."""
    made = QPushButton(text.replace("&", "&&"))
    made.setProperty("role", role)
    made.setToolTip(tooltip(hint))
    if role == "link":
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # or it would stay lit after a click
    made.clicked.connect(lambda: action())
    return made


def menu_button(text: str, actions: Mapping[str, Callable[[], object]]) -> QPushButton:
    made = QPushButton(f"{text}  ")  # room for the arrow
    made.setProperty("role", "link")
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    menu = QMenu(made)
    for words, action in actions.items():
        menu.addAction(words).triggered.connect(lambda _=False, action=action: action())
    made.setMenu(menu)
    return made


def drop_down(menu: QMenu, opener: QWidget) -> None:
    menu.popup(opener.mapToGlobal(opener.rect().bottomLeft()))


def tooltip(text: str) -> str:
    """Plain text as a tooltip; a long one wraps."""
    lines = html.escape(text).replace("\n", "<br>")
    return text and (f"<p>{lines}</p>" if len(text) > 90 else f'<p style="white-space: pre">{lines}</p>')


def row(*items: QWidget | QLayout | None, spacing: int = 6) -> QHBoxLayout:
    """Side by side, with no margins. None is a stretch."""
    layout = QHBoxLayout()
    _fill(layout, items, spacing)
    return layout


def column(*items: QWidget | QLayout | None, spacing: int = 6) -> QVBoxLayout:
    """One above another, with no margins. None is a stretch."""
    layout = QVBoxLayout()
    _fill(layout, items, spacing)
    return layout


def _fill(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], spacing: int) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)


def holding(layout: QLayout) -> QWidget:
    """A widget, so that all that is in the layout can be hidden at once."""
    holder = QWidget()
    holder.setLayout(layout)
    return holder


def clear(layout: QLayout) -> None:
    """Remove the layout's widgets."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def labelled(text: str, editor: QWidget, hint: str = "") -> QWidget:
    """An editor under its label, which also names it for screen readers."""
    caption = label(text, "muted")
    editor.setAccessibleName(text)
    field = holding(column(caption, editor, spacing=2))
    field.setToolTip(tooltip(hint))
    return field


class Choice(QComboBox):
    """A drop-down list of values, each shown in words. It never widens its column."""

    def __init__(self, choices: Mapping[Any, str] | None = None, name: str = "") -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setAccessibleName(name)
        self.setMaxVisibleItems(24)
        self.setMinimumContentsLength(8)
        self.setMinimumWidth(90)  # in a crowded row it gives way, so that the window fits a small screen
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.set_choices(choices or {})

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def set_value(self, value: Any) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def set_choices(self, choices: Mapping[Any, str], hints: Mapping[Any, str] | None = None) -> None:
        """Replace the list without a signal, keeping the chosen value if it is still there."""
        shown = [self.itemText(position) for position in range(self.count())]
        if list(choices) == self._values and list(choices.values()) == shown:
            return
        chosen, was_blocked = self.value, self.blockSignals(True)
        self.clear()
        self._values = list(choices)
        self.addItems(list(choices.values()))
        for position, value in enumerate(choices):
            self.setItemData(position, tooltip((hints or {}).get(value, "")), Qt.ItemDataRole.ToolTipRole)
        self.set_value(chosen)
        self.blockSignals(was_blocked)

    def grey_out(self, values: Collection[Any]) -> None:
        model = self.model()
        assert isinstance(model, QStandardItemModel)
        for position, value in enumerate(self._values):
            model.item(position).setEnabled(value not in values)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Words that don't fit end in an ellipsis, where Qt would cut a letter in half."""
        painter, option = QStylePainter(self), QStyleOptionComboBox()
        self.initStyleOption(option)
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width()
        option.currentText = self.fontMetrics().elidedText(option.currentText, Qt.TextElideMode.ElideRight, room)
        painter.drawComplexControl(box, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 560))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling past a setting must not change it.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()
