"""What was guessed about one file, in drop-down lists that overrule it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from studio.data.boundaries.preview import BoundaryPreview
from studio.data.preview import Preview
from studio.data.sample import SAMPLES
from studio.data.settings import TABLES, DataSettings, Dialect
from studio.problems import InputError
from studio.settings import options_of

from ...widgets.controls import Choice, clear, column, labelled
from ...widgets.form import SettingsForm
from .sample import SampleChoices

# The settings that belong to the file of each role.
CHOICES = {
    "archive": ("crs", "floor_distances"),
    "boundaries": ("layer", "id_field", "name_field", "population_column", "crs", "keep_empty", "floor_distances"),
    "flows": (
        *("origin_column", "destination_column", "flow_column", "rows_are"),
        *("in_boundary_order", "microdata", "drop_unmatched", "ignore_diagonal"),
    ),
    "totals": ("drop_unmatched",),
    "population": ("population_column", "drop_unmatched"),
    "centres": ("crs", "floor_distances"),
    "distances": ("distance_column", "floor_distances"),
    "neighbours": ("drop_unmatched",),
}
_COLUMNS = ("id_field", "name_field", "flow_column", "population_column", "distance_column")
_ENDS = ("origin_column", "destination_column")
_ENCODINGS = {
    **{"utf-8": "Unicode (UTF-8)", "utf-16": "Unicode (UTF-16)", "cp1252": "Western European"},
    **{"cp1250": "Central European", "cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish", "cp1256": "Arabic"},
    **{"cp1257": "Baltic", "cp874": "Thai", "cp932": "Japanese", "cp949": "Korean", "gb18030": "Chinese"},
}
_HEADER_ROWS = {0: "None", **{row: f"Row {row}" for row in range(1, 31)}}

Look = Preview | BoundaryPreview | InputError | None


class FileChoices(QWidget):
    chosen = Signal(object)  # the changed DataSettings

    def __init__(self) -> None:
        super().__init__()
        self._settings, self._role = DataSettings(), ""
        self._shown: list[str] = []
        names = list(dict.fromkeys(name for names in CHOICES.values() for name in names))
        names.sort(key=lambda name: (options_of(DataSettings)[name].kind is bool, name == "crs"))
        self.form = SettingsForm(DataSettings(), names, listed=("layer", *_COLUMNS, *_ENDS))
        parts = ("sheet", "header_row", "separator", "decimal", "encoding")
        self.dialect = SettingsForm(Dialect(), parts, listed=parts)
        crs = self.form.editors["crs"]
        crs.setPlaceholderText("Such as EPSG:27700")
        crs.textChanged.disconnect()  # half a word is not worth reading the files for
        crs.editingFinished.connect(self._choose)
        self.form.changed.connect(self._choose)
        self.dialect.changed.connect(self._choose)
        self.sample = SampleChoices()
        self.sample.chosen.connect(self.chosen)
        self.setLayout(column(self.form, self.sample, self.dialect, spacing=8))

    def show_file(self, settings: DataSettings, role: str, look: Look) -> None:
        self._settings, self._role = settings, role
        hidden = {"population_column"} if role == "boundaries" and settings.population else set()
        if isinstance(look, Preview) and role == "flows":
            hidden = {*_ENDS, "flow_column", "microdata"} if look.is_matrix else {"rows_are", "in_boundary_order"}
            hidden -= look.guesses.keys()
        hidden |= {"layer"} if isinstance(look, BoundaryPreview) and len(look.layers) < 2 else set()
        hidden |= {"crs", "floor_distances"} if settings.path in SAMPLES else set()
        self._shown = [name for name in CHOICES.get(role, ()) if name not in hidden]
        for name in self.form.editors:
            self.form.set_shown(name, name in self._shown)
        self._offer_columns(look if isinstance(look, Preview | BoundaryPreview) else None)
        self.form.set_settings(settings)
        self.sample.setVisible(role in ("archive", "flows", "totals"))
        self.sample.show_settings(settings)
        self.dialect.setVisible(role in TABLES and look is not None)
        if role in TABLES:
            self._offer_dialects(look if isinstance(look, Preview) else None)

    def editor_of(self, name: str) -> QWidget:
        """The field of a setting, brought into view even if the file did not seem to need it."""
        if name in self.sample.form.editors:
            self.sample.show()
            self.sample.unfold()
            return self.sample.form.editors[name]
        for form in (self.form, self.dialect):
            if name in form.editors:
                form.set_shown(name, True)
                self._shown += [name] if form is self.form else []
                return form.editors[name]
        return self

    def _offer_columns(self, look: Preview | BoundaryPreview | None) -> None:
        columns, guesses = (look.columns, look.guesses) if look else ((), {})
        # A code that is split over two columns has its parts side by side.
        ends = _named([*((name,) for name in columns), *pairwise(columns[:12])])
        layers = look.layers if isinstance(look, BoundaryPreview) else ()
        offers = {"layer": _named(layers), "rows_are": options_of(DataSettings)["rows_are"].choices or {}}
        for name, choices in (offers | dict.fromkeys(_COLUMNS, _named(columns)) | dict.fromkeys(_ENDS, ends)).items():
            _offer(self.form, name, self._settings, choices, guesses.get(name))
        if self._role == "boundaries":
            self.form.editors["population_column"].setItemText(0, "None")

    def _offer_dialects(self, look: Preview | None) -> None:
        given, sheets = self._settings.dialect_of(self._role), look.sheets if look else ()
        offers: dict[str, Any] = {"sheet": _named(sheets), "header_row": _HEADER_ROWS, "encoding": _ENCODINGS}
        for name in self.dialect.editors:
            option = options_of(Dialect)[name]
            _offer(
                self.dialect,
                name,
                given,
                offers.get(name) or option.choices or {},
                look and getattr(look.dialect, name),
            )
        for name, shown in {"sheet": sheets or given.sheet, "separator": not sheets, "encoding": not sheets}.items():
            self.dialect.set_shown(name, bool(shown))
        self.dialect.set_settings(given)

    def _choose(self) -> None:
        form = self.form.settings()
        settings = replace(self._settings, **{name: getattr(form, name) for name in self._shown})
        if settings.layer != self._settings.layer:
            settings = replace(settings, id_field=None, name_field=None)
        if self._role in TABLES and self.dialect.differs_from(settings.dialect_of(self._role)):
            settings = settings.with_dialect(self._role, self.dialect.settings())
        if settings != self._settings:
            self.chosen.emit(settings)


def _named(values: Iterable[Any]) -> dict[Any, str]:
    return {value: " + ".join(value) if isinstance(value, tuple) else str(value) for value in values}


def _offer(form: SettingsForm[Any], name: str, settings: Any, choices: Mapping[Any, str], guess: Any) -> None:
    """A list that starts with the guess, and holds the value in force even if the file does not."""
    default, value = getattr(type(settings), name), getattr(settings, name)
    words = _named([value, guess]) | dict(choices)
    automatic = f"{words[guess]} (guessed)" if guess not in (None, ()) and value == default else "Automatic"
    form.set_choices(name, {default: automatic, **choices} | ({} if value == default else {value: words[value]}))


class GroupPickers(QWidget):
    """A list for each column that splits the flows, such as age, sex or year."""

    chosen = Signal(tuple)  # conditions such as "year=2020"

    def __init__(self) -> None:
        super().__init__()
        self.pickers: dict[str, Choice] = {}
        self._layout = column(spacing=8)
        self.setLayout(self._layout)

    def show_groups(self, groups: Mapping[str, list[str]], where: tuple[str, ...]) -> None:
        picked: dict[str, tuple[str, ...]] = {}
        for name, _, level in (condition.partition("=") for condition in where):
            picked[name] = (*picked.get(name, ()), level)
        names = list({**groups, **picked})
        if names != list(self.pickers):
            clear(self._layout)
            self.pickers = {name: Choice() for name in names}
            for name, picker in self.pickers.items():
                self._layout.addWidget(
                    labelled(f"Read only this {name}", picker, "The other rows of the file are left out.")
                )
                picker.currentIndexChanged.connect(self._choose)
        self.blockSignals(True)
        for name, picker in self.pickers.items():
            own = picked.get(name, ())
            chosen = own if len(own) > 1 else next(iter(own), None)
            picker.set_choices({None: "All together", **_named([*groups.get(name, ()), *([chosen] if own else ())])})
            picker.set_value(chosen)
        self.blockSignals(False)
        self.setVisible(bool(names))

    def _choose(self) -> None:
        picked = {name: picker.value for name, picker in self.pickers.items() if picker.value is not None}
        levels = {name: own if isinstance(own, tuple) else (own,) for name, own in picked.items()}
        self.chosen.emit(tuple(f"{name}={level}" for name, own in levels.items() for level in own))
