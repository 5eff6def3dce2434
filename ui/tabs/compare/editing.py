"""Tables that the user types into."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QLocale, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from studio.analyses.comparison.countries import DATA_TYPES, Country
from studio.problems import InputError

from ...appearance import icon
from ...widgets.controls import Choice, tooltip
from ...widgets.table_view import LEFT, RIGHT

_COLUMNS = {
    "name": ("Country", "Its name in charts and tables."),
    "interval_years": ("Years", "The interval over which moves were counted. Only equal intervals are compared."),
    "data_type": ("Counts", "Events are moves; transitions are people who live elsewhere than before."),
    "households": ("Households", "The number of households, in full. The intensity of all moves (ACMI) needs it."),
    "acmi": ("ACMI", "The observed intensity of all moves, in per cent, if it is known. It replaces the estimate."),
}
_NUMBER_COLUMNS = (1, 3, 4)
_TYPES = {"": "", **DATA_TYPES}
_ENGLISH = QLocale(QLocale.Language.English)


def typed_number(text: str, what: str, setting: str | None = None) -> float | None:
    """A number as this computer writes them, or else with a decimal point; None for nothing."""
    text = re.sub(r"[\s%]", "", text)
    if not text:
        return None
    for locale in (_locale(), _ENGLISH):
        value, is_number = locale.toDouble(text)
        if is_number and 0 <= value < math.inf:
            return value
    raise InputError(f"{what} must be a number such as {shown_number(1234.5)}, not “{text}”.", setting)


def shown_number(value: float | None) -> str:
    """The inverse of `typed_number`."""
    return "" if value is None else _locale().toString(float(value), "g", 15)


def _locale() -> QLocale:
    return _ENGLISH if QLocale().language() == QLocale.Language.C else QLocale()


class TypedTable(QTableWidget):
    """`headings` are each column's words and tooltip. The first column takes the spare width."""

    def __init__(self, name: str, headings: Sequence[tuple[str, str]], numbers: Sequence[int] = ()) -> None:
        super().__init__(0, len(headings))
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(self.editTriggers() | QAbstractItemView.EditTrigger.SelectedClicked)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column, (words, hint) in enumerate(headings):
            heading = QTableWidgetItem(words)
            heading.setToolTip(tooltip(hint))
            heading.setTextAlignment(RIGHT if column in numbers else LEFT)
            self.setHorizontalHeaderItem(column, heading)

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        """Without a signal."""
        was_blocked = self.blockSignals(True)
        self.setRowCount(len(rows))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                if not self.item(row, column):
                    self.setItem(row, column, QTableWidgetItem())
                self.cell(row, column).setText(text)
        self.blockSignals(was_blocked)

    def cell(self, row: int, column: int) -> Any:
        return self.item(row, column)

    def texts(self) -> list[list[str]]:
        columns = range(self.columnCount())
        return [[self.cell(row, column).text().strip() for column in columns] for row in range(self.rowCount())]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                item.setText("")
        else:
            super().keyPressEvent(event)


class CountryTable(TypedTable):
    edited = Signal(object)  # the Country as it now is
    refused = Signal(object)  # an InputError

    def __init__(self) -> None:
        super().__init__("Countries", list(_COLUMNS.values()), _NUMBER_COLUMNS)
        self._countries: Sequence[Country] = ()
        self.setItemDelegateForColumn(2, _TypeChooser(self))
        for column, widest in enumerate(("Years", "Transitions", "100,000,000", "ACMI"), start=1):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 18)
        self.cellChanged.connect(self._read)

    def show_countries(self, countries: Sequence[Country]) -> None:
        self._countries = countries
        self.fill(
            [
                (
                    one.name or one.dataset,
                    shown_number(one.interval_years),
                    _TYPES[one.data_type],
                    shown_number(one.households),
                    shown_number(one.acmi),
                )
                for one in countries
            ]
        )
        self.blockSignals(True)
        for row, country in enumerate(countries):
            state = country.problem or ("Compared." if country.sweep else "Not yet run.")
            self.cell(row, 0).setToolTip(tooltip(f"{country.path or country.dataset}\n{state}"))
            for column in _NUMBER_COLUMNS:
                self.cell(row, column).setTextAlignment(RIGHT)
            self.cell(row, 0).setIcon(icon("error" if country.problem else "done" if country.sweep else "info"))
        self.blockSignals(False)

    def chosen(self) -> set[str]:
        """The data sets of the selected rows."""
        return {self._countries[index.row()].dataset for index in self.selectedIndexes()}

    def _read(self, row: int, column: int) -> None:
        detail, text = list(_COLUMNS)[column], self.cell(row, column).text().strip()
        value: Any = text
        try:
            if detail == "data_type":
                value = next((kind for kind, words in _TYPES.items() if words == text), "")
            elif detail != "name":
                value = typed_number(text, _COLUMNS[detail][0]) or None
        except InputError as error:
            self.show_countries(self._countries)
            self.refused.emit(error)
        else:
            self.edited.emit(replace(self._countries[row], **{detail: value}))


class _TypeChooser(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QWidget:
        choice = Choice({words: words for words in _TYPES.values()}, "Counts")
        choice.setParent(parent)
        choice.activated.connect(lambda: self.commitData.emit(choice))
        return choice
