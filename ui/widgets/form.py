"""A form made from the declaration of some settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from studio.problems import InputError, Remedy
from studio.settings import Option, Settings, options_of

from .controls import Choice, column, label, labelled, tooltip
from .notice import Notice

S = TypeVar("S", bound=Settings)


class SettingsForm(QWidget, Generic[S]):
    """Shows the settings in `names` (by default all); the others keep the values of `initial`.

    A setting in `listed` gets a drop-down list, to be filled through `set_choices` from the user's data.
    """

    changed = Signal()
    submitted = Signal()  # Enter was pressed

    def __init__(self, initial: S, names: Sequence[str] | None = None, listed: Sequence[str] = ()) -> None:
        super().__init__()
        self._base = initial
        declared = options_of(type(initial))
        self._options = {name: declared[name] for name in (declared if names is None else names)}
        self.editors: dict[str, Any] = {}
        self._fields: dict[str, QWidget] = {}
        self._unused: set[str] = set()
        self.error = Notice()
        self._layout = column(self.error, spacing=8)
        self.setLayout(self._layout)
        for name, option in self._options.items():
            editor = self.editors[name] = self._editor(option, name in listed)
            self._fields[name] = editor if option.kind is bool else labelled(option.label, editor, option.help)
            self._layout.addWidget(self._fields[name])
        self.set_settings(initial)
        self.changed.connect(self.error.hide)

    def settings(self) -> S:
        """Raises InputError, which `show_error` puts beside the field."""
        values = {}
        for name, option in self._options.items():
            try:
                values[name] = self._read(option)
            except InputError as error:
                raise InputError(str(error), name, error.remedies) from error
        return replace(self._base, **values)

    def differs_from(self, settings: S) -> bool:
        try:
            own = self.settings()
        except InputError:
            return True
        return any(getattr(own, name) != getattr(settings, name) for name in self._options)

    def is_set(self, name: str) -> bool:
        return bool(self._read(self._options[name]) != self._options[name].default)

    def set_settings(self, settings: S) -> None:
        """Fill the form, without a signal."""
        self._base, was_blocked = settings, self.blockSignals(True)
        for name, option in self._options.items():
            self._write(option, getattr(settings, name))
        self.blockSignals(was_blocked)

    def set_value(self, name: str, value: Any) -> None:
        if name in self._options:
            self._write(self._options[name], value)
        else:
            self._base = replace(self._base, **{name: value})

    def set_choices(self, name: str, choices: Mapping[Any, str]) -> None:
        self.editors[name].set_choices(choices)

    def put_first(self, *names: str) -> None:
        for place, name in enumerate(names, 1):
            self._layout.removeWidget(self._fields[name])
            self._layout.insertWidget(place, self._fields[name])

    def set_shown(self, name: str, shown: bool) -> None:
        self._fields[name].setVisible(shown)

    def set_in_use(self, name: str, in_use: bool) -> None:
        """A field that is not in use is hidden and counts as its default, but keeps what was typed in it."""
        self.set_shown(name, in_use)
        (self._unused.discard if in_use else self._unused.add)(name)

    def explain(self, name: str, text: str) -> None:
        """A line under a field, for what can't wait for its tooltip."""
        if layout := self._fields[name].layout():
            layout.addWidget(label(text, "muted"))

    def show_error(self, error: InputError, mend: Callable[[Remedy], object]) -> bool:
        """Put the error under the field that caused it; False if that is not on view in this form."""
        field = self._fields.get(error.setting or "")
        if field is None or field.isHidden():
            return False
        self._layout.removeWidget(self.error)
        self._layout.insertWidget(self._layout.indexOf(field) + 1, self.error)
        self.error.tell(error, mend)
        return True

    def apply(self, remedy: Remedy) -> bool:
        """Make the change, or go to the field if the user has to supply the value. False if it is not this form's."""
        if remedy.setting not in options_of(type(self._base)):
            return False
        if remedy.value is not None:
            self.set_value(remedy.setting, remedy.value)
        elif remedy.setting in self.editors:
            self.editors[remedy.setting].setFocus()
        return True

    def _editor(self, option: Option, listed: bool) -> QWidget:
        if option.kind is bool:
            box = QCheckBox(option.label)
            box.setToolTip(tooltip(option.help))
            box.toggled.connect(self.changed)
            return box
        if listed or (option.choices and option.kind is not tuple):
            unset: dict[Any, str] = {None: option.blank or "Automatic"} if option.default is None else {}
            choice = Choice({**unset, **(option.choices or {})})
            choice.currentIndexChanged.connect(self.changed)
            return choice
        line = QLineEdit()
        line.setPlaceholderText(option.blank or option.to_text(option.default))
        line.textChanged.connect(self.changed)
        line.returnPressed.connect(self.submitted)
        return line

    def _read(self, option: Option) -> Any:
        if option.name in self._unused:
            return option.default
        editor = self.editors[option.name]
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        if isinstance(editor, Choice):
            return editor.value if editor.count() else option.default
        text = editor.text().strip()
        if option.repeat:
            return tuple(part.strip() for part in text.split(";") if part.strip())
        return option.from_text(text) if text else option.default

    def _write(self, option: Option, value: Any) -> None:
        editor = self.editors[option.name]
        if isinstance(editor, QCheckBox):
            editor.setChecked(bool(value))
        elif isinstance(editor, Choice):
            editor.set_value(value)
        elif isinstance(value, str):
            editor.setText(value)
        else:
            editor.setText("; ".join(value or ()) if option.repeat else option.to_text(value))
