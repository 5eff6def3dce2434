"""The terms of one or more models, picked from lists."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget, QWidget

from studio.interaction.terms import parse_terms

from ...widgets.controls import Choice, button, column, label, row, spoken

LIST_HEIGHT = 96


class TermPicker(QWidget):
    """Shows one model's terms at a time. Picking a term adds it, or multiplies the marked term by it."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._models: list[list[str]] = [[]]
        self.model = Choice(name="Model")
        self.terms = spoken(QListWidget(), "Terms of the model")
        self.terms.setFixedHeight(LIST_HEIGHT)
        self.terms.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.offered = Choice(name="Term to add")
        self.drop_button = button("Drop", self.drop_model, "link", "Take this model out of the comparison")
        self.add_button = button("Add term", self.add_term, "link", "Add the term in the list above")
        self.times_button = button("Add product", self.add_product, "link", "Add it, times the marked term")
        self.remove_button = button("Remove", self.remove_term, "link", "Remove the marked term")
        copy = button("Add model", self.add_model, "link", "Compare a further model, starting from these terms")
        actions = row(self.add_button, self.times_button, None, self.remove_button, spacing=0)
        models = row(self.model, copy, self.drop_button, spacing=0)
        self.setLayout(column(label("Terms", "muted"), models, self.terms, self.offered, actions, spacing=3))
        QShortcut(
            QKeySequence.StandardKey.Delete, self.terms, self.remove_term, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.model.currentIndexChanged.connect(self._list_terms)
        self.terms.currentRowChanged.connect(self._enable)
        self.set_models(())

    @property
    def models(self) -> tuple[str, ...]:
        return tuple(" + ".join(terms) for terms in self._models if terms)

    def set_models(self, models: Sequence[str]) -> None:
        self._models = [[term.text for term in parse_terms(model)] for model in models] or [[]]
        self._show(len(self._models) - 1)

    def offer(self, parts: Sequence[str]) -> None:
        self.offered.set_choices({part: part for part in parts})
        self._enable()

    def add_term(self) -> None:
        self._add(self.offered.value)

    def add_product(self) -> None:
        self._add(f"{self._current[self.terms.currentRow()]}:{self.offered.value}")

    def remove_term(self) -> None:
        if self.terms.currentRow() >= 0:
            del self._current[self.terms.currentRow()]
            self._show(self.model.value)

    def add_model(self) -> None:
        self._models.append(list(self._current))
        self._show(len(self._models) - 1)

    def drop_model(self) -> None:
        del self._models[self.model.value]
        self._show(len(self._models) - 1)

    @property
    def _current(self) -> list[str]:
        return self._models[self.model.value]

    def _add(self, term: str) -> None:
        if term not in self._current:
            self._current.append(term)
            self._show(self.model.value)
        self.terms.setCurrentRow(self._current.index(term))

    def _show(self, model: int) -> None:
        self.model.set_choices({place: f"Model {place + 1}" for place in range(len(self._models))})
        self.model.set_value(model)
        self.drop_button.setVisible(len(self._models) > 1)
        self._list_terms()
        self.changed.emit()

    def _list_terms(self) -> None:
        self.terms.clear()
        self.terms.addItems(self._current)
        self._enable()

    def _enable(self) -> None:
        marked, offered = self.terms.currentRow() >= 0, self.offered.count() > 0
        self.add_button.setEnabled(offered)
        self.times_button.setEnabled(offered and marked)
        self.remove_button.setEnabled(marked)
