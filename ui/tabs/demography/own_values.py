"""The editable table in which components are set by judgement."""

from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QLocale, QObject, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QDialog, QDialogButtonBox, QHeaderView, QTableView, QWidget

from studio.analyses.components.judgement import Judgement
from studio.analyses.components.run import ComponentResult
from studio.analyses.components.settings import COMPONENTS
from studio.data.tables.cells import meaning
from studio.wording import number

from ...widgets.controls import Choice, column, label
from ...widgets.notice import Notice

Role = Qt.ItemDataRole
HEADINGS = {"observed": "Last period", "projected": "Projected", "value": "Your value"}


class _Model(QAbstractTableModel):
    """One component's cells. Only the last column, the user's own, can be edited."""

    refused = Signal(str)

    def __init__(self, judgement: Judgement, component: str, parent: QObject) -> None:
        super().__init__(parent)
        self._frame = judgement.sheet(component)
        self._own = judgement.values[component]
        self._cells = [self._frame[name].to_numpy() for name in self._frame.columns[:-1]] + [self._own]

    def rowCount(self, parent: Any = None) -> int:
        return len(self._frame)

    def columnCount(self, parent: Any = None) -> int:
        return len(self._cells)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            name = self._frame.columns[section]
            return HEADINGS.get(name, name.capitalize())
        return None

    def flags(self, index: Any) -> Qt.ItemFlag:
        own = index.column() == len(self._cells) - 1
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if own else Qt.ItemFlag.ItemIsEnabled

    def data(self, index: Any, role: int = Role.DisplayRole) -> Any:
        cell = self._cells[index.column()][index.row()]
        if isinstance(cell, str):
            return cell if role == Role.DisplayRole else None
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.EditRole:
            return "" if np.isnan(cell) else f"{cell:.10g}".replace(".", QLocale.system().decimalPoint())
        return number(cell) if role == Role.DisplayRole else None

    def setData(self, index: Any, text: Any, role: int = Role.EditRole) -> bool:
        _, point, comma = meaning(text.strip())
        readings = (comma, point) if QLocale.system().decimalPoint() == "," else (point, comma)
        value = next((reading for reading in readings if not np.isnan(reading)), np.nan)
        usable = not text.strip() or 0 <= value < np.inf
        self.refused.emit("" if usable else f"“{text}” is not a number of zero or more, such as 0.25.")
        if usable:
            self._own[index.row()] = value
            self.dataChanged.emit(index, index)
        return usable


class OwnValuesDialog(QDialog):
    applied = Signal(pd.DataFrame)  # the table of own values, perhaps empty

    def __init__(self, parent: QWidget, result: ComponentResult, group: str) -> None:
        super().__init__(parent)
        self._judgement = Judgement(result, group)
        self.component = Choice({name: f"{COMPONENTS[name]} ({name})" for name in self._judgement.values}, "Component")
        self.table = QTableView()
        self.table.setAlternatingRowColors(True)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.error = Notice(wide=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        advice = "Type a value to overrule the projected one, or leave it empty. Shares are rescaled to add up to one."
        layout = column(label(advice, "muted"), self.component, self.table, self.error, buttons, spacing=8)
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        self.setWindowTitle(f"Own values, {result.settings.by} {group}" if group else "Own values")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(620, 460)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: self.applied.emit(self._judgement.table()))
        self.component.set_value("O")
        self.component.currentIndexChanged.connect(self._show_component)
        self._show_component()

    def _show_component(self) -> None:
        model = _Model(self._judgement, self.component.value, self)
        model.refused.connect(self.error.say)
        self.table.setModel(model)
